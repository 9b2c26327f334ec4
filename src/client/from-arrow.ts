import { type Column as ArrowColumn, type DataType, type Field, Type, tableFromIPC } from '@uwdata/flechette';
import { EXTENSION_KEY, ITEM_KEY, JSON_EXTENSION, TYPE_KEY } from '../formats/arrow/keys.js';
import { MessageCutter } from '../formats/arrow/messages.js';
import { timeText } from '../layout/mapping/time.js';
import type { Column, Values } from './values.js';

type Reviver = (cell: unknown) => unknown;

const unchanged: Reviver = (cell) => cell;

function structReviver(fields: readonly Field[]): Reviver | undefined {
  const revivers = new Map(fields.map((field) => [field.name, reviverOf(field)]));
  if (![...revivers.values()].some(Boolean)) return undefined;
  return (cell) =>
    Object.fromEntries(
      Object.entries(cell as object).map(([name, part]) => [name, (revivers.get(name) ?? unchanged)(part)]),
    );
}

/** Restores times, and what Arrow has no type for and so carries as text. Undefined where a field has none of that. */
function reviverOf(field: Field): Reviver | undefined {
  const revive = presentReviver(field);
  return revive && ((cell) => (cell === null ? null : revive(cell)));
}

function presentReviver({ type, metadata }: Field): Reviver | undefined {
  if (type.typeId === Type.Timestamp)
    return (cell) => timeText(cell as bigint, { decimals: 3 * type.unit, epochDay: 0 });
  if (metadata?.get(EXTENSION_KEY) === JSON_EXTENSION) return (cell) => JSON.parse(cell as string);
  if (metadata?.get(TYPE_KEY) === 'bigint') return (cell) => BigInt(cell as string);
  if (type.typeId === Type.Struct) return structReviver(type.children);
  const revive =
    type.typeId === Type.List || type.typeId === Type.FixedSizeList ? reviverOf(type.children[0]) : undefined;
  return revive && ((cell) => Array.from(cell as unknown[], revive));
}

function emptyColumn(type: DataType): Column {
  return type.typeId === Type.Int || type.typeId === Type.Float ? (new type.values(0) as Column) : [];
}

function columnOf(field: Field, column: ArrowColumn<unknown>): Column {
  if (column.length === 0) return emptyColumn(field.type);
  const revive = reviverOf(field);
  return (revive ? Array.from(column, revive) : column.toArray()) as Column;
}

/** Arrow's buffers are viewed as typed arrays, which must be aligned. */
function aligned(bytes: Uint8Array): Uint8Array {
  return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
}

/** The values in the messages of an Arrow stream. */
export function fromArrow(...messages: Uint8Array[]): Values {
  const { schema, children } = tableFromIPC(messages.map(aligned), { useBigInt: true, useBigIntTimestamp: true });
  const columns = schema.fields.map((field, index) => [field.name, columnOf(field, children[index])] as const);
  return schema.metadata?.get(ITEM_KEY) === 'value' ? columns[0][1] : Object.fromEntries(columns);
}

/** Turns one Arrow stream, cut anywhere, into the values of each of its batches. */
export class BatchReader {
  readonly #cutter = new MessageCutter(Number.POSITIVE_INFINITY);
  #schema: Uint8Array = new Uint8Array(0);

  *push(chunk: Uint8Array): Generator<Values, void> {
    for (const { kind, bytes } of this.#cutter.push(chunk)) {
      if (kind === 'schema') this.#schema = aligned(bytes);
      else yield fromArrow(this.#schema, bytes);
    }
  }
}
