import type { Step } from '../../bytes/fault.js';
import { toHex } from '../../bytes/hex.js';
import { jsonText } from '../../formats/json/write.js';
import { anyElement } from '../../layout/any.js';
import { elementsOf } from '../../layout/read/index.js';
import { type AnyNode, type Node, namedFields } from '../../layout/tree.js';
import { Chosen, Packed } from '../../layout/values.js';

/** A value as a job holds it, with its type. */
export interface Typed {
  readonly node: Node;
  readonly value: unknown;
}

/** An array's value, whichever way it is held. */
export type List = { readonly length: number };

interface AnyValue {
  readonly type: string;
  readonly shape: readonly number[];
  readonly values: List;
}

const PREVIEW = 120;

/** For a `switch`, the branch that was taken. */
function settled(typed: Typed): Typed {
  return typed.value instanceof Chosen ? settled(typed.value) : typed;
}

function elementAt(list: unknown, index: number): unknown {
  if (Array.isArray(list)) return list[index];
  let left = list instanceof Packed ? 0 : index;
  for (const element of elementsOf(list instanceof Packed ? list.slice(index, index + 1) : list)) {
    if (left-- === 0) return element;
  }
  return undefined;
}

export function partOf(whole: Typed, steps: readonly Step[]): Typed {
  let part = settled(whole);
  for (const step of steps) {
    const { node, value } = part;
    if (node.kind === 'array') part = settled({ node: node.element, value: elementAt(value, Number(step)) });
    else if (node.kind === 'struct') {
      const field = node.tuple ? namedFields(node)[Number(step)] : node.fields.find(({ name }) => name === step);
      part = settled({ node: field?.node as Node, value: (value as Record<Step, unknown>)[step] });
    }
  }
  return part;
}

/** The elements of an array or an `any`, and their type. */
export function listIn({ node, value }: Typed): { element: Node; list: List } | undefined {
  if (node.kind === 'array') return { element: node.element, list: value as List };
  if (node.kind !== 'any') return undefined;
  const { type, values } = value as AnyValue;
  return { element: anyElement(type, (node as AnyNode).order), list: values };
}

function* pieces(given: Typed): Generator<string> {
  const typed = settled(given);
  const { node, value } = typed;
  const array = listIn(typed);
  if (array) {
    if (node.kind === 'any') yield `${(value as AnyValue).type}[${(value as AnyValue).shape.join('][')}] `;
    let before = node.kind === 'array' && node.count.kind !== 'fixed' ? `(${array.list.length}) [` : '[';
    for (const element of elementsOf(array.list)) {
      yield before;
      yield* pieces({ node: array.element, value: element });
      before = ', ';
    }
    yield array.list.length === 0 ? '[]' : ']';
  } else if (node.kind === 'struct') {
    yield '{';
    for (const [slot, { name }] of namedFields(node).entries()) {
      yield `${slot > 0 ? ', ' : ''}${name}: `;
      yield* pieces(partOf(typed, [node.tuple ? slot : name]));
    }
    yield '}';
  } else if (node.kind === 'bytes')
    yield toHex((value as Uint8Array).subarray(0, PREVIEW)).replace(/..\B/g, '$& ') || '(empty)';
  else if (node.kind === 'text') yield JSON.stringify((value as string).slice(0, PREVIEW));
  else yield jsonText(node, value).replaceAll('"', '');
}

export function shortened(text: string): string {
  return text.length > PREVIEW ? `${text.slice(0, PREVIEW)}…` : text;
}

/** A value as text for one line. Its cost does not grow with the value. */
export function preview(typed: Typed): string {
  let text = '';
  for (const piece of pieces(typed)) {
    text += piece;
    if (text.length > PREVIEW) break;
  }
  return shortened(text);
}
