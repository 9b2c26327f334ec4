import { converted, fits, type Integer } from '../expression.js';
import { attempt, insist, Refusal, refuse } from '../refusal.js';
import type { Token } from '../tokens.js';
import { isIntegral, type NumberType, numberType, type Sized, sized, type Type } from '../types.js';
import { type Attributes, attributed, readAttributes } from './attributes.js';
import { readInteger } from './constants.js';
import type { Context } from './context.js';
import type { Scope } from './scope.js';
import { isName } from './words.js';

export interface EnumRules {
  readonly attributes: Attributes;
  /** `enum class`, whose names stay inside it. */
  readonly isScoped: boolean;
  /** The type after its colon, as in `enum mode : uint8_t`. */
  readonly base: Type | undefined;
}

export function sizedEnum(context: Context, names: ReadonlyMap<string, bigint>, rules: EnumRules, token: Token): Sized {
  const { target } = context;
  const { attributes, isScoped, base } = rules;
  if (attributes.largest) refuse(token, 'aligned is not supported on an enum; put it on the member');
  const fixed = base ? sized(base, token) : isScoped ? numberType('int', target.int, target) : undefined;
  if (fixed && !isIntegral(fixed)) refuse(token, 'the type of an enum must be an integer, such as uint8_t');
  const values = [...names.values()];
  const signed = fixed ? fixed.kind === 'int' : values.some((value) => value < 0n);
  const least = attributes.packed || target.hasShortEnums ? 1 : target.int;
  const sizes = fixed ? [fixed.size] : [1, 2, 4, 8].filter((bytes) => bytes >= least);
  const size = sizes.find((bytes) => values.every((value) => fits(value, { bits: bytes * 8, signed })));
  if (!size) refuse(token, 'the values of this enum do not fit its type; check them');
  const type: NumberType = { ...numberType(signed ? 'int' : 'uint', size, target), order: fixed?.order };
  return attributed(context, names.size > 0 ? { ...type, names } : type, attributes, token);
}

/** From an enum's `{` on. A value that cannot be worked out leaves the other constants usable. */
export function readEnum(context: Context, scope: Scope, rules: EnumRules): Sized | Refusal {
  const { cursor, origin, target } = context;
  const opener = cursor.expect('{', 'after enum');
  const int = { bits: target.int * 8, signed: true };
  const homes = rules.isScoped ? [scope] : [scope, context.scope];
  const declare = (name: string, value: Integer | Refusal): void => {
    for (const home of homes) home.names.set(name, { form: 'constant', value, origin, file: opener.file });
  };
  const readValue = (name: Token, next: Integer | Refusal): Integer => {
    const before = homes[homes.length - 1].names.get(name.text);
    if (before?.form === 'constant' && before.file === opener.file) {
      refuse(name, `${name.text} is already a value of an enum; rename one`);
    }
    readAttributes(context);
    const given = cursor.accept('=') ? context.within(scope, () => readInteger(context)) : insist(next);
    if (!cursor.sees(',') && !cursor.sees('}')) cursor.refuse('"}" or a comma after a value of the enum');
    return fits(given.value, int) ? converted(given.value, int) : given;
  };
  const names = new Map<string, bigint>();
  let next: Integer | Refusal = converted(0n, int);
  let refusal: Refusal | undefined;
  while (!cursor.sees('}') && !cursor.done) {
    const start = cursor.index;
    const name = isName(cursor.peek()) ? cursor.next() : undefined;
    const value: Integer | Refusal = attempt(() =>
      name ? readValue(name, next) : cursor.refuse('a name for a value of the enum'),
    );
    if (name) declare(name.text, value);
    if (value instanceof Refusal) {
      refusal ??= value;
      cursor.index = start;
      cursor.skipTo(',');
    } else if (name) names.set(name.text, value.value);
    next = value instanceof Refusal ? value : { ...value, value: value.value + 1n };
    cursor.accept(',');
  }
  if (!cursor.accept('}')) refuse(opener, 'this "{" is never closed; add "};"');
  const attributes = readAttributes(context, rules.attributes);
  const type = refusal ?? attempt(() => sizedEnum(context, names, { ...rules, attributes }, opener));
  if (type instanceof Refusal || type.form !== 'number') return type;
  for (const [name, value] of names) {
    if (!fits(value, int)) declare(name, { value, bits: type.size * 8, signed: type.kind === 'int' });
  }
  return type;
}
