import { Gather } from '../../bytes/gather.js';
import { STEP } from '../../bytes/limits.js';
import { readText } from '../../bytes/text.js';
import { BytelaneError, counted } from '../../errors.js';
import { viewOf } from '../../kernels/lanes.js';
import {
  type Batch,
  dimensionsOf,
  elementsOf,
  flattened,
  type Node,
  Packed,
  type Shape,
  shapeOf,
  typeName,
} from '../../layout/index.js';
import { type FlatPart, flatParts, packColumns, unpackColumn } from '../parts.js';
import type { Reader } from '../types.js';
import { readDescr, readShape, shapeText, withShape } from './dtype.js';
import { badNpy, parseLiteral } from './literal.js';
import { MAGIC } from './write.js';

// 93 "NUMPY" | major, minor | header length (u16le in version 1, else u32le) | a Python dict | the elements

/** Enough for the header's length in any version, and shorter than any file. */
const PREAMBLE = 12;
const MAX_HEADER = 2 ** 18;

/** The array in a file, as its header tells of it. */
interface Contents {
  /** One item as the file has it. */
  readonly row: Node;
  readonly rows: number;
  /** The whole shape, where the first index varies fastest and there is more than one. */
  readonly fortranShape: readonly number[] | undefined;
  /** The row's parts in the order of the item's, where they have the same types. */
  readonly sameParts: readonly FlatPart[] | undefined;
}

export class NpyReader implements Reader<Batch> {
  readonly #item: Shape;
  readonly #parts: readonly FlatPart[] | undefined;
  readonly #limit: number;
  readonly #gathered = new Gather();
  #needed = PREAMBLE;
  #contents: Contents | undefined;
  #rowsRead = 0;

  constructor(item: Shape, limit: number) {
    this.#item = item;
    this.#parts = flatParts(item);
    this.#limit = limit;
  }

  get held(): number {
    return this.#gathered.length;
  }

