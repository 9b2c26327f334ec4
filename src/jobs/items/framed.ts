import { STEP } from '../../bytes/limits.js';
import { isFollowed } from '../../formats/fast/frames.js';
import type { Framing } from '../../framing/framing.js';
import { splitterFor } from '../../framing/kinds/index.js';
import type { Outcome } from '../../framing/kinds/layout.js';
import type { FrameSplitter } from '../../framing/splitter.js';
import { parseFraming } from '../../framing/syntax.js';
import { offsetsOf } from '../../framing/wire.js';
import { WINDOW_SIZE } from '../../kernels/interpreter/abi.js';
import { falliblePart, type Node, packedFrom, strideOf } from '../../layout/index.js';
import type { FastLane, Stretch } from './fast.js';
import { ItemProbe } from './probe.js';
import { type Found, type ItemSource, LOOSE_WEIGHT, type SourceOptions } from './source.js';

/** Frames that lie in one piece of memory, on their way to be a batch. */
interface Collected {
  readonly bytes: Uint8Array;
  readonly origin: number;
  readonly payloads: Uint8Array;
  readonly items: unknown[];
  readonly starts: number[];
  /** Three to a frame: the end of its item in `payloads`, and its own start and end on the wire. */
  readonly bounds: number[];
  /** With stuffing, where each frame starts in `payloads`. */
  readonly plainStarts: number[];
  weight: number;
}

let lastUnframed: Framing | undefined;

/** A feed makes a reader for each datagram, so this is worth keeping. */
function unframed(maxMessage: number): Framing {
  if (lastUnframed?.max !== maxMessage) lastUnframed = parseFraming('layout', { maxMessage });
  return lastUnframed;
}

/** One item to a frame. Items without framing are found as those of the framing `layout` are. */
export class FramedItems implements ItemSource {
  readonly stats = { items: 0, frames: 0, skipped: 0 };
  readonly #item: Node;
  readonly #framing: Framing;
  readonly #countsFrames: boolean;
  /** The size of items that take the bulk path, or -1. */
  readonly #stride: number;
  /** Whether any bytes of the right size are such an item. */
  readonly #isAlwaysSound: boolean;
  readonly #weight: number;
  readonly #count: number;
  readonly #probe: ItemProbe;
  readonly #splitter: FrameSplitter;
  readonly #lane: FastLane | undefined;
  /** Whether the lane finds frames itself, or is handed each payload. */
  readonly #isFollowed: boolean;
  /** The splitter has not begun on the next frame, so the lane may read on from there. */
  #isAtFrame = true;

