import { STEP } from '../../bytes/limits.js';
import { admit } from '../../bytes/meters.js';
import { BytelaneError, locate, quote } from '../../errors.js';
import { type Batch, dimensionsOf, type Shape } from '../../layout/index.js';
import { JsonCells } from '../json/read.js';
import { type FlatPart, flatParts, packColumns } from '../parts.js';
import { pausing } from '../steps.js';
import { PAUSE, type Reader } from '../types.js';
import { type ArrowColumn, Pending, RecordBatch, type Surroundings } from './columns.js';
import { badArrow } from './flatbuffer.js';
import { VALUE_COLUMN } from './keys.js';
import { type Message, MessageCutter } from './messages.js';
import { type ArrowField, type ArrowSchema, readSchema } from './schema.js';
import { hasTime, type Wanted, wantedBy, wantedIn } from './wanted.js';

/** What one item may cost as values, however low the message limit is. */
const LEAST_ALLOWANCE = 2 ** 20;
/** What a kept message costs beyond its bytes. */
const MESSAGE_COST = 1024;
/** Beyond the message limit, all input together may expand this many times, which is as far as LZ4 can. */
const MAX_EXPANSION = 256;

/** A dictionary's batches: the first, and then those that add to it. */
class Dictionary implements ArrowColumn {
  length = 0;
  bytes = 0;
  readonly wanted: Wanted;
  readonly #parts: { start: number; column: ArrowColumn }[] = [];

  constructor(wanted: Wanted) {
    this.wanted = wanted;
  }

  add(column: ArrowColumn, length: number, bytes: number): void {
    this.#parts.push({ start: this.length, column });
    this.length += length;
    this.bytes += bytes;
  }

  at(index: number): unknown {
    let low = 0;
    for (let high = this.#parts.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.#parts[middle].start <= index) low = middle;
      else high = middle;
    }
    return this.#parts[low].column.at(index - this.#parts[low].start);
  }
}

export class ArrowReader implements Reader<Batch>, Surroundings {
  readonly json: JsonCells = new JsonCells();
  readonly #item: Shape;
  readonly #wanted: Wanted;
  readonly #parts: readonly FlatPart[] | undefined;
  readonly #limit: number;
  readonly #cutter: MessageCutter;
  /** Those of the columns that the layout uses. */
  readonly #dictionaries = new Map<number, Dictionary>();
  /** Messages of a file whose schema or dictionaries come after its rows. */
  readonly #early: Message[] = [];
  #schema: ArrowSchema | undefined;
  #kept = 0;
  /** What the batch being read has expanded to. */
  #expanded = 0;
  #mayExpand: number;
  #spent = 0;
  #items = 0;

  constructor(item: Shape, limit: number) {
    this.#item = item;
    this.#wanted = wantedBy(item);
    this.#parts = flatParts(item);
    this.#limit = limit;
    this.#mayExpand = limit;
    this.#cutter = new MessageCutter(limit);
  }

  get held(): number {
    return this.#cutter.held + this.#kept + this.#expanded + this.#spent;
  }

