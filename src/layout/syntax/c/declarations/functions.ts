import type { Cursor } from '../cursor.js';
import { refuse } from '../refusal.js';
import type { Token } from '../tokens.js';
import { readAttributes } from './attributes.js';
import type { Context } from './context.js';
import { ATTRIBUTE_KEYWORDS, SOFT_STORAGE } from './words.js';

// Functions and initial values take no room, so they are passed over. A class's own can still change its layout.

export function refuseVirtual(token: Token): never {
  return refuse(token, 'virtual adds a hidden pointer that moves every field; keep the data in a plain struct');
}

/** What follows a function's parameters, up to and with its `;` or its body. */
export function passFunction(cursor: Cursor): 'ended' {
  let hasInitializers = false;
  while (!cursor.done && !cursor.sees('}') && !cursor.accept(';')) {
    hasInitializers ||= cursor.sees(':');
    const isBody = cursor.sees('{') && (!hasInitializers || /^[)}]$|^\.\.\.$/.test(cursor.peek(-1).text));
    cursor.skip();
    if (isBody) break;
  }
  return 'ended';
}

/** From a `=` or `{` to the next declarator or the end. A comma within `<…>` is followed by no declarator. */
export function passInitializer({ cursor }: Context): void {
  for (let angles = 0; !cursor.done && !cursor.sees(';') && !cursor.sees('}'); cursor.skip()) {
    if (cursor.sees(',') && (angles <= 0 || /^[=;{[]$/.test(cursor.peek(2).text))) return;
    angles += Number(cursor.sees('<')) - Number(cursor.sees('>')) - 2 * Number(cursor.sees('>>'));
  }
}

const LONGEST_HEAD = 64;

/** How far ahead the keyword `operator` stands in this member. In C, a member or its type may have that name. */
function operatorAhead(context: Context): number | undefined {
  const { cursor } = context;
  const firstOf = (pattern: RegExp, from: number): number => {
    let ahead = from;
    while (ahead < LONGEST_HEAD && !pattern.test(cursor.peek(ahead).text)) ahead++;
    return ahead;
  };
  const ahead = firstOf(/^(?:operator|[;:{}(=]|)$/, 0);
  if (!cursor.sees('operator', ahead) || context.meaningOf(cursor.peek(ahead))) return undefined;
  const isBracketed = cursor.sees('[', ahead + 1) && !cursor.sees(']', ahead + 2);
  const opener = firstOf(/^(?:[;:{}(]|)$/, ahead + 1);
  const isCall =
    cursor.sees('(', opener) && !cursor.sees('*', opener + 1) && !ATTRIBUTE_KEYWORDS.has(cursor.peek(opener - 1).text);
  return isCall && !isBracketed ? ahead : undefined;
}

/** Whether the parameters at the cursor are those of a copy assignment: the class, or a plain reference to it. */
function takesItself(cursor: Cursor, className: string | undefined): boolean {
  const words = cursor.tokens.slice(cursor.index + 1, cursor.after() - 1).map(({ text }) => text);
  return words.includes(className ?? '') && !words.some((word) => /^(?:\*|&&|<|::)$/.test(word));
}

/**
 * Passes over a constructor, a destructor or an operator, if one is next. It is special where it makes its class more
 * than plain data.
 */
export function passMethod(context: Context, className: string | undefined): { isSpecial: boolean } | undefined {
  const { cursor } = context;
  const start = cursor.index;
  if (cursor.sees('<', 1) && cursor.accept('template')) cursor.skipAngles();
  for (readAttributes(context, {}, true); SOFT_STORAGE.has(cursor.peek().text); readAttributes(context, {}, true)) {
    if (cursor.sees('virtual') && !context.meaningOf(cursor.peek())) refuseVirtual(cursor.peek());
    cursor.next();
  }
  const isDestructor = cursor.accept('~') !== undefined;
  let isSpecial = isDestructor || (cursor.peek().text === className && cursor.sees('(', 1) && !cursor.sees('*', 2));
  const ahead = isSpecial ? 0 : operatorAhead(context);
  if (ahead === undefined) {
    cursor.index = start;
    return undefined;
  }
  context.needsCpp();
  cursor.index += ahead + 1;
  const isAssignment = !isSpecial && cursor.sees('=') && cursor.sees('(', 1);
  cursor.skipTo('(', ';');
  isSpecial ||= isAssignment && takesItself(cursor, className);
  passFunction(cursor);
  return { isSpecial: isSpecial && !(cursor.sees('=', -3) && /^(?:default|delete)$/.test(cursor.peek(-2).text)) };
}
