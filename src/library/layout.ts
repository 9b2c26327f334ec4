import { asBytes, type ByteSource, checkCount, checkOptions, checkOverflow } from '../bytes/arguments.js';
import { typedFrom } from '../bytes/arrays.js';
import { MAX_MESSAGE } from '../bytes/limits.js';
import type { TypedArray } from '../bytes/scalars.js';
import { BufferWriter } from '../bytes/writer.js';
import { BytelaneError, counted } from '../errors.js';
import type { Framing } from '../framing/framing.js';
import { arrangementOf } from '../jobs/layout-option.js';
import type { Overflow } from '../kernels/types.js';
import {
  Codec,
  type Columns,
  checkUnframed,
  type Explanation,
  explain,
  type Located,
  numberType,
  settingsOf,
  type Value,
} from '../layout/index.js';
import { Decoder } from './decoder.js';
import { type Chunk, Intake, READING_NAMES, type ReadingOptions, type Subject } from './intake.js';
import { ItemPacker, readFramed } from './single.js';
import type { Source } from './sources.js';
import { type Following, streamed } from './stream.js';
import type { Origin, Selected, SelectedColumns, TypesOf } from './typing.js';

export interface DecodeOptions {
  /** Gives the results memory of their own, rather than views of the input. */
  readonly copy?: boolean;
}

export interface DecodeIntoOptions<Out extends TypedArray> extends EncodeOptions {
  /** The array to fill. Where its type is another, the numbers are converted as `convert` does. */
  readonly out: Out;
  /** Each number becomes `value × scale + bias`. */
  readonly scale?: number;
  readonly bias?: number;
}

export interface EncodeOptions {
  /** For a number that its type cannot hold. Default: `error`. */
  readonly overflow?: Overflow;
}

export interface Framed {
  /** Such as `u16`, or `none`. Default: the layout's `set framing`. */
  readonly framing?: string;
}

/** The options of the `decode` job. `pick`, `unroll` and `branch` change the type of the results. */
export type DecoderOptions<List = string, Path = string, Label = string> = Omit<
  ReadingOptions,
  'pick' | 'unroll' | 'branch'
> & { readonly pick?: List; readonly unroll?: Path; readonly branch?: Label };

export type StreamOptions<List = string, Path = string, Label = string> = DecoderOptions<List, Path, Label> & Following;

/** The type of one decoded item of a layout. */
export type Infer<Of> = Of extends Layout<infer Items, infer From> ? TypesOf<Items, From>['item'] : never;

/** The type of an item to encode, which may leave out what can be worked out. */
export type InferInput<Of> = Of extends Layout<infer Items, infer From> ? TypesOf<Items, From>['input'] : never;

const DECODE_OPTIONS = ['copy', 'out', 'scale', 'bias', 'overflow'] as const;
const ONE_OPTIONS = ['framing', 'copy'] as const;
const ENCODE_OPTIONS = ['framing', 'overflow'] as const;
const STREAM_OPTIONS = [...READING_NAMES, 'signal', 'onSkip'] as const;
const NONE = {};

/** What a framing's text was last found to mean, as a program mostly gives the same one at each call. */
interface Chosen {
  readonly text: string | undefined;
  readonly framing: Framing | undefined;
  readonly packers: Partial<Record<Overflow, ItemPacker>>;
}

/** A parsed layout. `Items` is what `decode` gives, and `From` says where the other types come from. */
export class Layout<out Items = TypedArray | Value[], out From = Origin> {
  readonly #subject: Subject;
  readonly #codec: Codec;
  readonly #text: string;
  /** Whether its `set` lines leave an input as items that follow one another. */
  readonly #isBare: boolean;
  #chosen: Chosen;

