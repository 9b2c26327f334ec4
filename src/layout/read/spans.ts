import { extendPath, Fault, type Step } from '../../bytes/fault.js';
import { spanOf } from '../build.js';
import { type Node, PADDING } from '../tree.js';
import { Packed } from '../values.js';
import { Cursor, type Read } from './cursor.js';
import { createCompiler } from './index.js';

/** Where a value lies. */
export interface Span {
  readonly path: string;
  readonly node: Node;
  readonly start: number;
  readonly end: number;
}

/** One call of a reader, with the calls that it made. Fixed-size parts need none: their places are known. */
interface Trace {
  readonly node: Node;
  readonly start: number;
  end: number;
  readonly parts: Trace[];
  /** Of an array. */
  length?: number;
}

const MAX_TRACED = 65_536;

let current: Trace;
let traced = 0;

class Enough extends Error {}

function watch(node: Node, read: Read): Read {
  return (cursor) => {
    if (++traced > MAX_TRACED) throw new Enough();
    const parent = current;
    const trace: Trace = { node, start: cursor.at, end: -1, parts: [] };
    parent.parts.push(trace);
    current = trace;
    const value = read(cursor);
    trace.end = cursor.at;
    if (value instanceof Packed) trace.length = value.length;
    current = parent;
    return value;
  };
}

const tracingReader = createCompiler({ forJob: true, watch }).reader;

/** As far as the item is sound. */
function traceOf(node: Node, bytes: Uint8Array, start: number, end: number): Trace {
  const root: Trace = { node, start, end, parts: [] };
  current = root;
  traced = 0;
  try {
    tracingReader(node)(new Cursor().load(bytes, 0).begin(start, end));
  } catch (thrown) {
    if (!(thrown instanceof Fault || thrown instanceof Enough)) throw thrown;
  }
  return root.parts[0];
}

function fixedTrace(node: Node, start: number): Trace {
  return { node, start, end: start + node.minSize, parts: [] };
}

/** Counted back from the end, as a prefix and its padding may come first. */
function firstElement({ start, end, length }: Trace, size: number): number {
  return length === undefined ? start : end - length * size;
}

/** The parts that end after `from`. */
function* partsOf(trace: Trace, from = 0): Generator<[Step | undefined, Trace]> {
  const { node, start, parts } = trace;
  if (node.kind === 'switch' && parts.length > 0) yield [undefined, parts[0]];
  if (node.kind === 'array') {
    const { element } = node;
    if (!element.size) yield* parts.entries();
    else {
      const first = firstElement(trace, element.size);
      const length = (trace.end - first) / element.size;
      for (let index = Math.max(0, Math.floor((from - first) / element.size)); index < length; index++) {
        yield [index, fixedTrace(element, first + index * element.size)];
      }
    }
  }
  if (node.kind !== 'struct') return;
  const isWhole = node.size !== null && trace.end >= 0;
  // Fixed padding is skipped rather than read.
  const fields = isWhole
    ? node.fields
    : node.fields.filter((field) => field.name !== PADDING || field.node.size === null);
  for (const [index, { name, node: inner }] of fields.entries()) {
    const part = isWhole ? fixedTrace(inner, start + (node.offsets[index] as number)) : parts[index];
    if (part && name !== PADDING) yield [node.tuple ? Number(name) : name, part];
  }
}

function* spansIn(trace: Trace, path: string, from: number): Generator<Span> {
  const { node, start } = trace;
  if (node.kind === 'struct' || node.kind === 'array' || node.kind === 'switch') {
    for (const [step, part] of partsOf(trace, from))
      yield* spansIn(part, step === undefined ? path : extendPath(path, step), from);
  } else if (trace.end >= 0) {
    const end = node.size === null ? trace.end : start + spanOf(node);
    if (end > from) yield { path, node, start, end };
  }
}

function startIn(trace: Trace, steps: readonly Step[]): number {
  const { node, start } = trace;
  const [step, ...rest] = steps;
  if (node.kind === 'switch') return trace.parts.length > 0 ? startIn(trace.parts[0], steps) : start;
  if (node.kind === 'array' && node.element.size && typeof step === 'number') {
    return startIn(fixedTrace(node.element, firstElement(trace, node.element.size) + step * node.element.size), rest);
  }
  if (step !== undefined) for (const [each, part] of partsOf(trace)) if (each === step) return startIn(part, rest);
  return start;
}

/** Where the values of one item lie, up to any fault. */
export interface ItemMap {
  /** The values that end after `from`, in order, as they are asked for. */
  spans(from: number): Iterable<Span>;
  /** Where the value at `steps` starts, or else the innermost one around it. */
  startOf(steps: readonly Step[]): number;
}

export function mapOf(node: Node, bytes: Uint8Array, start: number, end: number): ItemMap {
  const trace = traceOf(node, bytes, start, end);
  return { spans: (from) => spansIn(trace, '', from), startOf: (steps) => startIn(trace, steps) };
}
