import type { OutgoingHttpHeaders } from 'node:http';
import { BytelaneError, quote } from '../../errors.js';
import { Body } from '../http/body.js';
import { collectBody } from '../http/collect.js';
import type { Exchange } from '../http/exchange.js';
import { plainPiece } from '../outbox.js';
import { inTurns } from '../turns.js';
import type { Feed } from './feed.js';
import { fromFrames, type Reading, readWhole } from './publication.js';
import { timeOfDay } from './sources/line.js';

/** The JSON of one send. It is encoded in one go, so it must be short. */
const LONGEST_SEND = 64 * 1024;

function* onlyChecking(reading: Reading): Generator<undefined, void> {
  for (const _found of reading) yield;
}

async function bodyWithoutOptions(exchange: Exchange, action: string): Promise<Body> {
  const body = new Body(exchange);
  const [option] = Object.keys({ ...(exchange.request.query as object), ...(await body.fields()) });
  if (option === undefined) return body;
  const detail = `${action} takes no options, such as ${quote(option)}; the feed's settings apply`;
  throw new BytelaneError('BAD_OPTION', detail);
}

function accept(exchange: Exchange, count: number, headers: OutgoingHttpHeaders = {}): Promise<void> {
  const answer = plainPiece(JSON.stringify({ count }));
  exchange.begin(202, { 'content-type': 'application/json', 'content-length': answer.bytes.length, ...headers });
  exchange.outbox.send(answer);
  return exchange.finish();
}

/** All or none: the whole body proves good before its first item goes out. */
export async function publishBody(feed: Feed, exchange: Exchange): Promise<void> {
  const { definition, counters } = feed;
  const input = await bodyWithoutOptions(exchange, 'publishing');
  feed.checkOpen();
  const body = Buffer.concat(await collectBody(input));
  const time = timeOfDay();
  const reader = definition.reader();
  counters.bytes += body.length;
  try {
    if (body.length > 0) await inTurns(onlyChecking(readWhole(reader, body)));
  } catch (error) {
    counters.errors++;
    throw error;
  }
  const { items: count, skipped } = reader.stats;
  counters.skipped += skipped;
  if (count > 0) await feed.publish(fromFrames(definition, body.subarray(definition.skip), time));
  await accept(exchange, count, definition.framing?.resync ? { 'bytelane-skipped': skipped } : {});
}

/** All or none: every item is encoded before the first is written to the device. */
export async function sendBody(feed: Feed, exchange: Exchange): Promise<void> {
  const { name, commands } = feed.definition;
  if (!commands) {
    throw new BytelaneError('FORBIDDEN', `the feed ${name} takes no commands; its settings would need send: true`);
  }
  const input = await bodyWithoutOptions(exchange, 'sending');
  const chunks: Uint8Array[] = [];
  let length = 0;
  await input.read((chunk): undefined => {
    length += chunk.length;
    if (length > LONGEST_SEND)
      throw new BytelaneError('TOO_LARGE', `the body is over ${LONGEST_SEND} bytes; send less`);
    input.checkPace();
    exchange.account.add(chunk.length);
    exchange.account.check();
    chunks.push(chunk);
  });
  const command = commands(Buffer.concat(chunks));
  if (command.bytes.length > 0) await feed.send(command);
  await accept(exchange, command.count);
}
