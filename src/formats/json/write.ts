import { STEP } from '../../bytes/limits.js';
import { putUtf8 } from '../../bytes/text.js';
import { BufferWriter } from '../../bytes/writer.js';
import { floatText } from '../../kernels/floats.js';
import { kernels } from '../../kernels/index.js';
import { memoized } from '../../kernels/lanes.js';
import {
  type Batch,
  type Chosen,
  elementsOf,
  isFractional,
  Packed,
  type RecordShape,
  type Shape,
  type Steps,
  shapeOf,
} from '../../layout/index.js';
import { type FastOutput, leftOf, WRITTEN } from '../fast/index.js';
import type { Output, ValueWriter } from '../types.js';
import { jsonPrinter } from './printer.js';
import type { Separator } from './template.js';

/** Longer strings are written in slices. */
const LONG = STEP / 8;
/** Fewer values are quicker one by one than through the interpreter. */
const FEW = 4;

function put({ writer }: Output, text: string): void {
  writer.advance(putUtf8(text, writer.reserve(3 * text.length), writer.position) - writer.position);
}

function leafText(shape: Shape, value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `"${value}"`;
  if (!isFractional(shape)) return String(value);
  const text = floatText(value as number, shape.type);
  return Number.isFinite(value) ? text : `"${text}"`;
}

function* writeLongText(text: string, output: Output): Steps {
  put(output, '"');
  for (let start = 0; start < text.length; ) {
    const splitsPair = (text.charCodeAt(start + LONG) & 0xfc00) === 0xdc00;
    const end = start + LONG + (splitsPair ? 1 : 0);
    put(output, JSON.stringify(text.slice(start, end)).slice(1, -1));
    start = end;
    if (output.full) yield;
  }
  put(output, '"');
}

function* writeHex(bytes: Uint8Array, output: Output): Steps {
  put(output, '"');
  for (let start = 0; start < bytes.length; start += STEP) {
    if (start > 0) yield;
    const slice = bytes.subarray(start, start + STEP);
    const { writer } = output;
    kernels.toHex(slice, writer.reserve(2 * slice.length), writer.position);
    writer.advance(2 * slice.length);
  }
  put(output, '"');
}

/** With commas, `before` writes what precedes a run of values, and none follows the last. */
function fastOutput(output: Output, separator: Separator, before: () => void, after?: () => void): FastOutput {
  return {
    name: `json${separator}`,
    item(coder, print) {
      print(jsonPrinter(coder));
      coder.say(separator);
    },
    take({ text }) {
      before();
      output.writer.bytes(separator === ',' ? text.subarray(0, -1) : text);
      after?.();
    },
  };
}

function* writeList(element: Shape, list: unknown, output: Output): Steps {
  let opening = '[';
  const before = (): void => {
    put(output, opening);
    opening = ',';
  };
  const isBulk = list instanceof Packed && list.length * list.element.weight >= FEW;
  for (const value of isBulk ? leftOf(list, element, fastOutput(output, ',', before)) : elementsOf(list)) {
    if (value !== WRITTEN) {
      before();
      const steps = writeOrDefer(element, value, output);
      if (steps) yield* steps;
    }
    if (output.full) yield;
  }
  put(output, opening === '[' ? '[]' : ']');
}

const membersOf = memoized(({ members, tuple }: RecordShape) =>
  members.map(({ name, shape, isOptional }) => ({
    name,
    shape,
    isOptional,
    key: tuple ? '' : `${JSON.stringify(name)}:`,
  })),
);

function* writeRecord(record: RecordShape, row: Record<string, unknown>, output: Output): Steps {
  const brackets = record.tuple ? '[]' : '{}';
  let before = brackets[0];
  for (const { name, shape, isOptional, key } of membersOf(record)) {
    if (isOptional && !Object.hasOwn(row, name)) continue;
    put(output, before + key);
    before = ',';
    const steps = writeOrDefer(shape, row[name], output);
    if (steps) yield* steps;
    if (output.full) yield;
  }
  put(output, before === ',' ? brackets[1] : brackets);
}

function* writeAny(value: unknown, output: Output): Steps {
  const { type, shape, values } = value as { type: string; shape: number[]; values: Packed };
  put(output, `{"type":"${type}","shape":[${shape}],"values":`);
  yield* writeList(shapeOf(values.element), values, output);
  put(output, '}');
}

/** Writes a short value at once. For anything that may be long, gives the steps that write it. */
function writeOrDefer(shape: Shape, value: unknown, output: Output): Steps | undefined {
  if (value === null) return void put(output, 'null');
  switch (shape.kind) {
    case 'record':
      return writeRecord(shape, value as Record<string, unknown>, output);
    case 'list':
      return writeList(shape.element, value, output);
    case 'choice':
      return writeOrDefer((value as Chosen).shape, (value as Chosen).value, output);
    case 'repeat':
      return writeOrDefer(shape.target as Shape, value, output);
    case 'any':
      return writeAny(value, output);
    case 'bytes':
      return writeHex(value as Uint8Array, output);
    default:
      if (typeof value === 'string' && value.length > LONG) return writeLongText(value, output);
      put(output, leafText(shape, value));
      return undefined;
  }
}

export function* writeJson(shape: Shape, value: unknown, output: Output): Steps {
  yield* writeOrDefer(shape, value, output) ?? [];
}

const utf8 = new TextDecoder();

/** A job value as JSON. */
export function jsonText(shape: Shape, value: unknown): string {
  const writer = new BufferWriter();
  Array.from(writeJson(shape, value, { writer, full: false, messages: false, cut: () => undefined }));
  return utf8.decode(writer.bytes());
}

/** One array of items; where there are messages, one array in each. With line ends, one item a line instead. */
export class JsonWriter implements ValueWriter {
  readonly fast: FastOutput;
  readonly #item: Shape;
  readonly #output: Output;
  readonly #isArray: boolean;
  #isOpen = false;

  constructor(item: Shape, output: Output, separator: Separator) {
    this.#item = item;
    this.#output = output;
    this.#isArray = separator === ',';
    this.fast = fastOutput(
      output,
      separator,
      () => this.#isArray && this.#beforeItems(),
      () => output.full && this.#cut(),
    );
  }

  *write(batch: Batch): Steps {
    const output = this.#output;
    for (const value of leftOf(batch, this.#item, this.fast)) {
      if (value === WRITTEN) {
        if (output.full) yield;
        continue;
      }
      if (this.#isArray) this.#beforeItems();
      const steps = writeOrDefer(this.#item, value, output);
      if (steps) yield* steps;
      if (!this.#isArray) put(output, '\n');
      if (output.full) yield this.#cut();
    }
  }

  flush(): Iterable<void> {
    if (this.#output.messages) this.#close();
    return [];
  }

  end(): Iterable<void> {
    if (this.#isArray && !this.#isOpen && !this.#output.messages) this.#beforeItems();
    this.#close();
    return [];
  }

  #beforeItems(): void {
    put(this.#output, this.#isOpen ? ',' : '[');
    this.#isOpen = true;
  }

  #close(): void {
    if (this.#isOpen) put(this.#output, this.#output.messages ? ']' : ']\n');
    this.#isOpen = false;
  }

  #cut(): void {
    this.flush();
    this.#output.cut();
  }
}
