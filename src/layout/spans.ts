import { extendPath, Fault, type PathPart } from '../bytes/fault.js';
import { Cursor, type Read } from './cursor.js';
import { spanOf, strideOf } from './kinds/measure.js';
import { isSkipped } from './kinds/struct-read.js';
import { SUSPENDED } from './progress.js';
import { readerMaker } from './read.js';
import { getField } from './rows.js';
import { childrenOf, type Node, PADDING, unwrapped } from './tree.js';
import { Packed } from './values.js';

/** Where a value lies. */
export interface Span {
  readonly path: string;
  readonly node: Node;
  readonly start: number;
  readonly end: number;
}

/** One call of a reader, with the calls that it made. Plain parts need none: their places are known. */
interface Trace {
  readonly node: Node;
  readonly start: number;
  end: number;
  /** Where its bytes run out. A loose region reads zeros beyond that, which lie nowhere. */
  limit: number;
  readonly parts: Trace[];
  /** Of a struct with optional fields, to tell which were there. */
  row?: object;
  /** Of an array. */
  length?: number;
  /** The next call of its reader goes on with it. */
  isSuspended?: boolean;
}

const MAX_TRACED = 2 ** 18;

let current: Trace;
let traced = 0;

class Enough extends Error {}

function watch(node: Node, read: Read): Read {
  return (cursor) => {
    if (++traced > MAX_TRACED) throw new Enough();
    const parent = current;
    const last = parent.parts.at(-1);
    const trace: Trace =
      last?.isSuspended && last.node === node
        ? last
        : { node, start: cursor.offset, end: -1, limit: Infinity, parts: [] };
    if (trace !== last) parent.parts.push(trace);
    current = trace;
    const value = read(cursor);
    trace.isSuspended = value === SUSPENDED;
    trace.end = node.run ? trace.start + spanOf(node) : cursor.origin + Math.ceil(cursor.at / cursor.unit);
    if (cursor.zeros > 0) trace.limit = cursor.origin + Math.ceil((cursor.end - cursor.zeros) / cursor.unit);
    if (value instanceof Packed) trace.length = value.length;
    if (node.kind === 'struct' && !node.isPlain && !trace.isSuspended) trace.row = value as object;
    current = parent;
    return value;
  };
}

const tracingReader = readerMaker({ forJob: true, watch });

/** As far as the item is sound. */
function traceOf(node: Node, bytes: Uint8Array, start: number, end: number): Trace {
  const root: Trace = { node, start, end, limit: end, parts: [] };
  current = root;
  traced = 0;
  try {
    tracingReader(node)(new Cursor({ trusts: true }).load(bytes, 0).begin(start, end));
  } catch (thrown) {
    if (!(thrown instanceof Fault || thrown instanceof Enough)) throw thrown;
  }
  return root.parts[0];
}

function fixedTrace(node: Node, start: number, { limit }: Trace): Trace {
  return { node, start, end: start + spanOf(node), limit, parts: [] };
}

/** Counted back from the end, as a prefix and its padding may come first. */
function firstElement({ start, end, length }: Trace, size: number): number {
  return length === undefined ? start : end - length * size;
}

function isLeaf(node: Node): boolean {
  const core = unwrapped(node);
  return core.kind !== 'struct' && core.kind !== 'named' && childrenOf(core).length === 0;
}

/** What a switch or a wrapper holds, as far as it was read. */
function coreOf(trace: Trace): Trace {
  const { node, parts } = trace;
  const inners =
    node.kind === 'named'
      ? [node.definition.node]
      : node.kind === 'array' || node.kind === 'struct'
        ? []
        : childrenOf(node);
  const inner = parts.findLast((part) => inners.includes(part.node));
  // A value that starts within a byte touches one more than its own reader knows.
  if (node.kind === 'shifted' && isLeaf(node)) return trace;
  if (inner) return coreOf(inner);
  return node.isPlain && trace.end >= 0 && inners.length === 1
    ? coreOf(fixedTrace(inners[0] as Node, trace.start, trace))
    : trace;
}

/** The size of an array's elements where they were left in bytes, and so have no traces. */
function strideIn(node: Node): number {
  return node.kind === 'array' && !node.inBits && node.count.kind !== 'until' ? strideOf(node.element) : 0;
}

/** The parts that end after `from`. */
function* partsOf(trace: Trace, from = 0): Generator<[PathPart, Trace]> {
  const { node, start, parts, row } = trace;
  const stride = strideIn(node);
  if (node.kind === 'array' && stride === 0) yield* parts.filter((part) => part.node === node.element).entries();
  else if (node.kind === 'array') {
    const first = firstElement(trace, stride);
    for (let index = Math.max(0, Math.floor((from - first) / stride)); index < (trace.end - first) / stride; index++) {
      yield [index, fixedTrace(node.element, first + index * stride, trace)];
    }
  }
  if (node.kind !== 'struct') return;
  // Padding and absent fields are not read.
  let read = 0;
  for (const [index, field] of node.fields.entries()) {
    const { name, node: inner, condition } = field;
    const isAbsent = condition && row && name !== PADDING && getField(row, name) === undefined;
    const traced = parts[read]?.node === inner && !isSkipped(field) && !isAbsent;
    const part =
      node.isPlain && trace.end >= 0
        ? fixedTrace(inner, start + (node.offsets[index] as number), trace)
        : traced && parts[read++];
    if (part && name !== PADDING) yield [node.tuple ? Number(name) : name, part];
  }
}

function* spansIn(outer: Trace, path: string, from: number): Generator<Span> {
  const trace = coreOf(outer);
  const { node, start } = trace;
  const end = Math.min(trace.end, trace.limit);
  if (isLeaf(node)) {
    if (end > Math.max(from, start - 1) && node.kind !== 'computed') yield { path, node, start, end };
    return;
  }
  for (const [step, part] of partsOf(trace, from)) {
    if (part.start > trace.limit) continue;
    if (part.end > from || part.end < 0) yield* spansIn(part, extendPath(path, step), from);
  }
}

function startIn(outer: Trace, steps: readonly PathPart[]): number {
  const trace = coreOf(outer);
  const { node, start } = trace;
  const [step, ...rest] = steps;
  const stride = strideIn(node);
  if (node.kind === 'array' && stride > 0 && typeof step === 'number') {
    return startIn(fixedTrace(node.element, firstElement(trace, stride) + step * stride, trace), rest);
  }
  if (step !== undefined) for (const [each, part] of partsOf(trace)) if (each === step) return startIn(part, rest);
  return Math.min(start, trace.limit);
}

/** Where the values of one item lie, up to any fault. */
export interface ItemMap {
  /** The values that end after `from`, in order, as they are asked for. */
  spans(from: number): Iterable<Span>;
  /** Where the value at `steps` starts, or else the innermost one around it. */
  startOf(steps: readonly PathPart[]): number;
}

export function mapOf(node: Node, bytes: Uint8Array, start: number, end: number): ItemMap {
  const trace = traceOf(node, bytes, start, end);
  return { spans: (from) => spansIn(trace, '', from), startOf: (steps) => startIn(trace, steps) };
}
