import type { OutgoingHttpHeaders } from 'node:http';
import { BytelaneError, quote } from '../../errors.js';
import { Body } from '../http/body.js';
import { collectBody } from '../http/collect.js';
import type { Exchange } from '../http/exchange.js';
import { plainPiece } from '../outbox.js';
import { inTurns } from '../turns.js';
import type { Feed } from './feed.js';
import { fromBytes, type Reading, readWhole } from './publication.js';

function* onlyChecking(reading: Reading): Generator<undefined, void> {
  for (const _found of reading) yield;
}

/** All or none: the whole body proves good before its first item goes out. */
export async function publishBody(feed: Feed, exchange: Exchange): Promise<void> {
  const { definition, counters } = feed;
  const input = new Body(exchange);
  const [option] = Object.keys({ ...(exchange.request.query as object), ...(await input.fields()) });
  if (option !== undefined) {
    throw new BytelaneError(
      'BAD_OPTION',
      `publishing takes no options, such as ${quote(option)}; the feed's settings apply`,
    );
  }
  feed.checkOpen();
  const body = Buffer.concat(await collectBody(input));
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
  if (count > 0) await feed.publish(fromBytes(definition, body));

  const answer = plainPiece(JSON.stringify({ count }));
  const headers: OutgoingHttpHeaders = { 'content-type': 'application/json', 'content-length': answer.bytes.length };
  if (definition.framing?.resync) headers['bytelane-skipped'] = skipped;
  exchange.begin(202, headers);
  exchange.outbox.send(answer);
  await exchange.finish();
}
