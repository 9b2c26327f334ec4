import { BytelaneError, didYouMean, quote } from '../errors.js';
import type { Node } from './tree.js';

/** Which of the types in a layout's text became the item. */
export interface TypeChoice {
  readonly type: string;
  /** All that `type` could name, in the order of the text. */
  readonly types: readonly string[];
}

const LISTED = 8;
const choices = new WeakMap<Node | BytelaneError, TypeChoice>();

/** For a syntax to call on the item that it has just made, or on its refusal, as another type may do. */
export function recordChoice(item: Node | BytelaneError, choice: TypeChoice): void {
  choices.set(item, choice);
}

/** Nothing where the text names no types. */
export function choiceOf(item: Node | BytelaneError): TypeChoice | undefined {
  return choices.get(item);
}

/** `a, b, c and 12 more`. */
export function listTypes(types: readonly string[]): string {
  return types.slice(0, LISTED).join(', ') + (types.length > LISTED ? ` and ${types.length - LISTED} more` : '');
}

/** The option `type` names what the text does not have. */
export class UnknownType extends BytelaneError {
  constructor(type: string, types: readonly string[]) {
    const advice = didYouMean(type, types) || (types.length > 0 ? `; it has ${listTypes(types)}` : '; leave it out');
    super('BAD_OPTION', `type is ${quote(type)}, but the layout has no such type${advice}`);
  }
}
