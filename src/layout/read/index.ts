import { within } from '../../bytes/fault.js';
import { memoized } from '../../kernels/lanes.js';
import { startAlign } from '../build.js';
import { constantChecker } from '../leaf-values.js';
import { SUSPENDED } from '../progress.js';
import { branchFor, isReferenced, keyOf, noBranch } from '../references.js';
import { plainRowMaker, type RowMaker, rowMaker } from '../rows.js';
import { type Field, type Node, namedFields, PADDING, type StructNode, type SwitchNode } from '../tree.js';
import { Chosen, Packed, type Value } from '../values.js';
import { anyReader } from './any.js';
import { arrayNodeReader } from './arrays.js';
import { Cursor, type Read } from './cursor.js';
import { leafReader } from './leaves.js';

/** Turns nodes into readers, each once. */
export interface Compiler {
  /** Gives values as `Loose` describes them, rather than as the library does. */
  readonly forJob: boolean;
  readonly rowMaker: (names: readonly string[]) => RowMaker;
  reader(node: Node): Read;
}

interface StructState {
  readonly start: number;
  readonly values: unknown[];
  readonly index: number;
  readonly fieldStart: number;
  readonly furthest: number;
}

function skipper(size: number): Read {
  return (cursor) => {
    if (cursor.at + size > cursor.end) return cursor.lacking(size);
    cursor.at += size;
    return undefined;
  };
}

function fieldReader({ name, node, constant }: Field, compiler: Compiler): Read {
  return name === PADDING && constant === undefined && node.size !== null ? skipper(node.size) : compiler.reader(node);
}

function structReader(node: StructNode, compiler: Compiler): Read {
  const names = namedFields(node).map(({ name }) => name);
  const makeRow = node.tuple ? undefined : compiler.rowMaker(names);
  const members = node.fields.map((field, index) => ({
    field,
    read: fieldReader(field, compiler),
    offset: (node.size === null ? field.offset : node.offsets[index]) ?? -1,
    align: startAlign(field.node),
    slot: names.indexOf(field.name),
    referenced: isReferenced(field, node),
    check: field.constant === undefined ? undefined : constantChecker(field.node, field.constant),
  }));
  return (cursor) => {
    const state = cursor.resume<StructState>();
    const start = state ? state.start : cursor.at;
    const values = state ? state.values : new Array(names.length);
    let furthest = state ? state.furthest : start;
    let fieldStart = state ? state.fieldStart : -1;
    let index = state ? state.index : 0;
    try {
      for (; index < members.length; index++, fieldStart = -1) {
        const member = members[index];
        if (fieldStart < 0) {
          fieldStart = member.offset < 0 ? cursor.aligned(member.align) : start + member.offset;
          cursor.at = fieldStart;
        }
        const value = member.read(cursor);
        if (value === SUSPENDED) return cursor.suspend({ start, values, index, fieldStart, furthest });
        member.check?.(value, cursor.origin + fieldStart);
        if (member.referenced) cursor.keys.set(member.field, keyOf(member.field.node, value));
        if (member.slot >= 0) values[member.slot] = value;
        if (cursor.at > furthest) furthest = cursor.at;
      }
    } catch (thrown) {
      throw within(thrown, node.tuple ? Math.max(members[index].slot, 0) : members[index].field.name);
    }
    cursor.at = furthest;
    const end = node.size !== null ? start + node.size : node.open ? furthest : cursor.aligned(node.align);
    if (end > cursor.end) {
      cursor.at = start;
      cursor.lacking(end - start);
      return cursor.suspend({ start, values, index, fieldStart, furthest });
    }
    cursor.at = end;
    return makeRow ? makeRow(values) : values;
  };
}

function switchReader(node: SwitchNode, compiler: Compiler): Read {
  return (cursor) => {
    const key = cursor.keys.get(node.selector);
    const branch = branchFor(node, key);
    if (!branch) throw noBranch(node, key, cursor.offset);
    if (!cursor.resume()) cursor.at = cursor.aligned(startAlign(branch));
    const value = compiler.reader(branch)(cursor);
    if (value === SUSPENDED) return cursor.suspend(true);
    return compiler.forJob ? new Chosen(branch, key, value) : value;
  };
}

interface CompilerOptions {
  readonly forJob?: boolean;
  readonly generatesCode?: boolean;
  /** Puts something around the reader of each node. */
  readonly watch?: (node: Node, read: Read) => Read;
}

export function createCompiler({ forJob = false, generatesCode, watch }: CompilerOptions): Compiler {
  const compile = (node: Node): Read => {
    if (node.kind === 'struct') return structReader(node, compiler);
    if (node.kind === 'switch') return switchReader(node, compiler);
    if (node.kind === 'array') return arrayNodeReader(node, compiler);
    return node.kind === 'any' ? anyReader(node, compiler) : leafReader(node);
  };
  const compiler: Compiler = {
    forJob,
    rowMaker: generatesCode ? rowMaker : plainRowMaker,
    reader: memoized((node: Node) => (watch ? watch(node, compile(node)) : compile(node))),
  };
  return compiler;
}

export const jobReader: (node: Node) => Read = createCompiler({ forJob: true }).reader;
export const libraryReader: (node: Node) => Read = createCompiler({ generatesCode: true }).reader;
/** The library's values without generated code, for use within the service. */
export const valueReader: (node: Node) => Read = createCompiler({}).reader;

/** Reads the part of each element that lies at `offset`. */
export function* readEach(packed: Packed, read: Read, offset = 0, cursor = new Cursor()): Generator<unknown> {
  const size = packed.element.minSize;
  cursor.load(packed.bytes, 0);
  for (let index = 0; index < packed.length; index++)
    yield read(cursor.begin(index * size + offset, (index + 1) * size));
}

/** The elements of an array's job value, as job values. */
export function elementsOf(list: unknown, cursor?: Cursor): Iterable<unknown> {
  return list instanceof Packed ? readEach(list, jobReader(list.element), 0, cursor) : (list as Iterable<unknown>);
}

/** The elements as the library gives them. */
export function unpack(packed: Packed): Value[] {
  return [...readEach(packed, valueReader(packed.element))] as Value[];
}
