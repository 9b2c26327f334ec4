import { alternativesOf, isRow, memberNamed, type Shape } from '../shape.js';
import type { Expression, Reference, ValueType } from './tree.js';

/** What the first name of a path stands for: these steps into a value of this shape. */
export interface Head {
  readonly shape: Shape;
  readonly steps: readonly string[];
  readonly isOptional?: boolean;
}

/** The names that an expression can use. */
export interface Names {
  find(name: string): Head | undefined;
  all(): string[];
  /** Gives a path that starts with this name its variable. */
  bind(name: string, reference: Omit<Reference, 'variable'>): Reference;
  /** Counts work, and throws where there has been too much. */
  spend(work: number): void;
}

/** For `until` and `where`: the fields of a value, in any of its branches, and the value itself as `value`. */
export function memberHeads(shape: Shape): Map<string, Head> {
  const names = alternativesOf(shape).flatMap((each) => (isRow(each) ? each.members.map(({ name }) => name) : []));
  return new Map([
    ['value', { shape, steps: [] }],
    ...names.map((name): [string, Head] => [name, { shape, steps: [name] }]),
  ]);
}

/** Where a path has led so far. */
export interface Reach {
  /** One for each branch that has the path. */
  readonly shapes: readonly Shape[];
  /** The value may not be there. */
  readonly mayLack: boolean;
}

export function reachOf({ shape, isOptional = false }: Head): Reach {
  return { shapes: alternativesOf(shape), mayLack: isOptional };
}

/** A type that is still being parsed is taken to have any path. */
export function stepInto({ shapes, mayLack }: Reach, step: string | Expression): Reach {
  const index = typeof step !== 'string' && step.op === 'literal' ? (step.value as number) : undefined;
  let lacks = mayLack;
  const parts = shapes.flatMap((shape): Shape[] => {
    if (shape.kind === 'list' && typeof step !== 'string') {
      const isKnown = index !== undefined && shape.length !== null;
      lacks ||= !isKnown || index >= shape.length;
      return isKnown && index >= shape.length ? [] : [shape.element];
    }
    const name = typeof step === 'string' ? step : String(index);
    const member = shape.kind === 'record' ? memberNamed(shape, name) : undefined;
    lacks ||= !member || member.isOptional;
    return member ? [member.shape] : shape.kind === 'repeat' ? [shape] : [];
  });
  return { shapes: [...new Set(parts)].flatMap(alternativesOf), mayLack: lacks };
}

export function kindOfValue(shape: Shape): ValueType['kind'] {
  if (shape.kind !== 'number') return shape.kind === 'repeat' ? 'mixed' : 'text';
  if (shape.type.kind === 'bool') return 'bool';
  return shape.range || shape.isWhole ? 'integer' : 'float';
}

/** The kind that takes in all of these. */
export function commonKind(kinds: readonly ValueType['kind'][]): ValueType['kind'] {
  if (kinds.every((kind) => kind === kinds[0])) return kinds[0];
  if (kinds.includes('text') || kinds.includes('mixed')) return 'mixed';
  return kinds.includes('float') ? 'float' : 'integer';
}
