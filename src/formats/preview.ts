import { toHex } from '../bytes/hex.js';
import {
  anyElement,
  elementsOf,
  getField,
  type Leaf,
  partOf,
  type Shape,
  settled,
  shapeOf,
  type Typed,
} from '../layout/index.js';
import { jsonText } from './json/write.js';

/** An array's value, whichever way it is held. */
export type List = { readonly length: number };

interface AnyValue {
  readonly type: string;
  readonly shape: readonly number[];
  readonly values: List;
}

const PREVIEW = 120;

/** Its value is undefined where the item lacks it. */
export function partAt(whole: Typed, steps: Leaf['steps']): Typed {
  const part = steps.reduce<Typed | undefined>((outer, step) => outer && partOf(outer, step, elementsOf), whole);
  return settled(part ?? { shape: whole.shape, value: undefined });
}

/** The elements of an array or an `any`, and their shape. */
export function listIn({ shape, value }: Typed): { element: Shape; list: List } | undefined {
  if (value === undefined || value === null) return undefined;
  if (shape.kind === 'list') return { element: shape.element, list: value as List };
  if (shape.kind !== 'any') return undefined;
  const { type, values } = value as AnyValue;
  return { element: shapeOf(anyElement(type, shape.order)), list: values };
}

function* pieces(given: Typed): Generator<string> {
  const typed = settled(given);
  const { shape, value } = typed;
  const array = listIn(typed);
  if (value === undefined) return;
  if (array) {
    if (shape.kind === 'any') yield `${(value as AnyValue).type}[${(value as AnyValue).shape.join('][')}] `;
    let before = shape.kind === 'list' && shape.length === null ? `(${array.list.length}) [` : '[';
    for (const element of elementsOf(array.list)) {
      yield before;
      yield* pieces({ shape: array.element, value: element });
      before = ', ';
    }
    yield array.list.length === 0 ? '[]' : ']';
  } else if (shape.kind === 'record') {
    yield '{';
    const present = shape.members.filter(({ name }) => getField(value as object, name) !== undefined);
    for (const [slot, { name, shape: part }] of present.entries()) {
      yield `${slot > 0 ? ', ' : ''}${name}: `;
      yield* pieces({ shape: part, value: getField(value as object, name) });
    }
    yield '}';
  } else if (shape.kind === 'bytes')
    yield toHex((value as Uint8Array).subarray(0, PREVIEW)).replace(/..\B/g, '$& ') || '(empty)';
  else if (shape.kind === 'text' && !shape.isUuid && value !== null)
    yield JSON.stringify((value as string).slice(0, PREVIEW));
  else yield jsonText(shape, value).replaceAll('"', '');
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
