import { attempt, insist, Refusal, refuse } from '../refusal.js';
import type { Token } from '../tokens.js';
import { arrayType, deferred, FUNCTION, pointerType, sized, type Type } from '../types.js';
import { type Attributes, attributed, readAttributes, seesAttribute } from './attributes.js';
import { readInteger } from './constants.js';
import type { Context } from './context.js';
import { isName, QUALIFIERS } from './words.js';

export interface Declarator {
  readonly name: Token | undefined;
  /** Makes the declared type from that of the specifiers. */
  derive(base: Type): Type;
}

type Derivation = Declarator['derive'];

/** As in GCC, `packed` does nothing to a type that is already defined, and `aligned` leaves its size as it is. */
export function withAttributes(context: Context, type: Type, attributes: Attributes, token: Token): Type {
  const { last, mode, refusal } = attributes;
  if (last === undefined && mode === undefined && !refusal) return type;
  return deferred(
    attempt(() => {
      const plain = attributed(context, sized(type, token), attributes, token);
      return { ...plain, align: last ?? plain.align };
    }),
  );
}

function readLength(context: Context): bigint | undefined {
  const { cursor } = context;
  const length = cursor.sees(']') ? undefined : readInteger(context).value;
  cursor.expect(']', 'after the length of the array');
  return length;
}

function readSuffix(context: Context): Derivation | undefined {
  const { cursor } = context;
  const opener = cursor.peek();
  if ((opener.text !== '(' && opener.text !== '[') || seesAttribute(context)) return undefined;
  const start = cursor.index++;
  const length = opener.text === '[' ? attempt(() => readLength(context)) : undefined;
  cursor.index = start;
  cursor.skip();
  if (opener.text === '(') return () => FUNCTION;
  const arrayOf = (type: Type): Type => {
    const element = sized(type, opener);
    if (element.size % element.align !== 0) {
      refuse(
        opener,
        `elements of ${element.size} bytes cannot each be aligned to ${element.align}; wrap them in a struct`,
      );
    }
    return arrayType(element, insist(length), opener);
  };
  return (element) => deferred(attempt(() => arrayOf(element)));
}

/** Any stars and ampersands, as the type that the last of them makes. */
function readPointer(context: Context): Type | undefined {
  const { cursor, target } = context;
  let type: Type | undefined;
  for (;;) {
    const token = cursor.peek();
    if (cursor.accept('*')) type = pointerType(target);
    else if (cursor.accept('&') ?? cursor.accept('&&')) {
      type = deferred(new Refusal(token, 'C++ references are not supported; use a pointer'));
    } else if (type && QUALIFIERS.has(token.text)) cursor.next();
    else if (type && seesAttribute(context))
      type = withAttributes(context, type, readAttributes(context, {}, true), token);
    else return type;
  }
}

/** The part of a declaration around its name, such as `*name[3]` or `(*name)(int)`. The name may be missing. */
export function readDeclarator(context: Context): Declarator {
  const { cursor } = context;
  const pointer = readPointer(context);
  let inner: Declarator | undefined;
  if (cursor.accept('(')) {
    // A calling convention, as in `void (WINAPI *callback)(void)`.
    if (isName(cursor.peek()) && cursor.sees('*', 1)) cursor.next();
    inner = cursor.nested(() => readDeclarator(context));
    cursor.expect(')', 'after the name');
  }
  const name = inner ? inner.name : isName(cursor.peek()) ? cursor.next() : undefined;
  const suffixes: Derivation[] = [];
  for (let suffix = readSuffix(context); suffix; suffix = readSuffix(context)) suffixes.push(suffix);
  const derive: Derivation = (base) => {
    const type = suffixes.reduceRight((element, suffix) => suffix(element), pointer ?? base);
    return inner ? inner.derive(type) : type;
  };
  return { name, derive };
}
