import { STEP } from '../../bytes/limits.js';
import { putUtf8 } from '../../bytes/text.js';
import { BufferWriter } from '../../bytes/writer.js';
import { floatText } from '../../kernels/floats.js';
import { kernels } from '../../kernels/index.js';
import { memoized } from '../../kernels/lanes.js';
import type { Template } from '../../kernels/types.js';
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
import { putRecords, sliceLength, writeRecords } from '../template.js';
import type { Output, ValueWriter } from '../types.js';
import { printingTemplate, type Separator } from './template.js';

/** Longer strings are written in slices. */
const LONG = STEP / 8;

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

/** Records with commas between them, and none after the last. */
function putJoined(template: Template, records: Packed, { writer }: Output): void {
  putRecords(template, records, writer);
  writer.advance(-1);
}

function* writeList(element: Shape, list: unknown, output: Output): Steps {
  const template = list instanceof Packed && list.element === element.node ? printingTemplate(element, ',') : undefined;
  let opening = '[';
  if (template && list instanceof Packed) {
    const length = sliceLength(template);
    for (let at = 0; at < list.length; at += length, opening = ',') {
      if (at > 0) yield;
      put(output, opening);
      putJoined(template, list.length <= length ? list : list.slice(at, at + length), output);
    }
  } else {
    for (const value of elementsOf(list)) {
      put(output, opening);
      opening = ',';
      const steps = writeOrDefer(element, value, output);
      if (steps) yield* steps;
      if (output.full) yield;
    }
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
  readonly #item: Shape;
  readonly #output: Output;
  readonly #isArray: boolean;
  readonly #template: Template | undefined;
  #isOpen = false;

  constructor(item: Shape, output: Output, separator: Separator) {
    this.#item = item;
    this.#output = output;
    this.#isArray = separator === ',';
    this.#template = printingTemplate(item, separator);
  }

  *write(batch: Batch): Steps {
    const output = this.#output;
    if (batch instanceof Packed && this.#template) {
      yield* this.#isArray ? this.#writeRecords(this.#template, batch) : writeRecords(this.#template, batch, output);
      return;
    }
    for (const value of batch instanceof Packed ? elementsOf(batch) : batch.items) {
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

  *#writeRecords(template: Template, records: Packed): Steps {
    const length = sliceLength(template);
    for (let at = 0; at < records.length; at += length) {
      this.#beforeItems();
      putJoined(template, records.length <= length ? records : records.slice(at, at + length), this.#output);
      if (this.#output.full) yield this.#cut();
    }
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
