import { expect, it } from 'vitest';
import { startJob } from '../../src/jobs/start.js';
import { outputOf } from '../generators/run.js';
import { diceOf, guessed, makeCapture } from '../guess/captures.js';

const CAPTURES = Number(process.env.CAPTURES ?? 80);

/** Whether `decode` with these options gives each frame of the capture, and checks its checksum. */
function isRight({ bytes, frames, check }, options) {
  if (!options?.framing || /check=([\w-]+)/.exec(options.framing)?.[1] !== check) return false;
  const framing = `${options.framing.replace(/,(strip|trim)=\d+/g, '')},strip=0,trim=0`;
  const found = JSON.parse(outputOf(startJob('decode', { ...options, framing }), Uint8Array.from(bytes)).toString());
  // The rest of a first frame may look like a whole one, and nothing tells them apart.
  return found.length <= frames.length + 2 && found.slice(-frames.length).join() === frames.join();
}

it('the first guess finds every frame, and the checksum, of at least 95% of random length framings', async () => {
  const missed = [];
  for (let seed = 0; seed < CAPTURES; seed++) {
    const capture = makeCapture(diceOf(`${process.env.SEED ?? ''}${seed}`));
    const options = guessed(capture.bytes)[0]?.options;
    if (!isRight(capture, options)) missed.push(JSON.stringify({ seed, ...capture.about, options }));
    await new Promise(setImmediate);
  }
  expect(missed.length / CAPTURES, missed.join('\n')).toBeLessThanOrEqual(0.05);
}, 600_000);
