import { STEP } from '../../bytes/limits.js';
import { BytelaneError, counted } from '../../errors.js';
import { type Framing, linesNeedText } from '../../framing/syntax.js';
import { checkUnframed, type Node, strideOf } from '../../layout/index.js';
import type { RunStats } from '../run.js';
import { FramedItems } from './framed.js';
import type { Found, ItemSource, SourceOptions } from './source.js';
import { UnframedRecords } from './unframed.js';
import { UnrolledItems } from './unrolled.js';

export interface ItemOptions extends Pick<SourceOptions, 'readerOf' | 'laneFor'> {
  readonly maxMessage: number;
  readonly skip?: number;
  readonly count?: number;
  /** For `convert`: keeps what was stored, where the value may not tell. */
  readonly keepsStored?: boolean;
  /** The caller ends a message after each line of text, where the framing asks for that. */
  readonly endsLines?: boolean;
  /** A Selection's `streaming`, to read in place of the item. */
  readonly streaming?: Node;
}

function sourceFor(item: Node, framing: Framing | undefined, options: SourceOptions, streaming?: Node): ItemSource {
  if (!framing || framing.kind === 'layout') checkUnframed(item);
  if (framing?.kind === 'layout' && item.needsEnd) {
    const advice = 'give that part a count or a size, or use a framing that says where frames end';
    throw new BytelaneError('BAD_LAYOUT', `under framing=layout, the layout cannot use [] or remaining(); ${advice}`);
  }
  if (streaming) return new UnrolledItems(streaming, options);
  const isRecord = !framing && strideOf(item) > 0 && item.minSize <= Math.min(STEP, options.maxMessage);
  return isRecord ? new UnframedRecords(item, options) : new FramedItems(item, framing, options);
}

/**
 * The first half of `decode` and `convert`: bytes into checked items. Each call yields the items before any fault and
 * then throws it. It yields undefined where it has only worked a step's worth.
 */
export class ItemReader {
  readonly #source: ItemSource;
  readonly #skip: number;
  readonly #count: number;
  #received = 0;
  #messageStart = 0;

  constructor(
    item: Node,
    framing: Framing | undefined,
    {
      skip = 0,
      count = Number.POSITIVE_INFINITY,
      maxMessage,
      keepsStored,
      endsLines,
      streaming,
      readerOf,
      laneFor,
    }: ItemOptions,
  ) {
    if (framing?.lines && !endsLines) throw linesNeedText();
    const options = { maxMessage, keepsStored, readerOf, laneFor, origin: skip, count };
    this.#source = sourceFor(item, framing, options, streaming);
    this.#skip = skip;
    this.#count = count;
  }

  get stats(): RunStats {
    return this.#source.stats;
  }

  get held(): number {
    return this.#source.held;
  }

  get satisfied(): boolean {
    return this.#source.stats.items >= this.#count && this.#received >= this.#skip;
  }

  push(chunk: Uint8Array): Iterable<Found | undefined> {
    const dropped = this.#skip - this.#received;
    this.#received += chunk.length;
    if (chunk.length === 0 || dropped >= chunk.length || this.satisfied) return [];
    return this.#source.push(dropped > 0 ? chunk.subarray(dropped) : chunk);
  }

  /** Ends a WebSocket message or a datagram, which is a frame under the framing `message`. */
  endMessage(): Iterable<Found | undefined> {
    const wasSkipped = this.#messageStart < this.#skip && this.#received <= this.#skip;
    this.#messageStart = this.#received;
    return this.satisfied || wasSkipped ? [] : (this.#source.endMessage?.() ?? []);
  }

  *end(): Generator<Found | undefined> {
    const received = this.#received;
    if (received > 0 && received < this.#skip) {
      const detail = `skip is ${this.#skip}, but the input has only ${counted(received, 'byte')}; check skip`;
      throw new BytelaneError('TRUNCATED', detail, { item: 0, offset: received });
    }
    if (!this.satisfied) yield* this.#source.end();
    const { items } = this.stats;
    if (items < this.#count && this.#count !== Number.POSITIVE_INFINITY) {
      const detail = `count is ${this.#count}, but the input ends after ${counted(items, 'item')}; lower count, or check skip`;
      throw new BytelaneError('TRUNCATED', detail, { item: items, offset: received });
    }
  }
}
