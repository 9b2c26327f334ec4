import { performance } from 'node:perf_hooks';
import { BytelaneError, counted } from '../errors.js';
import { VALUE_FORMATS } from '../formats/index.js';
import { readOptions } from '../jobs/declare.js';
import { Selection } from '../jobs/items/selection.js';
import { ItemWriter } from '../jobs/items/writer.js';
import { limitsOf } from '../jobs/local-run.js';
import { JOB_OPTIONS, type JobOptions } from '../jobs/options.js';
import { PieceOutput } from '../jobs/output.js';
import { withLayout } from '../jobs/protocols.js';
import type { RunContext } from '../jobs/run.js';
import { lengthOf, Packed } from '../layout/index.js';
import { checkEnds, type DeviceFormat, readFormat } from '../server/feeds/format.js';
import { type Damage, type LineReader, lineReader } from '../server/feeds/line-reader.js';
import type { Reading } from '../server/feeds/publication.js';
import { isSourceUrl, sourceAt } from '../server/feeds/sources/index.js';
import { Cut, type Line, timeOfDay } from '../server/feeds/sources/line.js';
import type { Destination } from './destination.js';
import type { Flags } from './flags.js';
import type { Input } from './input.js';
import { Printer } from './printer.js';
import { note, placeOf } from './report.js';
import { type Heard, Tap } from './tap.js';

/** Tells of bad data about once a second at most, and sums it up at the end. */
class DamageReport implements Damage {
  #faults = 0;
  #skipped = 0;
  #lastNote = Number.NEGATIVE_INFINITY;