  constructor(
    item: Node,
    given: Framing | undefined,
    { origin, count, keepsStored, maxMessage, readerOf, laneFor }: SourceOptions,
  ) {
    const framing = given ?? unframed(maxMessage);
    const { kind, max, strip, trim } = framing;
    this.#item = item;
    this.#framing = framing;
    this.#countsFrames = given !== undefined;
    this.#stride = strideOf(item) > 0 && item.minSize <= STEP ? item.minSize : -1;
    this.#isAlwaysSound = this.#stride > 0 && !falliblePart(item);
    this.#weight = item.weight;
    this.#count = count;
    this.#probe = new ItemProbe(item, keepsStored, kind === 'layout' ? max - (strip ?? 0) - trim : undefined, readerOf);
    this.#splitter = splitterFor(framing, { origin, pausing: true }, this.#probe);
    this.#isFollowed = isFollowed(framing);
    // Such an item ends with the input, which the lane sees only a window of.
    const isEndless = kind === 'layout' && (item.needsEnd || !this.#isFollowed);
    this.#lane = isEndless ? undefined : laneFor?.(item, this.#isFollowed ? framing : 'payload');
  }

  get held(): number {
    return this.#splitter.held;
  }

  push(chunk: Uint8Array): Iterable<Found | undefined> {
    this.#splitter.push(chunk);
    return this.#frames();
  }

  endMessage(): Iterable<Found | undefined> {
    this.#splitter.endMessage();
    return this.#frames();
  }

  end(): Iterable<Found | undefined> {
    this.#splitter.finish();
    return this.#frames();
  }

  *#frames(): Generator<Found | undefined> {
    const splitter = this.#splitter;
    const probe = this.#probe;
    const isMeasured = this.#framing.kind === 'layout';
    const lane = this.#lane;
    let collected: Collected | undefined;
    try {
      while (probe.index < this.#count && !lane?.satisfied) {
        if (lane && this.#isFollowed && this.#isAtFrame && splitter.shows(1)) {
          if (collected && lane.wouldTake(splitter)) {
            const found = this.#found(collected);
            collected = undefined;
            yield found;
          }
          const taken = collected ? 0 : this.#counted(lane.take(splitter, this.#count - probe.index));
          if (taken > 0) {
            splitter.frames += taken;
            splitter.at += lane.interpreter.consumed;
            lane.send();
            if (splitter.waiting > 0) yield undefined;
            continue;
          }
        }
        this.#isAtFrame = splitter.next();
        if (!this.#isAtFrame) {
          this.#isAtFrame = !splitter.paused && splitter.waiting <= 0;
          if (!splitter.paused) break;
          lane?.send();
          yield undefined;
          continue;
        }
        const { bytes, origin, payloads, payloadStart: start, payloadEnd: end } = splitter;
        if (lane && !isMeasured && end - start <= WINDOW_SIZE) {
          const frame: Stretch = this.#isFollowed
            ? { bytes, at: splitter.frameStart, origin }
            : { bytes: payloads, at: start, origin: undefined };
          const frameEnd = this.#isFollowed ? splitter.frameEnd : end;
          if (collected && lane.wouldTake(frame, frameEnd)) {
            const found = this.#found(collected);
            collected = undefined;
            yield found;
          }
          if (!collected && this.#counted(lane.take(frame, 1, frameEnd)) > 0) {
            if (!lane.interpreter.isDue) continue;
            lane.send();
            yield undefined;
            continue;
          }
        }
        lane?.send();
        if (
          collected &&
          (collected.bytes !== bytes || collected.payloads !== payloads || this.#isFull(collected, start))
        ) {
          const found = this.#found(collected);
          collected = undefined;
          yield found;
        }
        const isRead = isMeasured || !this.#isAlwaysSound || end - start !== this.#stride;
        if (isRead && !isMeasured) {
          let outcome = this.#readPayload();
          for (; outcome === 'paused'; outcome = this.#readPayload()) yield undefined;
          if (outcome === 'failed') {
            this.#passOver();
            if (splitter.paused) yield undefined;
            continue;
          }
        }
        collected ??= { bytes, origin, payloads, items: [], starts: [], bounds: [], plainStarts: [], weight: 0 };
        collected.weight += this.#weight + (isRead ? probe.built : 0);
        if (this.#stride < 0) collected.items.push(probe.value);
        collected.starts.push(start);
        collected.bounds.push(end, splitter.frameStart, splitter.frameEnd);
        if (payloads !== bytes) collected.plainStarts.push(splitter.plainStart);
        probe.index++;
      }
    } catch (fault) {
      if (collected) yield this.#found(collected);
      throw fault;
    } finally {
      lane?.send();
      this.stats.skipped = splitter.skipped;
    }
    if (collected) yield this.#found(collected);
  }

  /** Counts items that the lane has taken. */
  #counted(items: number): number {
    this.#probe.index += items;
    this.stats.items += items;
    if (this.#countsFrames) this.stats.frames = this.stats.items;
    return items;
  }

  #isFull({ weight, starts }: Collected, next: number): boolean {
    return weight >= (this.#stride > 0 ? STEP : LOOSE_WEIGHT) || next - starts[0] >= STEP;
  }

  #readPayload(): Outcome {
    const { origin, payloads, payloadStart, payloadEnd } = this.#splitter;
    return this.#probe.readPayload(payloads, this.#framing.stuffing ? 0 : origin, payloadStart, payloadEnd);
  }

  /** Throws the fault of the frame's item, unless `resync` takes it to show a false or damaged frame. */
  #passOver(): void {
    const framing = this.#framing;
    const { bytes, origin, frameStart, frameEnd, plainStart } = this.#splitter;
    const offsetOf = framing.stuffing && offsetsOf(framing, bytes, origin, [frameStart, frameEnd], plainStart);
    const failure = this.#probe.inFrame(origin + frameStart, offsetOf);
    if (!framing.resync || !(framing.marker || failure.mismatch)) throw failure.keep()();
    this.#splitter.reject(failure);
  }

  #found({ bytes, origin, payloads, items, starts, bounds, plainStarts }: Collected): Found {
    const first = this.stats.items;
    this.stats.items += starts.length;
    if (this.#countsFrames) this.stats.frames = this.stats.items;
    return {
      batch: this.#stride > 0 ? packedFrom(this.#item, payloads, starts) : { items },
      first,
      bytes,
      origin,
      payloads,
      itemAt: (index) => [starts[index], bounds[3 * index]],
      frameAt: (index) => [bounds[3 * index + 1], bounds[3 * index + 2]],
      offsetsAt: (index) =>
        offsetsOf(this.#framing, bytes, origin, bounds.slice(3 * index + 1, 3 * index + 3), plainStarts[index]),
    };
  }
}