  *push(chunk: Uint8Array): Generator<Batch> {
    for (let rest = chunk; rest.length > 0; ) {
      const contents = this.#contents;
      const left = contents ? contents.rows - this.#rowsRead : 1;
      if (left === 0) throw badNpy('bytes follow the end of its array; send one array alone');
      const whole = contents && !contents.fortranShape ? Math.floor((this.held + rest.length) / this.#needed) : 1;
      const wanted = Math.min(Math.max(whole, 1), contents ? left : 1) * this.#needed;
      const part = rest.subarray(0, wanted - this.held);
      rest = rest.subarray(part.length);
      this.#gathered.add(part);
      if (this.held < wanted) return;
      if (contents) yield* this.#readRows(this.#gathered.take(), contents);
      else this.#readHeader(this.#gathered.view());
    }
  }

  end(): Batch[] {
    const contents = this.#contents;
    if (!contents && this.held > 0) throw badNpy('it ends inside its header');
    if (!contents || this.#rowsRead === contents.rows) return [];
    const size = contents.row.minSize;
    const what = `its shape needs ${counted(contents.rows * size, 'byte')}, but it has ${this.#rowsRead * size + this.held}`;
    throw badNpy(`${what}; check that all of it was sent`);
  }

  #readHeader(bytes: Uint8Array): void {
    if (MAGIC.some((byte, at) => bytes[at] !== byte)) {
      throw badNpy('it does not start with \\x93NUMPY; write it with numpy.save (not savez or tofile), or set from');
    }
    const version = bytes[MAGIC.length];
    if (version < 1 || version > 3) throw badNpy(`its version is ${version}, and only 1 to 3 exist`);
    const start = version === 1 ? 10 : 12;
    const end = start + (version === 1 ? viewOf(bytes).getUint16(8, true) : viewOf(bytes).getUint32(8, true));
    this.#await(end, 'header', Math.min(this.#limit, MAX_HEADER));
    if (bytes.length < end) return;
    const header = parseLiteral(readText(bytes, start, end, version === 3 ? 'utf8' : 'latin1') ?? '');
    const fortran = header instanceof Map ? header.get('fortran_order') : undefined;
    if (!(header instanceof Map) || typeof fortran !== 'boolean') throw badNpy('its header has no fortran_order');
    const element = readDescr(header.get('descr'), flattened(this.#item).element, '');
    const contents = this.#contentsOf(element, readShape(header.get('shape')), fortran);
    const size = contents.row.minSize;
    if (size === 0 && contents.rows > 0) throw badNpy('its rows have no bytes');
    this.#await(
      contents.fortranShape ? size * contents.rows : size,
      fortran ? 'array in Fortran order' : 'row',
      this.#limit,
    );
    this.#contents = contents;
    this.#gathered.clear();
  }

  #await(size: number, what: string, limit: number): void {
    if (!(size <= limit)) {
      throw new BytelaneError('TOO_LARGE', `the .npy input's ${what} has ${size} bytes, and the limit is ${limit}`);
    }
    this.#needed = size;
  }

  /** The shape is the item's with the number of items before it, or without for a single item. */
  #contentsOf(element: Node, shape: readonly number[], fortran: boolean): Contents {
    const wanted = dimensionsOf(this.#item);
    const isSingle = String(shape) === String(wanted);
    if (!isSingle && (shape.length === 0 || String(shape.slice(1)) !== String(wanted))) {
      const own = flattened(this.#item).element.node;
      const named = [own, element].find(({ kind }) => kind !== 'struct');
      const fitting = shape.slice(1).reduce((text, count) => `${text}[${count}]`, named ? typeName(named) : '{…}');
      const what = `the .npy input has the shape ${shapeText(shape)}, but the item is ${typeName(this.#item.node)}`;
      throw new BytelaneError('BAD_VALUE', `${what}; use ${fitting}, or reshape the array`);
    }
    const row = withShape(element, wanted);
    const byName = new Map(flatParts(shapeOf(row))?.map((part) => [part.name, part]));
    const sameParts = this.#parts?.map(({ name, type }) => {
      const part = byName.get(name);
      return part?.type.kind === type.kind && part.type.size === type.size ? part : undefined;
    });
    return {
      row,
      rows: isSingle ? 1 : shape[0],
      fortranShape: fortran && shape.length > 1 ? shape : undefined,
      sameParts: sameParts?.every((part) => part !== undefined) ? sameParts : undefined,
    };
  }

  *#readRows(bytes: Uint8Array, { row, fortranShape, sameParts }: Contents): Generator<Batch> {
    const size = row.minSize;
    const step = Math.ceil(STEP / size) * size;
    const nextInOrder = fortranShape && transposer(bytes, fortranShape, flattened(shapeOf(row)).element.node.minSize);
    for (let start = 0; start < bytes.length; start += step) {
      const length = Math.min(step, bytes.length - start);
      const rows = new Packed(row, nextInOrder?.(length) ?? bytes.subarray(start, start + length), length / size);
      this.#rowsRead += rows.length;
      if (!sameParts || !this.#parts) yield { items: [...elementsOf(rows)] };
      else
        yield packColumns(
          this.#item.node,
          this.#parts,
          sameParts.map((part) => unpackColumn(rows, part)),
          rows.length,
        );
    }
  }
}

/** Gives the next bytes of an array in C order, whose elements of `size` bytes lie in Fortran order. */
function transposer(bytes: Uint8Array, shape: readonly number[], size: number): (length: number) => Uint8Array {
  const strides = shape.map((_, axis) => shape.slice(0, axis).reduce((stride, count) => stride * count, size));
  const index = shape.map(() => 0);
  let from = 0;
  return (length) => {
    const ordered = new Uint8Array(length);
    for (let to = 0; to < length; ) {
      for (let byte = 0; byte < size; byte++) ordered[to++] = bytes[from + byte];
      for (let axis = shape.length - 1; axis >= 0; axis--) {
        from += strides[axis];
        if (++index[axis] < shape[axis]) break;
        from -= strides[axis] * shape[axis];
        index[axis] = 0;
      }
    }
    return ordered;
  };
}
