import { Fault } from '../bytes/fault.js';
import { spend, spendOnBytes } from '../bytes/meters.js';
import { textBytes } from '../bytes/text.js';
import type { Overflow } from '../kernels/types.js';
import { popcount } from './expr/arithmetic.js';
import type { Resolvable } from './expr/evaluate.js';
import type { Key, Reference } from './expr/tree.js';
import { toBytes } from './kinds/bytes.js';
import { isList, type List } from './lists.js';
import { getField } from './rows.js';
import { alternativesOf, isLeaf, memberNamed, type Shape } from './shape.js';
import { bareValue, Chosen, Packed } from './values.js';

/** A value with its shape. The value may be a job's, the library's, or one that was given to `encode`. */
export interface Typed {
  readonly shape: Shape;
  readonly value: unknown;
}

/** The elements of a list, from an index on. */
export type Elements = (list: unknown, from?: number) => Iterable<unknown>;

const MAX_TOTALS = 1024;
const BITS_SET = Uint8Array.from({ length: 256 }, (_, byte) => popcount(byte));

function bitsInBytes(bytes: Uint8Array): number {
  let total = 0;
  spendOnBytes(bytes.length);
  for (let at = 0; at < bytes.length; at++) total += BITS_SET[bytes[at]];
  return total;
}

function isUnsigned({ element }: Packed): boolean {
  return element.kind === 'scalar' && element.type.kind === 'uint';
}

function suits(shape: Shape, value: unknown): boolean {
  spend(1);
  if (shape.kind === 'list') return isList(value);
  if (shape.kind === 'record') {
    if (shape.tuple || typeof value !== 'object' || isList(value)) return shape.tuple && isList(value);
    return Object.keys(value as object).every((name) => memberNamed(shape, name));
  }
  try {
    return !isLeaf(shape) || shape.keyOf(value) !== undefined;
  } catch (thrown) {
    if (thrown instanceof Fault) return false;
    throw thrown;
  }
}

/** For a switch, the branch that was taken. Only a job's values record that; for others it is the first that suits. */
export function settled(typed: Typed): Typed {
  const { shape, value } = typed;
  if (value instanceof Chosen) return settled(value);
  if ((shape.kind !== 'choice' && shape.kind !== 'repeat') || value === undefined || value === null) return typed;
  if (shape.kind === 'repeat') return settled({ shape: shape.target as Shape, value });
  return { shape: alternativesOf(shape).find((each) => suits(each, value)) ?? shape, value };
}

/** The member or element at that step; undefined where the value lacks it. */
export function partOf(whole: Typed, step: Key | null, elementsOf: Elements): Typed | undefined {
  const { shape, value } = settled(whole);
  spend(1);
  if (value === undefined || value === null || step === null) return undefined;
  if (shape.kind === 'record') {
    const member = memberNamed(shape, String(step));
    return member && { shape: member.shape, value: getField(value, member.name) };
  }
  const isIndex = Number.isInteger(step) && (step as number) >= 0;
  if (shape.kind !== 'list' || !isIndex || (step as number) >= (value as List).length) return undefined;
  const [element] = elementsOf(value, step as number);
  return { shape: shape.element, value: element };
}

function lengthOf({ shape, value }: Typed): number | null {
  if (shape.kind === 'text') {
    const text = shape.keyOf(value) as string;
    return shape.encoding === 'utf8' ? textBytes(text, 'utf8').length : text.length;
  }
  if (shape.kind === 'bytes' && typeof value === 'string') return (shape.keyOf(value) as string).length / 2;
  return isList(value) ? value.length : null;
}

/** A value within which an expression looks further: an array, or what is beyond a type that holds itself. */
export class Held implements Resolvable {
  readonly #typed: Typed;
  readonly #stepsLeft: number;
  readonly #elementsOf: Elements;
  readonly #overflow: Overflow | undefined;
  /** `len` and `popcount` take long, and a later array may ask for them at each of its elements. */
  #totals: Map<unknown, Map<Reference['use'], number | null>> | undefined;

  /** `stepsLeft` of a reference's steps, counted from its last, lie within the value. */
  constructor(typed: Typed, stepsLeft: number, elementsOf: Elements, overflow?: Overflow) {
    this.#typed = typed;
    this.#stepsLeft = stepsLeft;
    this.#elementsOf = elementsOf;
    this.#overflow = overflow;
  }

  resolve({ use, targets, isNarrowed }: Reference, steps: readonly (Key | null)[]): Key | null {
    let part: Typed | undefined = this.#typed;
    for (let at = Math.max(0, steps.length - this.#stepsLeft); part && at < steps.length; at++) {
      part = partOf(part, steps[at], this.#elementsOf);
    }
    part &&= settled(part);
    if (!part || part.value === undefined || part.value === null) return null;
    if (isNarrowed && !targets.includes(part.shape)) return null;
    if (use === 'key') return this.#keyOf(part);
    if (!this.#totals || this.#totals.size > MAX_TOTALS) this.#totals = new Map();
    const path = steps.join();
    const totals = this.#totals.get(path) ?? new Map();
    if (!totals.has(use)) this.#totals.set(path, totals.set(use, use === 'len' ? lengthOf(part) : this.#bitsIn(part)));
    return totals.get(use);
  }

  #keyOf({ shape, value }: Typed): Key | null {
    const bare = bareValue(value);
    return isLeaf(shape) && bare !== null ? shape.keyOf(bare, this.#overflow) : null;
  }

  #bitsIn(typed: Typed): number {
    const { shape, value } = settled(typed);
    if (value instanceof Packed && isUnsigned(value)) return bitsInBytes(value.bytes);
    if (shape.kind === 'bytes') return bitsInBytes(toBytes(value));
    let total = 0;
    spend(1);
    if (shape.kind === 'list') {
      for (const element of this.#elementsOf(value)) total += this.#bitsIn({ shape: shape.element, value: element });
    } else if (shape.kind === 'number') total = popcount((this.#keyOf({ shape, value }) ?? 0) as number);
    return total;
  }
}
