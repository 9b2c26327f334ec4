import { extendPath, type PathPart } from '../../bytes/fault.js';
import { listIn } from '../../formats/preview.js';
import { elementsOf, getField, settled, type Typed } from '../../layout/index.js';
import { isWithin, stepsOf } from './columns.js';

/** A line of an item's tree. */
export interface Twig {
  readonly path: string;
  readonly steps: readonly PathPart[];
  readonly typed: Typed;
  /** Undefined for a value without parts. */
  readonly isOpen?: boolean;
  /** For a line that stands for so many elements which are not listed. Its path is that of the nearest. */
  readonly unlisted?: number;
}

/** A long array lists so many elements, around the selected one. */
const PAGE = 50;
const MOST_TWIGS = 5000;

/** The members that a value has, or its elements from `from` on. */
export function* partsOf(typed: Typed, from = 0): Generator<[PathPart, Typed]> {
  const { shape, value } = typed;
  if (value === undefined || value === null) return;
  if (shape.kind === 'list') {
    let index = from;
    for (const element of elementsOf(value, from)) yield [index++, settled({ shape: shape.element, value: element })];
  }
  if (shape.kind !== 'record') return;
  for (const member of shape.members) {
    const part = getField(value as object, member.name);
    if (part !== undefined) yield [member.key, settled({ shape: member.shape, value: part })];
  }
}

/** Structs are open, and arrays where they hold the selected value, unless `chosen` says otherwise. */
export function twigsOf(item: Typed, selected: string | undefined, chosen: ReadonlyMap<string, boolean>): Twig[] {
  const twigs: Twig[] = [];
  const wanted = stepsOf(selected ?? '');
  const addParts = (typed: Typed, path: string, steps: readonly PathPart[]): void => {
    const length = listIn(typed)?.list.length;
    const index = selected !== undefined && isWithin(selected, path) ? Number(wanted[steps.length]) || 0 : 0;
    const from = length === undefined ? 0 : index - (index % PAGE);
    const addUnlisted = (at: number, unlisted: number): void => {
      if (unlisted > 0) twigs.push({ path: extendPath(path, at), steps: [...steps, at], typed, unlisted });
    };
    addUnlisted(from - 1, from);
    for (const [step, part] of partsOf(typed, from)) {
      if (twigs.length >= MOST_TWIGS || (length !== undefined && step === from + PAGE)) break;
      add(part, extendPath(path, step), [...steps, step]);
    }
    addUnlisted(from + PAGE, (length ?? 0) - from - PAGE);
  };
  const add = (typed: Typed, path: string, steps: readonly PathPart[]): void => {
    const [first] = partsOf(typed);
    const holdsSelected = selected !== undefined && selected !== path && isWithin(selected, path);
    const isMember = typed.shape.kind === 'record' && typeof steps.at(-1) === 'string';
    const isOpen = first && (holdsSelected || (chosen.get(path) ?? isMember));
    twigs.push({ path, steps, typed, isOpen });
    if (isOpen) addParts(typed, path, steps);
  };
  const whole = settled(item);
  if (whole.shape.kind === 'record' || whole.shape.kind === 'list') addParts(whole, '', []);
  else add(whole, '', []);
  return twigs;
}