  fault(error: unknown, peer: string): void {
    if (!(error instanceof BytelaneError)) throw error;
    this.#faults++;
    if (performance.now() - this.#lastNote < 1000) return;
    this.#lastNote = performance.now();
    note(`${error.code} from ${peer}: ${error.detail}${placeOf(error)}`);
  }

  skipped(bytes: number): void {
    this.#skipped += bytes;
  }

  sumUp(): void {
    if (this.#faults > 0) note(`went on after ${counted(this.#faults, 'fault')} in the data`);
    if (this.#skipped > 0) note(`skipped ${counted(this.#skipped, 'byte')} that belonged to no good frame`);
  }
}

/** `decode` for a source: it reads as a feed does, and writes as the job does. */
class LiveDecode {
  readonly #tap: Tap;
  readonly #options: JobOptions<'decode'>;
  readonly #format: DeviceFormat;
  readonly #output: PieceOutput;
  readonly #writer: ItemWriter;
  readonly #damage = new DamageReport();
  readonly #readers = new Map<Line, LineReader | undefined>();
  /** Items that `count` still allows. */
  #wanted: number;

  constructor(tap: Tap, { stamp, ...flags }: Flags, context: RunContext) {
    const options = withLayout('decode', readOptions('decode', JOB_OPTIONS.decode, flags));
    if ((options.from ?? 'raw') !== 'raw') {
      const advice = `pipe "bytelane convert URL --from ${options.from}" into decode`;
      throw new BytelaneError('BAD_OPTION', `a source is decoded as raw bytes; ${advice}`);
    }
    this.#tap = tap;
    this.#options = options;
    this.#format = readFormat(options, context);
    checkEnds(this.#format, tap.source);
    this.#output = new PieceOutput(context.pool, false);
    this.#writer = new ItemWriter(
      new Selection(this.#format.item, { ...options, unroll: this.#format.unroll, stamp, goesOn: true }),
      VALUE_FORMATS[options.to ?? 'json'],
      this.#output,
      limitsOf(context),
    );
    this.#wanted = this.#writer.satisfied ? 0 : (options.count ?? Number.POSITIVE_INFINITY);
  }

  /** What was recorded is kept whole even after a fault, as it cannot be read a second time. */
  async run(destination: Destination): Promise<void> {
    const printer = new Printer(destination);
    let failure: unknown;
    try {
      for await (const heard of this.#wanted > 0 ? this.#tap : []) {
        await this.#print(this.#take(heard), printer);
        if (this.#wanted === 0) break;
      }
      this.#checkCount();
    } catch (error) {
      if (!(error instanceof BytelaneError) || error.code === 'BAD_OPTION') throw error;
      failure = error;
    }
    await this.#print(this.#writer.end(), printer);
    printer.endLine();
    this.#damage.sumUp();
    await printer.flush();
    await destination.commit();
    if (failure) throw failure;
  }

  *#take(heard: Heard): Generator<void> {
    const { line } = heard;
    const { source } = this.#tap;
    if (!this.#readers.has(line)) this.#readers.set(line, lineReader(source.carries, this.#format, this.#damage));
    const reader = this.#readers.get(line);
    try {
      if (!('isWhole' in heard))
        for (const arrival of heard.arrivals) yield* this.#write(arrival.time, reader?.read(arrival));
      else if (heard.isWhole) yield* this.#write(timeOfDay(), reader?.end?.());
    } catch (error) {
      // A TCP listener has other devices to hear.
      if ('dial' in source || source.carries !== 'stream') throw error;
      this.#damage.fault(error, line.peer);
      this.#readers.set(line, undefined);
      line.cut(new Cut('it sent bad data'));
    }
    if ('isWhole' in heard) this.#readers.delete(line);
    yield* this.#writer.flush();
  }

  *#write(time: number, reading: Reading = []): Generator<void> {
    for (const found of this.#wanted > 0 ? reading : []) {
      if (!found) continue;
      const { batch } = found;
      const count = Math.min(this.#wanted, lengthOf(batch));
      this.#wanted -= count;
      const taken = batch instanceof Packed ? batch.slice(0, count) : { items: batch.items.slice(0, count) };
      yield* this.#writer.write(taken, undefined, time);
      if (this.#writer.satisfied) this.#wanted = 0;
      if (this.#wanted === 0) return;
    }
  }

  #checkCount(): void {
    const { count } = this.#options;
    if (count === undefined || this.#wanted === 0 || this.#tap.interrupted) return;
    const items = counted(count - this.#wanted, 'item');
    throw new BytelaneError('TRUNCATED', `count is ${count}, but the device hung up after ${items}`);
  }

  async #print(steps: Iterable<void>, printer: Printer): Promise<void> {
    const iterator = steps[Symbol.iterator]();
    for (let done = false; !done; ) {
      done = iterator.next().done ?? false;
      if (done) this.#output.cut();
      for (let piece = this.#output.take(); piece; piece = this.#output.take()) {
        await printer.write(piece.bytes, piece.release.bind(piece));
      }
    }
  }
}

/** A source's bytes for any other command, from one device at a time. */
async function* bytesFrom(tap: Tap): AsyncGenerator<Uint8Array> {
  let current: Line | undefined;
  for await (const heard of tap) {
    current ??= heard.line;
    if (heard.line === current && 'isWhole' in heard) current = undefined;
    else if ('isWhole' in heard) continue;
    else if (heard.line === current) for (const { bytes } of heard.arrivals) yield bytes;
    else {
      note(`${heard.line.peer} is sent away, as its bytes would mix with those of ${current.peer}`);
      heard.line.cut(new Cut('another device is being read'));
    }
  }
}

/** The input of that command from a source's URL. Undefined for a path that only looks like a URL. */
export function openLive(url: string, command: string, flags: Flags, context: RunContext): Input | undefined {
  if (!isSourceUrl(url)) return undefined;
  const tap = new Tap(sourceAt(url), limitsOf(context).maxMessage);
  const decode = command === 'decode' ? new LiveDecode(tap, flags, context) : undefined;
  return {
    chunks: bytesFrom(tap),
    decodeInto: decode && ((destination) => decode.run(destination)),
    isInterrupted: () => tap.interrupted,
    close: async (): Promise<void> => {},
  };
}
