import { fail, type Token } from '../source.js';
import { skipParentheses } from './attributes.js';
import { readExpression, type Surroundings } from './expression.js';
import { refuseUnsupported } from './foreign.js';
import { arrayType, type CType, complete, pointerType } from './types.js';

export const QUALIFIER = /^(?:const|volatile|(?:__)?restrict(?:__)?|__extension__|__volatile__)$/;
export const TYPE_KEYWORD = /^(?:void|char|short|int|long|float|double|signed|unsigned|_Bool)$/;
const OTHER_KEYWORD = /^(?:struct|union|enum|typedef|extern|static|sizeof|__attribute(?:__)?)$/;

export function isName({ kind, text }: Token): boolean {
  return kind === 'word' && ![/^\d/, QUALIFIER, TYPE_KEYWORD, OTHER_KEYWORD].some((pattern) => pattern.test(text));
}

export function readName({ cursor }: Surroundings, expected: string): Token {
  return isName(cursor.peek()) ? cursor.next() : cursor.refuse(expected);
}

export interface Declarator {
  readonly name: Token | undefined;
  /** Makes the declared type from that of the specifiers. */
  derive(base: CType): CType;
}

type Derivation = Declarator['derive'];

function readSuffix(around: Surroundings): Derivation | undefined {
  const { cursor, target } = around;
  if (skipParentheses(cursor)) return () => ({ name: 'a function' });
  const opener = cursor.accept('[');
  if (!opener) return undefined;
  const length = cursor.sees(']') ? undefined : readExpression(around).value;
  cursor.expect(']', 'after the length of the array');
  return (element) => arrayType(complete(element, opener), length, target, opener);
}

/** The part of a declaration around its name, such as `*name[3]` or `(*name)(int)`. The name may be missing. */
export function readDeclarator(around: Surroundings): Declarator {
  const { cursor, target } = around;
  let isPointer = false;
  while (cursor.sees('*') || (isPointer && QUALIFIER.test(cursor.peek().text))) {
    cursor.next();
    isPointer = true;
  }
  if (cursor.sees('&')) fail(cursor.peek(), 'C++ references are not supported; use a pointer');
  let inner: Declarator | undefined;
  if (cursor.accept('(')) {
    inner = around.nested(() => readDeclarator(around));
    cursor.expect(')', 'after the name');
  }
  const name = inner ? inner.name : isName(cursor.peek()) ? cursor.next() : undefined;
  if (name?.text.startsWith('__int')) refuseUnsupported(name);
  const suffixes: Derivation[] = [];
  for (let suffix = readSuffix(around); suffix; suffix = readSuffix(around)) suffixes.push(suffix);
  const derive: Derivation = (base) => {
    const type = suffixes.reduceRight((element, suffix) => suffix(element), isPointer ? pointerType(target) : base);
    return inner ? inner.derive(type) : type;
  };
  return { name, derive };
}
