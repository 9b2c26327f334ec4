import { Column, Endianness, type Field, type Schema, Table, tableToIPC, Version } from '@uwdata/flechette';
import { Gather } from '../../bytes/gather.js';
import { STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import type { Interpreter } from '../../kernels/interpreter/index.js';
import { viewOf } from '../../kernels/lanes.js';
import { type Batch, inTable, Packed, type Shape, type Steps } from '../../layout/index.js';
import type { FastOutput } from '../fast/index.js';
import { inSteps } from '../steps.js';
import type { Output, ValueWriter } from '../types.js';
import { addList, type Builder, builderOf, fieldOf } from './builders.js';
import { FILE_START, Footer } from './footer.js';
import { ITEM_KEY, VALUE_COLUMN } from './keys.js';
import { columnPrinter } from './printer.js';

const END_MARKER = Uint8Array.of(0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0);

function bytesIn(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((length, piece) => length + piece.length, 0);
}

/** A schema, then record batches that need nothing else to be read, so that a feed's subscriber may join at any. */
export class ArrowWriter implements ValueWriter {
  readonly fast: FastOutput;
  readonly #output: Output;
  readonly #builder: Builder;
  readonly #hasColumns: boolean;
  readonly #schema: Schema;
  readonly #schemaMessage: Uint8Array[];
  /** The rows that wait to be a record batch, and about how many bytes the interpreter gave for them. */
  #rows = 0;
  #size = 0;

  constructor(item: Shape, output: Output) {
    this.#output = output;
    this.#builder = builderOf(inTable(item));
    this.fast = {
      name: 'arrow',
      item: (coder, print) => print(columnPrinter(coder, inTable(item))),
      take: (interpreter) => this.#takeColumns(interpreter),
    };
    this.#hasColumns = item.kind === 'record' && item.members.length > 0;
    const shape = !this.#hasColumns ? 'value' : item.kind === 'record' && item.tuple ? 'tuple' : undefined;
    const { children } = this.#builder.type as { children: Field[] };
    this.#schema = {
      version: Version.V5,
      endianness: Endianness.Little,
      fields: this.#hasColumns ? children : [fieldOf(VALUE_COLUMN, this.#builder)],
      metadata: shape ? new Map([[ITEM_KEY, shape]]) : null,
    };
    this.#schemaMessage = this.#encode(this.#schema.fields.map(({ type }) => new Column([], type)));
  }

  begin(): void {
    for (const piece of this.#schemaMessage) this.#output.writer.bytes(piece);
  }

  *write(batch: Batch): Steps {
    const items = batch instanceof Packed ? batch : batch.items;
    if (items.length === 0) return;
    yield* addList(this.#builder, items);
    this.#rows += items.length;
    // An item that was cut between two chunks joins those after it.
    if (batch instanceof Packed || items.length > 1 || this.#size > 0 || this.#rows > 1) yield* this.flush();
  }

  *flush(): Steps {
    if (this.#rows === 0) return;
    const rows = this.#builder.take(this.#rows);
    this.#rows = this.#size = 0;
    const columns = (this.#hasColumns ? rows.children : [rows]).map((data) => new Column([data]));
    const output = this.#output;
    yield* this.writeMessage(this.#encode(columns).slice(this.#schemaMessage.length));
    if (!output.full) return;
    output.cut();
    yield;
  }

  *end(): Steps {
    yield* this.flush();
    yield* this.put(END_MARKER);
  }

  #takeColumns({ columns, kept }: Interpreter): void {
    let index = 0;
    this.#builder.addColumns(() => columns[index++], kept);
    this.#rows += kept;
    this.#size += kept + bytesIn(columns);
    if (this.#size >= STEP) Array.from(this.flush());
  }

  protected get schemaMessage(): Uint8Array {
    const whole = new Gather();
    for (const piece of this.#schemaMessage) whole.add(piece);
    return whole.take();
  }

  protected *writeMessage(pieces: readonly Uint8Array[]): Steps {
    // Growing piece by piece would copy the message several times.
    this.#output.writer.reserve(Math.min(bytesIn(pieces), 4 * STEP));
    for (const piece of pieces) yield* this.put(piece);
  }

  protected put(bytes: Uint8Array): Steps {
    return inSteps(bytes, this.#output, (part) => this.#output.writer.bytes(part));
  }

  /** The pieces of a whole stream but its end marker. A sink of our own saves joining them. */
  #encode(columns: Column<unknown>[]): Uint8Array[] {
    const pieces: Uint8Array[] = [];
    const sink = {
      write: (bytes: Uint8Array): void => void pieces.push(bytes),
      pad: (length: number): void => void pieces.push(new Uint8Array(length)),
      finish: (): null => null,
    };
    tableToIPC(new Table(this.#schema, columns), { sink });
    return pieces.slice(
      0,
      pieces.findLastIndex((piece) => piece.length > 0),
    );
  }
}

/** The same stream within a file's start and end. Only the list of its batches is held. */
export class FeatherWriter extends ArrowWriter {
  readonly #output: Output;
  readonly #limit: number;
  readonly #footer = new Footer(this.schemaMessage);

  constructor(item: Shape, output: Output, limit: number) {
    super(item, output);
    this.#output = output;
    this.#limit = limit;
  }

  get held(): number {
    return this.#footer.held;
  }

  override begin(): void {
    this.#output.writer.bytes(FILE_START);
    super.begin();
  }

  override *end(): Steps {
    yield* super.end();
    yield* this.put(this.#footer.bytes());
  }

  protected override writeMessage(pieces: readonly Uint8Array[]): Steps {
    // The first piece starts with the marker and the metadata's length.
    const metadata = 8 + viewOf(pieces[0]).getUint32(4, true);
    this.#footer.add(metadata, bytesIn(pieces) - metadata);
    if (this.held <= this.#limit) return super.writeMessage(pieces);
    const what = `the list of this Feather file's record batches is longer than the limit of ${this.#limit} bytes`;
    throw new BytelaneError('TOO_LARGE', `${what}; use to=arrow`);
  }
}
