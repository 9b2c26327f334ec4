import { once } from 'node:events';
import { WebSocket } from 'ws';
import { bigEndian, floats, framed } from '../harness/data.js';
import type { Outcome, Row } from '../harness/results.js';
import { contest, type Load, ROUND_SECONDS, spells } from './contest.js';

const VALUES = floats(16);
const FRAME = framed(bigEndian(VALUES));

/**
 * Keeps `window` frames on their way, one a message, and counts those answered in a second. `wrapping` is the bytes
 * that an answer has however many frames it covers.
 */
async function connect(
  url: string,
  window: number,
  wrapping: number,
  isRight: (answer: Buffer) => boolean,
): Promise<Load> {
  const socket = new WebSocket(url);
  await once(socket, 'open');
  socket.send(FRAME);
  const [single] = await once(socket, 'message');
  if (!isRight(single)) throw new Error(`${url} gives a wrong answer.`);

  return () =>
    new Promise((resolve, reject) => {
      const start = performance.now();
      let [sent, answered, running] = [0, 0, true];
      setTimeout(() => {
        running = false;
      }, 1000 * ROUND_SECONDS);
      const fill = (): void => {
        for (; running && sent < answered + window; sent++) socket.send(FRAME);
      };
      socket.removeAllListeners().on('close', (code) => reject(new Error(`${url} closed with ${code}.`)));
      socket.on('message', (answer: Buffer) => {
        answered += (answer.length - wrapping) / (single.length - wrapping);
        if (!Number.isInteger(answered)) reject(new Error(`${url} gives an answer of the wrong length.`));
        fill();
        if (answered === sent) resolve((1000 * answered) / (performance.now() - start));
      });
      fill();
    });
}

function exchange(window: number, target?: number): Promise<Outcome> {
  const isDecoded = (answer: Buffer): boolean => spells(answer, [[...VALUES]]);
  return contest({
    unit: 'frames/s',
    peer: 'a bare ws echo',
    target,
    // Each item is followed by a comma or the closing bracket, which leaves the opening one.
    ours: (host) => connect(`ws://${host}/v1/decode?layout=f32[]&framing=u32`, window, '['.length, isDecoded),
    theirs: (host) => connect(`ws://${host}/`, window, 0, (answer) => answer.equals(FRAME)),
  });
}

export const WEBSOCKET_ROWS: readonly Row[] = [
  {
    id: 'websocket-stream',
    work: 'WebSocket: 64-byte frames to JSON, one a message, 256 in flight',
    measure: () => exchange(256, 0.8),
  },
  {
    id: 'websocket-turns',
    work: 'WebSocket: the same, each sent after the last answer',
    measure: () => exchange(1),
  },
];
