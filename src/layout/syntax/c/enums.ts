import { enumNode } from '../../build.js';
import type { ScalarNode } from '../../tree.js';
import { fail, type Token } from '../source.js';
import { type Attributes, readAttributes } from './attributes.js';
import { readName } from './declarators.js';
import { converted, fits, INT, type Integer, readExpression, type Surroundings } from './expression.js';
import { type Complete, integerKind, numberType } from './types.js';

interface EnumSurroundings extends Surroundings {
  readonly constants: Map<string, Integer>;
}

function readEnumerators(around: EnumSurroundings): Map<string, bigint> {
  const { cursor, constants } = around;
  const names = new Map<string, bigint>();
  let next: Integer = converted(0n, INT);
  do {
    const name = readName(around, 'a name for a value of the enum');
    if (constants.has(name.text)) fail(name, `${name.text} is already a value of an enum; rename one`);
    readAttributes(around);
    const given = cursor.accept('=') ? readExpression(around) : next;
    const constant = fits(given.value, INT) ? converted(given.value, INT) : given;
    constants.set(name.text, constant);
    names.set(name.text, constant.value);
    next = { ...constant, value: constant.value + 1n };
  } while (cursor.accept(',') && !cursor.sees('}'));
  cursor.expect('}', 'or a comma after a value of the enum');
  return names;
}

/** What follows an enum's `{`. `fixed` is the type after its colon, as in `enum mode : uint8_t`. */
export function readEnum(
  around: EnumSurroundings,
  opener: Token,
  before: Attributes,
  fixed: Complete | undefined,
): Complete {
  const names = readEnumerators(around);
  const { packed, alignments } = readAttributes(around, before);
  if (alignments.length > 0) fail(opener, 'aligned is not supported on an enum; put it on the member');
  if (fixed && (fixed.node.kind !== 'scalar' || !/int/.test(integerKind(fixed) ?? ''))) {
    fail(opener, 'the type of an enum must be an integer, such as uint8_t');
  }
  const values = [...names.values()];
  const signed = fixed ? integerKind(fixed) === 'int' : values.some((value) => value < 0n);
  const sizes = fixed ? [fixed.size] : packed ? [1, 2, 4, 8] : [4, 8];
  const size = sizes.find((bytes) => values.every((value) => fits(value, { bits: bytes * 8, signed })));
  if (!size) fail(opener, 'the values of this enum do not fit its type; check them');
  for (const [name, value] of names) {
    if (!fits(value, INT)) around.constants.set(name, { value, bits: size * 8, signed });
  }
  const base = numberType(signed ? 'int' : 'uint', size, around.target);
  return { ...base, node: enumNode(base.node as ScalarNode, names) };
}
