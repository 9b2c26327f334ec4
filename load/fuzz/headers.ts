import { deepStrictEqual, ok } from 'node:assert';
import { BytelaneError } from '../../src/errors.js';
import { explain, parseLayout } from '../../src/layout/index.js';
import { withoutIncludes } from '../../src/layout/syntax/c/index.js';
import { ABIS, type Includes } from '../../src/layout/syntax/c/options.js';
import { makeClasses, makeSharpStructs } from '../../test/generators/classes.js';
import type { Dice } from '../../test/generators/dice.js';
import type { Target } from './targets.js';
import { garbled } from './words.js';

const MACROS: readonly string[] = ['A', 'B', 'C', 'F', 'G', 'UNKNOWN'];
const FILES: readonly string[] = ['a.h', 'b.h'];
const OPERATORS: readonly string[] = ['+', '*', '/', '<<', '==', '>', '&&', '||', '##', ',', ''];
const VOCABULARY = `struct union enum class typedef using namespace template virtual static const public operator sizeof
  __attribute__ aligned packed PACKED _Pragma __VA_OPT__ defined fixed record StructLayout :: ## # < > ~ { } ( ) [ ]`;

/** Mostly an integer, made of macros that use each other. `names` are the parameters at hand. */
function expression(dice: Dice, names: readonly string[], depth: number): string {
  const inner = (): string => expression(dice, names, depth - 1);
  if (depth === 0 || dice.oneIn(3)) return dice.pick(['1', '2', '0', 'A', 'B', ...names, ...names, dice.pick(MACROS)]);
  return dice.pick([
    () => `${inner()} ${dice.pick(OPERATORS)} ${inner()}`,
    () => `(${inner()} + ${inner()})`,
    () => `F(${inner()})`,
    () => `G(${inner()}, ${inner()})`,
    () => `sizeof(#${dice.pick([...names, 'x'])})`,
  ])();
}

/** Directives around what `code` gives. */
function lines(dice: Dice, code: () => string, depth: number): string {
  const inner = (): string => lines(dice, code, depth - 1);
  const condition = (): string =>
    dice.pick([`if ${expression(dice, [], 2)}`, `ifdef ${dice.pick(MACROS)}`, `if !defined(${dice.pick(MACROS)})`]);
  const makers = [
    code,
    code,
    () => `#define ${dice.pick(['A', 'B', 'C'])} ${expression(dice, [], 2)}`,
    () => `#define F(x) ${expression(dice, ['x'], 2)}`,
    () => `#define G(x, ...) ${expression(dice, ['x', '__VA_ARGS__', '__VA_OPT__(x)'], 2)}`,
    () => `#undef ${dice.pick(MACROS)}`,
    () => `#include "${dice.pick(FILES)}"`,
    () => `#pragma ${dice.pick(['once', 'pack(1)', 'pack(push, 2)', 'pack(pop)', 'pack()'])}`,
  ];
  const groups = [
    () => `#${condition()}\n${inner()}\n#endif`,
    () => `#${condition()}\n${inner()}\n#el${condition()}\n${inner()}\n#else\n${inner()}\n#endif`,
  ];
  return dice.list(dice.int(0, 4), () => dice.pick(depth > 0 ? [...makers, ...groups] : makers)()).join('\n');
}

/** The promises: every header ends soon, a limit is named, and the text that a feed hands out reads the same. */
export const preprocessor: Target = (dice) => {
  let names = 0;
  const member = (): string => `${dice.pick(['char', 'int'])} m${names++}[${expression(dice, [], 1)}];`;
  const other = (): string => `struct t${names++} { ${member()} };`;
  const files = Object.fromEntries(FILES.map((name) => [name, lines(dice, () => '', 1)]));
  const start = '#define A 1\n#define B 2\n#define F(x) x\n#define G(x, ...) x';
  const sound = `${start}\n${lines(dice, other, 2)}\nstruct s { char first;\n${lines(dice, member, 2)}\n};`;
  const isGarbled = dice.oneIn(3);
  const text = isGarbled ? garbled(dice, sound, `${sound} ${VOCABULARY}`) : sound;
  const options = { define: dice.pick(['', '!UNKNOWN,!C', 'UNKNOWN=3,C']), abi: dice.pick(ABIS) };
  const includes: Includes = ({ name }) => (FILES.includes(name) ? { path: name, text: files[name] } : undefined);
  const run = (): boolean => {
    let explained: object;
    try {
      explained = explain(parseLayout(text, { ...options, includes }));
    } catch (error) {
      if (error instanceof BytelaneError && error.code === 'TOO_LARGE') ok(/\d/.test(error.detail), error.detail);
      throw error;
    }
    if (isGarbled) return true;
    const standalone = withoutIncludes(text, { ...options, includes });
    // A refusal would pass for an answer, but here it breaks the promise.
    const again = (): object | string => {
      try {
        return explain(parseLayout(standalone, options));
      } catch (error) {
        return String(error);
      }
    };
    deepStrictEqual(again(), explained);
    return true;
  };
  return { input: { text, files, ...options }, run };
};

export const classes: Target = (dice) => {
  const { text: sound } = dice.pick([makeClasses, makeSharpStructs])(dice, 'space');
  const text = garbled(dice, sound, `${sound} ${VOCABULARY}`);
  const abi = dice.pick(ABIS);
  return { input: { text, abi }, run: () => explain(parseLayout(text, { abi })).size !== undefined };
};
