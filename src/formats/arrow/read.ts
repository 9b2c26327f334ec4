import { STEP } from '../../bytes/limits.js';
import { BytelaneError, locate, quote } from '../../errors.js';
import { type Node, namedFields } from '../../layout/tree.js';
import type { Batch } from '../../layout/values.js';
import { type FlatPart, flatParts, packColumns, shapeOf } from '../parts.js';
import type { Reader } from '../types.js';
import { type ArrowColumn, RecordBatch, type Surroundings } from './columns.js';
import { badArrow } from './flatbuffer.js';
import { VALUE_COLUMN } from './keys.js';
import { type Message, MessageCutter } from './messages.js';
import { type ArrowSchema, readSchema } from './schema.js';

/** What one item may cost as values, however low the message limit is. */
const LEAST_ALLOWANCE = 2 ** 20;
/** What a kept message costs beyond its bytes. */
const MESSAGE_COST = 1024;

/** A dictionary's batches: the first, and then those that add to it. */
class Dictionary implements ArrowColumn {
  length = 0;
  bytes = 0;
  readonly #parts: { start: number; column: ArrowColumn }[] = [];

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
  readonly #item: Node;
  readonly #parts: readonly FlatPart[] | undefined;
  readonly #limit: number;
  readonly #cutter: MessageCutter;
  readonly #dictionaries = new Map<number, Dictionary>();
  /** Messages of a file whose schema comes only in its footer. */
  readonly #early: Message[] = [];
  #schema: ArrowSchema | undefined;
  #kept = 0;
  #spent = 0;
  #items = 0;

  constructor(item: Node, limit: number) {
    this.#item = item;
    this.#parts = flatParts(item);
    this.#limit = limit;
    this.#cutter = new MessageCutter(limit);
  }

  get held(): number {
    return this.#cutter.held + this.#kept;
  }

  *push(chunk: Uint8Array): Generator<Batch> {
    for (const message of this.#cutter.push(chunk)) {
      if (message.kind === 'schema') {
        if (this.#early.length > 0) throw badArrow('rows come before its schema');
        this.#schema = readSchema(message.header);
        this.#dictionaries.clear();
        this.#kept = 0;
      } else if (this.#schema) yield* this.#read(message, this.#schema);
      else {
        this.#keep(message.bytes.length + MESSAGE_COST);
        this.#early.push(message);
      }
    }
  }

  *end(): Generator<Batch> {
    this.#cutter.end();
    if (this.#early.length === 0) return;
    const footer = this.#cutter.footerSchema();
    if (!footer) throw badArrow('it has no schema');
    const schema = readSchema(footer);
    this.#kept = 0;
    for (const message of this.#early.splice(0)) yield* this.#read(message, schema);
  }

  dictionary(id: number): ArrowColumn | undefined {
    return this.#dictionaries.get(id);
  }

  spend(bytes: number): void {
    this.#spent += bytes;
    if (this.#spent <= Math.max(LEAST_ALLOWANCE, this.#limit)) return;
    throw new BytelaneError('TOO_LARGE', `an Arrow row's values take more than the limit of ${this.#limit} bytes`);
  }

  #keep(bytes: number): void {
    this.#kept += bytes;
    if (this.#kept <= Math.max(LEAST_ALLOWANCE, this.#limit)) return;
    const what = `Arrow dictionaries, and rows before their schema, take more than the limit of ${this.#limit} bytes`;
    throw new BytelaneError('TOO_LARGE', `${what}; send a stream of plain columns`);
  }

  *#read(message: Message, schema: ArrowSchema): Generator<Batch> {
    if (message.kind === 'dictionary') return this.#readDictionary(message, schema);
    const batch = new RecordBatch(message.header, message.body, this);
    const columns = schema.fields.map((field) => batch.column(field));
    const item = this.#item;
    const names =
      item.kind === 'struct' && !schema.isValue ? new Set(namedFields(item).map(({ name }) => name)) : undefined;
    const chosen = names
      ? [...schema.fields.keys()].filter((at) => names.has(schema.fields[at].name))
      : [valueIndex(schema)];
    const fields = chosen.map((at) => schema.fields[at]);
    const picked = chosen.map((at) => columns[at]);
    const items = names ? batch.rows(fields, picked, batch.length) : picked[0];
    const byName = new Map(picked.map((column, at) => [names && fields[at].name, column]));
    const flat = this.#parts?.map((part) => flatBytes(byName.get(part.name), part));
    if (flat?.every((bytes) => bytes !== undefined)) yield* this.#packed(flat, batch.length);
    else yield* this.#loose(items, batch.length, item.kind === 'struct' && item.tuple ? names : undefined);
  }

  #readDictionary({ header, body, bytes }: Message, schema: ArrowSchema): void {
    const id = header.integer(0, 8);
    const field = schema.dictionaries.get(id);
    const data = header.table(1);
    if (!field || !data) throw badArrow('a dictionary belongs to no column');
    // Nested dictionaries could refer to each other without end.
    if (field.children.length > 0) throw badArrow(`the dictionary of ${quote(field.name)} is nested; cast the column`);
    const batch = new RecordBatch(data, body, this);
    const column = batch.column({ ...field, dictionary: undefined });
    let dictionary = this.#dictionaries.get(id);
    if (!dictionary || !header.integer(2, 1)) {
      this.#kept -= dictionary?.bytes ?? 0;
      dictionary = new Dictionary();
      this.#dictionaries.set(id, dictionary);
    }
    this.#keep(bytes.length + MESSAGE_COST);
    dictionary.add(column, batch.length, bytes.length + MESSAGE_COST);
  }

  /** Columns that have just the item's types need no look at their values. */
  *#packed(columns: readonly Uint8Array[], length: number): Generator<Batch> {
    const parts = this.#parts as readonly FlatPart[];
    const step = Math.ceil(STEP / this.#item.minSize);
    for (let start = 0; start < length; start += step) {
      const end = Math.min(length, start + step);
      const slices = parts.map(({ node }, at) => columns[at].subarray(start * node.minSize, end * node.minSize));
      this.#items += end - start;
      yield packColumns(this.#item, parts, slices, end - start);
    }
  }

  *#loose(column: ArrowColumn, length: number, tuple: ReadonlySet<string> | undefined): Generator<Batch> {
    for (let index = 0; index < length; ) {
      const items: unknown[] = [];
      try {
        for (let cost = 0; index < length && cost < 4 * STEP; cost += this.#spent + 32, this.#items++) {
          this.#spent = 0;
          const value = column.at(index++);
          items.push(tuple ? [...tuple].map((name) => (value as Record<string, unknown>)[name]) : value);
        }
      } catch (error) {
        if (items.length > 0) yield { items };
        throw locate(error, { item: this.#items });
      }
      yield { items };
    }
  }
}

function valueIndex({ fields }: ArrowSchema): number {
  const index = fields.length === 1 ? 0 : fields.findIndex(({ name }) => name === VALUE_COLUMN);
  if (index >= 0) return index;
  const what = `the item is one value, but the Arrow input has ${fields.length} columns and none is named value`;
  throw new BytelaneError('BAD_VALUE', `${what}; name the column in the layout, as in {x: f32}`);
}

function flatBytes(column: ArrowColumn | undefined, { type, node }: FlatPart): Uint8Array | undefined {
  const flat = column?.flat;
  const same = flat?.type.kind === type.kind && flat.type.size === type.size;
  return same && String(flat.shape) === String(shapeOf(node)) ? flat.bytes : undefined;
}
