import { BytelaneError } from '../../errors.js';
import { badArrow, type FlatTable } from './flatbuffer.js';
import { EXTENSION_KEY, ITEM_KEY, JSON_EXTENSION } from './keys.js';

/** Arrow's types, in the order of their ids. */
const TYPES = [
  ...['none', 'null', 'int', 'float', 'binary', 'utf8', 'bool', 'decimal', 'date', 'time', 'timestamp'],
  ...['interval', 'list', 'struct', 'union', 'fixedBinary', 'fixedList', 'map', 'duration', 'largeBinary'],
  ...['largeUtf8', 'largeList', 'runEndEncoded', 'binaryView', 'utf8View', 'listView', 'largeListView'],
] as const;
const TENSOR_EXTENSION = 'arrow.fixed_shape_tensor';
const EXTENSION_DETAILS_KEY = 'ARROW:extension:metadata';
const MAX_DEPTH = 40;
const MAX_FIELDS = 16_384;

export interface ArrowField {
  readonly name: string;
  readonly type: (typeof TYPES)[number];
  /** The type's own table, with its width and the like. */
  readonly details: TypeDetails;
  readonly children: readonly ArrowField[];
  /** Whether its text is JSON: `documents` of the user's, or `values` that our client found no Arrow type for. */
  readonly json?: 'documents' | 'values';
  /** Of a tensor, whose elements are one fixed-size list: its dimensions, or null where they are permuted. */
  readonly shape?: readonly number[] | null;
  /** Where its values are indexes into a dictionary, which has the type above. */
  readonly dictionary?: { readonly id: number; readonly index: TypeDetails };
}

export interface TypeDetails {
  /** Of a number in bytes, of a fixed-size list or binary in elements, and of a union in buffers. */
  readonly size: number;
  readonly kind: 'int' | 'uint' | 'float';
  /** Of a decimal, or a timestamp in seconds: the digits after its point. */
  readonly scale: number;
}

export interface ArrowSchema {
  readonly fields: readonly ArrowField[];
  /** Whether its one column is the item, even where that is a struct. */
  readonly isValue: boolean;
  /** The fields with dictionaries, at any depth, by the dictionary's id. */
  readonly dictionaries: ReadonlyMap<number, ArrowField>;
}

export function readSchema(schema: FlatTable): ArrowSchema {
  if (schema.integer(0, 2) !== 0) throw badArrow('it is big-endian; write it on a little-endian machine');
  const dictionaries = new Map<number, ArrowField>();
  let count = 0;
  const readField = (table: FlatTable, depth: number): ArrowField => {
    if (depth > MAX_DEPTH || ++count > MAX_FIELDS) {
      throw new BytelaneError('TOO_LARGE', `an Arrow schema may have ${MAX_FIELDS} fields and ${MAX_DEPTH} levels`);
    }
    const type = TYPES[table.integer(2, 1)] ?? 'none';
    const encoding = table.table(4);
    const metadata = table.tables(6);
    const extension = metadataValue(metadata, EXTENSION_KEY);
    const details = metadataValue(metadata, EXTENSION_DETAILS_KEY);
    const field: ArrowField = {
      name: table.text(0),
      type,
      details: detailsOf(type, table.table(3)),
      children: table.tables(5).map((child) => readField(child, depth + 1)),
      // Arrow's libraries always give an extension its details, and our client gives none.
      json: extension !== JSON_EXTENSION ? undefined : details === undefined ? 'values' : 'documents',
      shape: extension === TENSOR_EXTENSION ? tensorShape(details) : undefined,
      dictionary: encoding && { id: encoding.integer(0, 8), index: detailsOf('int', encoding.table(1)) },
    };
    if (field.dictionary) dictionaries.set(field.dictionary.id, field);
    return field;
  };
  const fields = schema.tables(1).map((field) => readField(field, 0));
  return { fields, dictionaries, isValue: metadataValue(schema.tables(2), ITEM_KEY) === 'value' };
}

function metadataValue(pairs: readonly FlatTable[], key: string): string | undefined {
  return pairs.find((pair) => pair.text(0) === key)?.text(1);
}

function tensorShape(details = ''): number[] | null {
  const listed = (key: string): number[] | undefined =>
    new RegExp(`"${key}": ?\\[([\\d, ]{1,200})\\]`).exec(details)?.[1].split(',').map(Number);
  return listed('permutation')?.some((axis, at) => axis !== at) ? null : (listed('shape') ?? []);
}

function detailsOf(type: ArrowField['type'], table: FlatTable | undefined): TypeDetails {
  const sized = (
    size: number,
    allowed: readonly number[],
    kind: TypeDetails['kind'] = 'int',
    scale = 0,
  ): TypeDetails => {
    if (!allowed.includes(size) || Math.abs(scale) > 100) throw badArrow(`its schema has a damaged ${type} type`);
    return { size, kind, scale };
  };
  // Only a dictionary's index may leave its type out, and is then a 32-bit integer.
  if (!table) return { size: 4, kind: 'int', scale: 0 };
  switch (type) {
    case 'int':
      return sized(table.integer(0, 4) / 8, [1, 2, 4, 8, 16], table.integer(1, 1) ? 'int' : 'uint');
    case 'float':
      return sized(2 ** (table.integer(0, 2) + 1), [2, 4, 8], 'float');
    case 'decimal':
      return sized(table.integer(2, 4, 128) / 8, [4, 8, 16, 32], 'int', table.integer(1, 4));
    case 'date':
      return sized(table.integer(0, 2, 1) === 0 ? 4 : 8, [4, 8]);
    case 'time':
      return sized(table.integer(1, 4, 32) / 8, [4, 8]);
    case 'timestamp':
      return sized(8, [8], 'int', 3 * (table.integer(0, 2) & 3));
    case 'union':
      return sized(table.integer(0, 2) + 1, [1, 2]);
    case 'fixedBinary':
    case 'fixedList':
      return sized(table.integer(0, 4), [Math.abs(table.integer(0, 4))]);
    default:
      return sized(8, [8]);
  }
}