  /** @internal */
  constructor(subject: Subject, text: string) {
    const { skip, unroll } = settingsOf(subject.item);
    this.#subject = subject;
    this.#chosen = this.#choose(undefined);
    if (!this.#chosen.framing) checkUnframed(subject.item);
    this.#codec = new Codec(subject.item);
    this.#text = text;
    this.#isBare = !this.#chosen.framing && !skip && unroll === undefined;
  }

  /** Of one item in bytes, without any frame; null where it depends on the data. */
  get size(): number | null {
    return this.#subject.item.size;
  }

  /** The layout as a type for another layout's text, with its own order and ABI. */
  toString(): string {
    return this.#text;
  }

  /** Where the fields lie. */
  explain(): Explanation {
    return explain(this.#subject.item);
  }

  /** The item that is all of these bytes. Throws TRUNCATED or LEFTOVER where they are too few or too many. */
  decodeOne(bytes: ByteSource, options: DecodeOptions & Framed = NONE): TypesOf<Items, From>['item'] {
    const all = bytes instanceof Uint8Array ? bytes : asBytes(bytes);
    const { value, end } = this.#read('decodeOne()', all, 0, options);
    if (end === all.length) return value;
    const advice = 'use read() for the first of several items, or decodeAll() for them all';
    const detail = `there are ${counted(all.length, 'byte')}, but the item takes ${end}; ${advice}`;
    throw new BytelaneError('LEFTOVER', detail, { item: 0, offset: end });
  }

  /** The item at that offset and where it ends, whatever follows it. */
  read(bytes: ByteSource, offset = 0, options: DecodeOptions & Framed = NONE): Located<TypesOf<Items, From>['item']> {
    const all = bytes instanceof Uint8Array ? bytes : asBytes(bytes);
    if (checkCount('offset', offset) <= all.length) return this.#read('read()', all, offset, options);
    const detail = `cannot read at offset ${offset}, as there are only ${all.length} bytes`;
    throw new BytelaneError('TRUNCATED', detail, { item: 0, offset: all.length });
  }

  /** The bytes of one item. */
  encodeOne(item: TypesOf<Items, From>['input'], options: EncodeOptions & Framed = NONE): Uint8Array<ArrayBuffer> {
    return this.#packer('encodeOne()', options).pack(item, 0) as Uint8Array<ArrayBuffer>;
  }

  /** Every item of a whole input. */
  decodeAll<List extends string = never, Path extends string = never>(
    input: Chunk,
    options: DecoderOptions<List, Path> & DecodeOptions = NONE,
  ): Selected<TypesOf<Items, From>, List, Path>[] {
    const { copy = false, ...others } = checkOptions('decodeAll()', options, [...READING_NAMES, 'copy']);
    return this.#wholeIntake('decodeAll()', input, others, copy).all(input) as never;
  }

  /** For chunks that come by events: `push` each, and get the items that it completes. */
  decoder<List extends string = never, Path extends string = never>(
    options: DecoderOptions<List, Path> = NONE,
  ): Decoder<Selected<TypesOf<Items, From>, List, Path>> {
    return new Decoder(new Intake('decoder()', this.#subject, options, true));
  }

  /** The items in a source of chunks, which is read no faster than they are taken, and stopped when the loop is left. */
  stream<List extends string = never, Path extends string = never>(
    source: Source<Chunk>,
    options: StreamOptions<List, Path> = NONE,
  ): AsyncGenerator<Selected<TypesOf<Items, From>, List, Path>, void, undefined> {
    const { signal, onSkip, ...others } = checkOptions('stream()', options, STREAM_OPTIONS);
    const intake = new Intake('stream()', this.#subject, others, true);
    return streamed(intake, source, { signal, onSkip }, (batch) => intake.itemsOf(batch) as ArrayLike<never>);
  }

  /** The same items as columns, in batches of those that have come together. */
  batches<List extends string = never, Path extends string = never, Label extends string = never>(
    source: Source<Chunk>,
    options: StreamOptions<List, Path, Label> = NONE,
  ): AsyncGenerator<SelectedColumns<TypesOf<Items, From>, List, Path | Label>, void, undefined> {
    const { signal, onSkip, ...others } = checkOptions('batches()', options, STREAM_OPTIONS);
    const intake = new Intake('batches()', this.#subject, others, true);
    return streamed(intake, source, { signal, onSkip }, (batch) => [intake.columnsOf(batch) as never]);
  }

  /** Fills `out`, and returns the filled part. */
  decode<Out extends TypedArray>(bytes: ByteSource, options: DecodeIntoOptions<Out>): Out;
  /** Every item: numbers in a typed array, and anything else in a list. */
  decode(bytes: ByteSource, options?: DecodeOptions): Items;
  decode(source: ByteSource, options: DecodeOptions & Partial<DecodeIntoOptions<TypedArray>> = NONE): unknown {
    const { copy = false, out, scale, bias, overflow } = checkOptions('decode()', options, DECODE_OPTIONS);
    const isExact = scale === undefined && bias === undefined && overflow === undefined;
    if (out && isExact && this.#isBare && this.#codec.fillsExactly(source, out)) return out;
    const bytes = asBytes(source);
    if (out !== undefined) {
      if (this.#isBare) return this.#codec.decodeInto(bytes, out, scale, bias, overflow);
      throw new BytelaneError(
        'BAD_OPTION',
        'out takes bare numbers, but the layout sets framing, skip or unroll; leave it out',
      );
    }
    if (!isExact) throw new BytelaneError('BAD_OPTION', 'scale, bias and overflow need out, the array to fill');
    if (this.#isBare) return this.#codec.decode(bytes, copy);
    const intake = this.#wholeIntake('decode()', bytes, NONE, copy);
    const type = numberType(intake.shape);
    return type ? typedFrom(type, intake.all(bytes) as number[]) : intake.all(bytes);
  }

  /** One column a field; for an item that is no struct, the column `value`. `Shape` is not checked. */
  columns<Shape = Columns>(bytes: ByteSource, options?: DecodeOptions): Shape;
  columns(source: ByteSource, options: DecodeOptions = NONE): Columns {
    const { copy = false } = checkOptions('columns()', options, ['copy']);
    const bytes = asBytes(source);
    if (this.#isBare) return this.#codec.columns(bytes, copy);
    const intake = this.#wholeIntake('columns()', bytes, NONE, copy);
    return intake.columnsOf({ items: intake.all(bytes) });
  }

  /** The bytes of a list of items, or of columns. */
  encode(values: object, options?: EncodeOptions & Framed): Uint8Array<ArrayBuffer>;
  encode(values: object, options: EncodeOptions & Framed = NONE): Uint8Array {
    const { framing, overflow = 'error' } = checkOptions('encode()', options, ENCODE_OPTIONS);
    if (!this.#framing(framing)) return this.#codec.encode(values, checkOverflow(overflow));
    const [packer, writer] = [this.#packer('encode()', options), new BufferWriter()];
    const { length, at } = this.#codec.itemsIn(values);
    for (let index = 0; index < length; index++) packer.pack(at(index), index, writer);
    return writer.bytes().slice();
  }

  #choose(text: string | undefined): Chosen {
    const { item, order } = this.#subject;
    return { text, framing: arrangementOf(item, { framing: text, order }, NONE).framing, packers: {} };
  }

  #framing(text: string | undefined): Framing | undefined {
    if (text !== this.#chosen.text) this.#chosen = this.#choose(text);
    return this.#chosen.framing;
  }

  #packer(owner: string, options: EncodeOptions & Framed): ItemPacker {
    const { framing: text, overflow = 'error' } =
      options === NONE ? options : checkOptions(owner, options, ENCODE_OPTIONS);
    const framing = this.#framing(text);
    const { packers } = this.#chosen;
    if (overflow !== 'error') checkOverflow(overflow);
    packers[overflow] ??= new ItemPacker(this.#subject.item, framing, overflow);
    return packers[overflow];
  }

  /** `given` may be a Buffer: a plain view of it would cost more than reading a small item. */
  #read(owner: string, given: Uint8Array, offset: number, options: DecodeOptions & Framed): Located<never> {
    const { framing: text, copy = false } = options === NONE ? options : checkOptions(owner, options, ONE_OPTIONS);
    const framing = this.#framing(text);
    if (!framing) return this.#codec.read(given, offset, copy) as Located<never>;
    const bytes = asBytes(given);
    const { item } = this.#subject;
    const { value, end } = readFramed(item, framing, bytes, offset);
    return {
      value: copy ? readFramed(item, framing, bytes.slice(offset, end), 0).value : value,
      end,
    } as Located<never>;
  }

  /** An input that is all here is its own limit. */
  #wholeIntake(owner: string, input: Chunk, options: ReadingOptions, copy: boolean): Intake {
    const length = typeof input === 'string' ? input.length : asBytes(input).length;
    const { maxMessage = Math.max(MAX_MESSAGE, length) } = options;
    return new Intake(owner, this.#subject, { ...options, maxMessage }, copy);
  }
}