  *push(chunk: Uint8Array): Generator<Batch> {
    for (const message of this.#cutter.push(chunk)) {
      this.#mayExpand += MAX_EXPANSION * message.bytes.length;
      if (message.kind === 'schema') {
        if (this.#early.length > 0) throw badArrow('rows come before its schema');
        this.#begin(readSchema(message.header));
      } else if (message.kind === 'footer') yield* this.#endFile(message);
      else if (this.#schema && !this.#mustWait(message)) yield* this.#read(message, this.#schema);
      else {
        this.#keep(message.bytes.length + MESSAGE_COST);
        this.#early.push(message);
      }
    }
  }

  end(): Batch[] {
    this.#cutter.end();
    if (this.#early.length > 0) throw badArrow('it has no schema');
    return [];
  }

  dictionary(id: number): ArrowColumn {
    return this.#dictionaries.get(id) ?? new Dictionary({});
  }

  reserve(bytes: number): void {
    admit(bytes);
    this.#expanded += bytes;
    this.#mayExpand -= bytes;
    if (this.#expanded > this.#limit) {
      const what = `a compressed Arrow record batch expands to more than the limit of ${this.#limit} bytes`;
      throw new BytelaneError('TOO_LARGE', `${what}; write smaller record batches`);
    }
    if (this.#mayExpand >= 0) return;
    const what = `the Arrow input expands to more than ${MAX_EXPANSION} times its size, and ${this.#limit} bytes`;
    throw new BytelaneError('TOO_LARGE', `${what}; write it with LZ4, or uncompressed`);
  }

  charge(bytes: number): void {
    this.#spent += bytes;
    if (this.#spent <= Math.max(LEAST_ALLOWANCE, this.#limit)) return;
    throw new BytelaneError('TOO_LARGE', `an Arrow row's values take more than the limit of ${this.#limit} bytes`);
  }

  #keep(bytes: number): void {
    this.#kept += bytes;
    if (this.#kept <= Math.max(LEAST_ALLOWANCE, this.#limit)) return;
    const what = `Arrow dictionaries, and rows that come before them or the schema, take more than the limit of ${this.#limit} bytes`;
    throw new BytelaneError('TOO_LARGE', `${what}; send a stream of plain columns`);
  }

  #begin(schema: ArrowSchema | undefined): void {
    this.#schema = schema;
    this.#dictionaries.clear();
    this.#kept = 0;
    const visit = ({ type, dictionary, children }: ArrowField, wanted: Wanted | undefined): void => {
      if (!wanted) return;
      if (dictionary) this.#dictionaries.set(dictionary.id, new Dictionary(wanted));
      for (const child of children) {
        visit(child, type !== 'struct' ? (wanted.element ?? {}) : wantedIn(wanted, child));
      }
    };
    for (const field of schema?.fields ?? []) visit(field, this.#wantedOf(field, schema as ArrowSchema));
  }

  /** A file is meant to be read from its footer, so polars puts the dictionaries after the rows. */
  #mustWait({ kind }: Message): boolean {
    if (kind !== 'batch' || !this.#cutter.isInFile) return false;
    return this.#early.length > 0 || [...this.#dictionaries.values()].some(({ bytes }) => bytes === 0);
  }

  *#endFile(footer: Message): Generator<Batch> {
    const early = this.#early.splice(0);
    if (early.length > 0 && !this.#schema) this.#begin(readSchema(footer.header));
    for (const message of early) yield* this.#read(message, this.#schema as ArrowSchema);
    this.#begin(undefined);
  }

  /** Whether the item is one column, and not a row of them. */
  #isValue(schema: ArrowSchema): boolean {
    return schema.isValue || !this.#wanted.fields;
  }

  #wantedOf(field: ArrowField, schema: ArrowSchema): Wanted | undefined {
    if (!this.#isValue(schema)) return wantedIn(this.#wanted, field);
    // Our client's list of items is no table, so a field too many in it is a mistake.
    const wanted = schema.isValue && !hasTime(this.#wanted) ? {} : this.#wanted;
    return schema.fields.length === 1 || field.name === VALUE_COLUMN ? wanted : undefined;
  }

  *#read(message: Message, schema: ArrowSchema): Generator<Batch> {
    if (message.kind === 'dictionary') yield* this.#readDictionary(message, schema);
    else yield* this.#readRows(new RecordBatch(message.header, message.body, this), schema);
    this.#expanded = 0;
  }

  *#readRows(batch: RecordBatch, schema: ArrowSchema): Generator<Batch> {
    const columns = batch.columns(schema.fields, (field) => this.#wantedOf(field, schema));
    for (const _ of batch.expand()) yield PAUSE;
    const value = this.#isValue(schema) ? valueColumn(columns, schema) : undefined;
    const flat = this.#parts?.map((part) =>
      flatBytes(part.name === undefined ? value : value ? undefined : columns.get(part.name), part),
    );
    if (flat?.every((bytes) => bytes !== undefined)) return yield* this.#packed(flat, batch.length);
    const isTuple = !value && this.#item.kind === 'record' && this.#item.tuple;
    const tuple = isTuple ? [...(this.#wanted.fields?.keys() ?? [])] : undefined;
    yield* this.#loose(value ?? batch.rows(columns, batch.length), batch.length, tuple);
  }

  *#readDictionary({ header, body, bytes }: Message, schema: ArrowSchema): Generator<Batch> {
    const id = header.integer(0, 8);
    const field = schema.dictionaries.get(id);
    const data = header.table(1);
    if (!field || !data) throw badArrow('a dictionary belongs to no column');
    let dictionary = this.#dictionaries.get(id);
    if (!dictionary) return;
    // Nested dictionaries could refer to each other without end.
    if (field.children.length > 0) throw badArrow(`the dictionary of ${quote(field.name)} is nested; cast the column`);
    const batch = new RecordBatch(data, body, this);
    const column = batch.column({ ...field, dictionary: undefined }, dictionary.wanted);
    for (const _ of batch.expand()) yield PAUSE;
    if (!header.integer(2, 1)) {
      this.#kept -= dictionary.bytes;
      dictionary = new Dictionary(dictionary.wanted);
      this.#dictionaries.set(id, dictionary);
    }
    const cost = bytes.length + this.#expanded + MESSAGE_COST;
    this.#keep(cost);
    dictionary.add(column, batch.length, cost);
  }

  /** Columns that have just the item's types need no look at their values. */
  *#packed(columns: readonly Uint8Array[], length: number): Generator<Batch> {
    const parts = this.#parts as readonly FlatPart[];
    const step = Math.ceil(STEP / this.#item.node.minSize);
    for (let start = 0; start < length; start += step) {
      const end = Math.min(length, start + step);
      const slices = parts.map(({ shape: { node } }, at) =>
        columns[at].subarray(start * node.minSize, end * node.minSize),
      );
      this.#items += end - start;
      yield packColumns(this.#item.node, parts, slices, end - start);
    }
  }

  *#loose(column: ArrowColumn, length: number, tuple: readonly string[] | undefined): Generator<Batch> {
    for (let index = 0; index < length; ) {
      const items: unknown[] = [];
      try {
        for (let cost = 0; index < length && cost < 4 * STEP; cost += this.#spent + 32, this.#items++) {
          this.#spent = 0;
          const found = column.at(index++);
          const value = found instanceof Pending ? yield* pausing(found.steps) : found;
          items.push(tuple ? tuple.map((name) => (value as Record<string, unknown>)[name]) : value);
        }
      } catch (error) {
        if (items.length > 0) yield { items };
        throw locate(error, { item: this.#items });
      }
      yield { items };
      this.#spent = 0;
      this.json.letGo();
    }
  }
}

function valueColumn(columns: ReadonlyMap<string, ArrowColumn>, { fields }: ArrowSchema): ArrowColumn {
  const [column] = columns.values();
  if (column) return column;
  const what = `the item is one value, but the Arrow input has ${fields.length} columns and none is named value`;
  throw new BytelaneError('BAD_VALUE', `${what}; name the column in the layout, as in {x: f32}`);
}

function flatBytes(column: ArrowColumn | undefined, { type, shape }: FlatPart): Uint8Array | undefined {
  const flat = column?.flat;
  const same = flat?.type.kind === type.kind && flat.type.size === type.size;
  return same && String(flat.shape) === String(dimensionsOf(shape)) ? flat.bytes : undefined;
}
