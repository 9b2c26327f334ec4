import { STEP } from '../../bytes/limits.js';
import { BufferWriter } from '../../bytes/writer.js';
import * as op from '../../kernels/interpreter/abi.js';
import { type Batch, elementsOf, getField, inTable, type Shape, type Steps } from '../../layout/index.js';
import { linesOutput, numberText, writeLines } from '../cells.js';
import type { FastOutput } from '../fast/index.js';
import { hex } from '../hex/index.js';
import { writeJson } from '../json/write.js';
import { inSteps, scratchOutput } from '../steps.js';
import type { ByteWriter, Output, ValueWriter } from '../types.js';
import { type CsvColumn, csvColumns, isJsonCell, mayBeEmpty } from './columns.js';
import { csvPrinter, NEEDS_GUARD, NEEDS_QUOTES } from './printer.js';

const QUOTE = 0x22;
const COMMA = 0x2c;
const LF = 0x0a;

type Flatten = (value: unknown, values: unknown[]) => void;

export class CsvWriter implements ValueWriter {
  readonly fast: FastOutput;
  readonly #flatten: Flatten;
  readonly #output: Output;
  readonly #columns: readonly CsvColumn[];
  readonly #item: Shape;
  /** A row of nothing but empty cells would read as a blank one. */
  readonly #quotesEmpty: boolean;
  readonly #hex: ByteWriter;
  readonly #json = new BufferWriter();

  constructor(item: Shape, output: Output) {
    this.#flatten = flattener(item);
    this.#output = output;
    this.#columns = csvColumns(item);
    this.#quotesEmpty = this.#columns.every(mayBeEmpty);
    this.#hex = hex.writer(output);
    this.#item = item;
    this.fast = linesOutput('csv', output, (coder, print) => {
      print(csvPrinter(coder, inTable(item), this.#quotesEmpty));
      coder.trim();
      coder.say('\n');
      if (this.#quotesEmpty) coder.print(op.LONGER, { a: this.#columns.length });
    });
  }

  begin(): void {
    this.#output.writer.text(`${this.#columns.map(({ name }) => name).join(',')}\n`);
  }

  write(batch: Batch): Steps {
    return writeLines(batch, this.#item, this.fast, this.#output, (item) => this.#writeRow(item));
  }

  *#writeRow(item: unknown): Steps {
    const values: unknown[] = [];
    this.#flatten(item, values);
    // A row of nothing but nulls would read as a blank one.
    if (this.#quotesEmpty && values.every((value) => value === null || value === undefined)) {
      const marked = Math.max(
        0,
        this.#columns.findIndex(({ shape }) => shape.kind !== 'text' && shape.kind !== 'bytes'),
      );
      return void this.#output.writer.text(`${values.map((_, index) => (index === marked ? '""' : ''))}\n`);
    }
    for (let index = 0; index < values.length; index++) {
      const steps = this.#writeCell(this.#columns[index].shape, values[index]);
      if (steps) yield* steps;
      this.#output.writer.u8(index === values.length - 1 ? LF : COMMA);
      if (this.#output.full && index < values.length - 1) yield;
    }
  }

  #writeCell(shape: Shape, value: unknown): Steps | undefined {
    const { writer } = this.#output;
    if (value === null || value === undefined) return undefined;
    if (shape.kind === 'number' && (typeof value !== 'string' || shape.time))
      return void writer.text(numberText(value, shape));
    if (isJsonCell(shape)) return this.#writeJson(shape, value);
    // Where a cell may be null, the quotes tell empty text from that.
    if ((value as string).length === 0) return void writer.text(this.#quotesEmpty || shape.nullable ? '""' : '');
    if (shape.kind === 'bytes') return this.#hex.write(value as Uint8Array);
    const text = NEEDS_GUARD.test(value as string) ? `'${value}` : (value as string);
    if (text.length <= STEP && !NEEDS_QUOTES.test(text)) return void writer.text(text);
    return this.#writeQuoted(new TextEncoder().encode(text));
  }

  *#writeQuoted(text: Uint8Array): Steps {
    this.#output.writer.u8(QUOTE);
    yield* inSteps(text, this.#output, (part) => this.#writeEscaped(part));
    this.#output.writer.u8(QUOTE);
  }

  /** The JSON passes through a writer of its own, a step at a time, to have its quotes doubled. */
  *#writeJson(shape: Shape, value: unknown): Steps {
    const writer = this.#json;
    const take = (): Uint8Array => {
      const text = writer.bytes().subarray(0, writer.position);
      writer.seek(0);
      return text;
    };
    let opened = false;
    const pass = (text: Uint8Array): void => {
      if (!opened) this.#output.writer.u8(QUOTE);
      opened = true;
      this.#writeEscaped(text);
    };
    for (const pause of writeJson(
      shape,
      value,
      scratchOutput(writer, () => writer.position >= STEP),
    )) {
      pass(take());
      yield pause;
    }
    const rest = take();
    if (!opened && !rest.includes(COMMA) && !rest.includes(QUOTE)) return void this.#output.writer.bytes(rest);
    pass(rest);
    this.#output.writer.u8(QUOTE);
  }

  #writeEscaped(text: Uint8Array): void {
    const { writer } = this.#output;
    const target = writer.reserve(text.length * 2);
    let to = writer.position;
    for (let at = 0; at < text.length; at++) {
      target[to++] = text[at];
      if (text[at] === QUOTE) target[to++] = QUOTE;
    }
    writer.advance(to - writer.position);
  }
}

/** Makes the function that lists a job value's leaves. */
function flattener(shape: Shape): Flatten {
  if (shape.kind === 'record') {
    const members = shape.members.map(({ name, shape: part }) => ({ name, flatten: flattener(part) }));
    return (row, values) => {
      for (const { name, flatten } of members) flatten(row && getField(row, name), values);
    };
  }
  if (shape.kind !== 'list' || shape.length === null) return (value, values) => void values.push(value);
  const flatten = flattener(shape.element);
  return (list, values) => {
    for (const element of elementsOf(list ?? new Array(shape.length))) flatten(element, values);
  };
}
