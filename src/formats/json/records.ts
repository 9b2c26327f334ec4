import { STEP } from '../../bytes/limits.js';
import { spend } from '../../bytes/meters.js';
import { BufferWriter } from '../../bytes/writer.js';
import { BytelaneError } from '../../errors.js';
import { kernels } from '../../kernels/index.js';
import { memoized } from '../../kernels/lanes.js';
import type { Template } from '../../kernels/types.js';
import { elementsOf, encodeItem, Listing, Packed, type Shape, strideOf } from '../../layout/index.js';
import { parsingTemplate, type Separator } from './template.js';
import type { Tokens } from './tokens.js';

const scratch = new Uint8Array(4 * STEP);
/** A shorter list is not worth packing. */
const MIN_PACKED = 32;
/** A longer list of values is kept in parts, as growing an array copies it all at once. */
const LONGEST_PART = 65_536;
const MAX_PATIENCE = 256;

const templatesOf = memoized((shape: Shape) => ({
  ',': parsingTemplate(shape, ','),
  '\n': parsingTemplate(shape, '\n'),
}));

/** Lets the kernel read runs of records. Where the text is not as it expects, it is tried less and less often. */
export class RecordParser {
  readonly #element: Shape;
  readonly #template: Template | undefined;
  #patience = 0;
  #waited = 0;

  constructor(element: Shape, separator: Separator) {
    this.#element = element;
    this.#template = templatesOf(element)[separator];
  }

  /** The records at the tokens' place, each with its separator. */
  parse(tokens: Tokens): Packed | undefined {
    if (!this.#template || tokens.held > 0 || tokens.at === tokens.text.length) return undefined;
    if (this.#waited++ < this.#patience) return undefined;
    const { stride } = this.#template;
    const target = scratch.subarray(0, scratch.length - (scratch.length % stride));
    const { records, consumed } = kernels.parse(this.#template, tokens.text.subarray(tokens.at), target);
    this.#waited = 0;
    this.#patience = records > 0 ? 0 : Math.min(2 * this.#patience + 1, MAX_PATIENCE);
    tokens.at += consumed;
    return records > 0 ? new Packed(this.#element.node, scratch.slice(0, records * stride), records) : undefined;
  }
}

function joined(parts: readonly (Packed | unknown[])[]): Listing {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return new Listing(length, function* from(index): Generator<unknown> {
    let before = index;
    for (const part of parts) {
      if (before < part.length) yield* elementsOf(part, Math.max(0, before));
      before -= part.length;
    }
  });
}

/** An array within an item. A long one of plain elements is kept as their bytes, not as a value each. */
export class ListBuilder {
  #element: Shape | undefined;
  #values: unknown[] = [];
  /** What comes before `#values`. */
  #parts: (Packed | unknown[])[] | undefined;
  #packed: BufferWriter | undefined;
  #parser: RecordParser | undefined;

  constructor(element: Shape | undefined) {
    this.#element = element && strideOf(element.node) ? element : undefined;
  }

  get packedBytes(): number {
    return this.#packed?.length ?? 0;
  }

  /** Takes as many elements as the kernel can read, and says whether there were any. */
  addRun(tokens: Tokens): boolean {
    const run = this.#parser?.parse(tokens);
    if (run) this.#packed?.bytes(run.bytes);
    return run !== undefined;
  }

  add(value: unknown): void {
    if (this.#values.length === LONGEST_PART) {
      this.#addPart(this.#values);
      this.#values = [];
    }
    this.#values.push(value);
    const element = this.#element;
    if (!element || (!this.#packed && this.#values.length < MIN_PACKED)) return;
    try {
      spend(8 * this.#values.length);
      const encoded = this.#values.map((each) => encodeItem(element.node, each, STEP));
      this.#packed ??= new BufferWriter();
      this.#parser ??= new RecordParser(element, ',');
      for (const bytes of encoded) this.#packed.bytes(bytes);
      this.#values = [];
    } catch (refusal) {
      if (!(refusal instanceof BytelaneError)) throw refusal;
      // The job's encoder decides on this value: it knows `overflow`, and the path.
      const packed = this.#take();
      if (packed) this.#addPart(packed);
      this.#element = this.#packed = this.#parser = undefined;
    }
  }

  finish(): unknown {
    // An array that has been pushed to has room for 16 more, which a copy lacks.
    return this.#parts ? joined([...this.#parts, this.#values]) : (this.#take() ?? this.#values.slice());
  }

  #addPart(part: Packed | unknown[]): void {
    this.#parts ??= [];
    this.#parts.push(part);
  }

  #take(): Packed | undefined {
    if (!this.#element || !this.#packed) return undefined;
    return new Packed(this.#element.node, this.#packed.bytes(), this.#packed.length / this.#element.node.minSize);
  }
}
