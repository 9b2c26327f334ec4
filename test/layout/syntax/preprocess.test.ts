import { describe, expect, test } from 'vitest';
import { explain, parseLayout } from '../../../src/layout/index.js';
import type { Includes } from '../../../src/layout/syntax/c/options.js';
import { expectMistake, outline } from './helpers.js';

const S = 'struct s { uint8_t a; uint32_t b; };';
const LOOSE = 'a:u8@0 b:u32le@4 =8';
const TIGHT = 'a:u8@0 b:u32le@1 =5';
const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at)).join('\n');
const refusal = (code: string, mentions: string) =>
  expect.objectContaining({ code, message: expect.stringContaining(mentions) });

test.for([
  ['#define F(x, y) x * y', 'F(1 + 2, (3))', 7],
  ['#define CAT(a, b) a##b\n#define N 1\n#define N2 5', 'CAT(N, 2) + CAT(, 3) + CAT(1, 0)', 18],
  ['#define CAT(a, b) a##b\n#define XCAT(a, b) CAT(a, b)\n#define N 1', 'XCAT(N, 2)', 12],
  ['#define STR(x) #x', 'sizeof(STR(a  "b"))', 6],
  ['#define THIRD(a, b, c, ...) c\n#define COUNT(...) THIRD(__VA_ARGS__, 2, 1)', 'COUNT(x) + COUNT(x, y)', 3],
  ['#define SECOND(a, b, ...) b\n#define G(rest...) SECOND(0, ##rest, 4)', 'G() + G(9)', 13],
  ['#define SUM(a, ...) a __VA_OPT__(+ (__VA_ARGS__))', 'SUM(1) * SUM(2, 3)', 5],
  ['enum { A = 2, F = 3 };\n#define A (A + 1)\n#define F(x) x', 'F(F(A)) + F', 6],
  ['#define F(x) x + G\n#define G(x) x', 'F(1)\n(2)', 3],
  ['#define LO\\\nNG \\\n 4', 'LONG', 4],
])('%j expands %j', ([macros, expression, size]) => {
  expect(parseLayout(`${macros}\nstruct s { char a[${expression}]; };`).size).toBe(size);
});

const either = (condition: string) => `struct s {\n${condition}\nchar yes;\n#else\nchar no;\n#endif\n};`;

test.for([
  ['#define V 2\n#if V >= 2 && !defined(_WIN32)', {}, true],
  ["#if 0\n#if x y\n#error don't\n#endif\n#elif -1 > 0u", {}, true],
  ['#if 0x7fffffff + 1 > 0', {}, true],
  ['#if defined(UNKNOWN) && 0', {}, false],
  ["#if L'a' == 97", {}, true],
  ['#undef X\n#ifdef X', {}, false],
  ['#ifdef _MSC_VER\n#define ON_WINDOWS\n#endif\n#ifdef ON_WINDOWS', {}, false],
  ['#if __BYTE_ORDER == __LITTLE_ENDIAN', {}, true],
  ['#if BYTE_ORDER == LITTLE_ENDIAN', { order: 'be' }, false],
  ['#ifdef __BIG_ENDIAN_BITFIELD', { order: 'be' }, true],
  ['#if UINT_MAX == 0xffff && __AVR__', { abi: 'avr' }, true],
  ['#ifdef _WIN64', { abi: 'llp64' }, true],
  ['#if __SIZEOF_POINTER__ == 4 && defined __i386__', { abi: 'i386' }, true],
  ['#if __has_include(<stdint.h>) && __has_attribute(packed)', {}, true],
  ['#if V == 2 && DEBUG && !defined(OLD) && F(1, 2) == 3', { define: 'V=2, DEBUG,!OLD,F(a,b)=a+b' }, true],
  ['#ifdef __linux__', { define: '!__linux__' }, false],
] as const)('%j with %j is %s', ([condition, options, holds]) => {
  expect(outline(either(condition), options)).toBe(`${holds ? 'yes' : 'no'}:i8@0 =1`);
});

describe('a condition on a macro that nothing defines', () => {
  test.for([
    `#ifdef DEBUG\nvoid dump(struct s *);\nstruct log { int a; };\n#endif\n${S}`,
    `${S}\n#if LEVEL > 2\nstruct log { int a; };\n#endif`,
    `#ifndef SMALL\n${S}\n#endif`,
    `#ifndef BOARD\n#error "choose a board"\n#endif\n${S}`,
    '#ifdef OLD\ntypedef unsigned word_t;\n#else\ntypedef uint32_t word_t;\n#endif\nstruct s { uint8_t a; word_t b; };',
    '#ifndef HAS_WORD\ntypedef uint32_t word_t;\n#endif\nstruct s { uint8_t a; word_t b; };',
    '#ifndef word_t\ntypedef uint32_t word_t;\n#endif\nstruct s { uint8_t a; word_t b; };',
    '#if !defined(T)\n#define T uint32_t\n#endif\nstruct s { uint8_t a; T b; };',
    'struct s { uint8_t a;\n#ifdef OLD\n#error no longer\nchar c;\n#endif\nuint32_t b; };',
    `#ifdef ODD\n#pragma pack(push, 1)\n#endif\nstruct t { int a; };\n#ifdef ODD\n#pragma pack(pop)\n#endif\n${S}`,
  ])('is false in %j', (text) => expect(outline(text)).toBe(LOOSE));

  test.for([
    [either('#^ifdef WIDE'), 'define=WIDE, or define=!WIDE'],
    [either('#^if VERSION >= 3'), 'define=VERSION=3'],
    [either('#^if FLAGS & (1 << 4)'), 'FLAGS'],
    [either('#^if defined(A) && B == 7'), 'A and B'],
    [either('#^if ENABLED(THING)'), 'ENABLED'],
    ['struct s { char a;\n#ifdef A\n#^ifdef B\nchar b;\n#endif\n#endif\n};', 'A and B'],
    ['struct s { char a;\n#if V == 1\n#^elif V == 2\nmystery_t b;\n#endif\n};', 'V=2'],
    [
      '#^ifdef BIG\n#define N 9\n#else\n#define N 1\n#endif\n#if N > 1\n#define M 2\n#else\n#define M 1\n#endif\nstruct s { char a[M]; };',
      'BIG',
    ],
    ['#^ifdef BIG\ntypedef long BOOL;\n#endif\nstruct s { BOOL a; };', 'BIG'],
    ['#^ifdef BIG\n#define char short\n#endif\nstruct t { char a; };\nstruct s { struct t t; };', 'BIG'],
    ['enum e { A,\n#^ifdef MORE\nB,\n#endif\nCOUNT };\nstruct s { char a[COUNT]; };', 'MORE'],
    [`#^ifdef WIRE\n#pragma pack(1)\n#endif\nint x;\n${S}`, 'WIRE'],
    [
      '#^ifdef WIRE\n#define P __attribute__((packed))\n#else\n#define P\n#endif\nstruct s { char a; int b; } P;',
      'WIRE',
    ],
    ['#^ifdef NEW\nstruct v2 { int a; };\n#else\nstruct v1 { char a; };\n#endif', 'NEW'],
    [`#^ifdef FEATURE\n${S}\n#endif`, 'define=FEATURE'],
    ['#^if defined(A)\n#define N 1\n#endif\nstruct s { char a[N]; };', 'define=A'],
  ])('is refused in %j', ([marked, mentions]) => expectMistake(marked, mentions));
});

test.for([
  [`#warning it's old\n#pragma GCC visibility push(default)\n#line 7\n#\n${S}`, LOOSE],
  [`_Pragma("pack(push, 1)") ${S} _Pragma("pack(pop)")`, TIGHT],
  [`#define PACK(d) __pragma(pack(push, 1)) d __pragma(pack(pop))\nPACK(${S})`, TIGHT],
  [`#pragma pack(push, 3)\nstruct t { int a; };\n#pragma pack(pop)\n${S}`, LOOSE],
  [`BEGIN_PACKED\nstruct t { int a; };\nEND_PACKED\n${S}`, LOOSE],
  [`# 1 "s.h"\n${S}\n# 1 "other.h" 1 3\nstruct other { int a; };\n# 3 "s.h" 2`, LOOSE],
])('%j', ([text, expected]) => expect(outline(text)).toBe(expected));

test('a type in a branch that known macros skip is shown there', () => {
  expectMistake(`#^ifdef __USE_GNU\n${S}\n#endif`, 'set __USE_GNU with define', { type: 'struct s' });
});

test('pack stands for a pragma above the text, also for a push that was cut off', () => {
  expect(outline(`${S}\n#pragma pack(pop)`, { pack: 1 })).toBe(TIGHT);
  expect(outline(`#pragma pack()\n${S}`, { pack: 1 })).toBe(LOOSE);
});

test.for([
  [`#pragma ^scalar_storage_order big-endian\n${S}`, 'only pack'],
  [`#pragma pack(^3)\n${S}`, '1, 2, 4'],
  [`${S}\n#pragma pack(^pop)`, 'no push'],
  [`#define V 3\n#if V > 2\n#^error too new\n#endif\n${S}`, 'too new'],
  [`#^if 0\n${S}`, 'never ends'],
  [`#^else\n${S}`, 'no #if'],
  [`#if 1 ^2\n#endif\n${S}`, 'end of the condition'],
  ['#define F(a, b) a\nstruct s { char a[^F(1)]; };', 'takes 2 arguments'],
  [`${S} ^/* open`, 'never ends'],
  ['# ^my layout\na: u8', '//'],
])('refuses %j', ([marked, mentions]) => expectMistake(marked, mentions));

test.for(['1A', 'A B', '!A=1', 'A=/*'])('define=%s is a wrong option', (define) => {
  expect(() => parseLayout(S, { define })).toThrow(refusal('BAD_OPTION', 'define takes'));
});

describe('includes', () => {
  const among =
    (files: Record<string, string>): Includes =>
    ({ name }) =>
      name in files ? { path: name, text: files[name] } : undefined;

  test('give types and macros, but not the item or the list of types', () => {
    const includes = among({
      'a.h': '#pragma once\n#include "b.h"\nstruct head { word_t w; };',
      'b.h': '#ifndef B_H\n#define B_H\n#include "a.h"\n#define N 2\ntypedef short word_t;\n#endif',
      'late.h': 'struct late { int a; };',
    });
    const text =
      '#define B <b.h>\n#include "a.h"\n#include B\n#include "gone.h"\nstruct s { struct head h[N]; };\n#include "late.h"';
    expect(explain(parseLayout(text, { includes }))).toEqual({
      size: 4,
      fields: [{ path: 'h', type: 'struct[2]', offset: 0, size: 4 }],
    });
    expect(outline(text, { includes, type: 'head' })).toBe('w:i16le@0 =2');
  });

  test("a system header's own reserved names are undefined, unless a file is missing", () => {
    const includes = among({ 'sys.h': either('#ifdef __SYS_WIDE') });
    expect(outline('#include <sys.h>', { includes })).toBe('no:i8@0 =1');
    expectMistake('#include <gone.h>\n#^include <sys.h>', '__SYS_WIDE', { includes });
    expectMistake('#^include "sys.h"', '__SYS_WIDE', { includes });
  });

  test('are read again once they change', () => {
    const text = '#include "n.h"\nstruct s { char a[N]; };';
    const sizes = [1, 2].map((n) => parseLayout(text, { includes: among({ 'n.h': `#define N ${n}` }) }).size);
    expect(sizes).toEqual([1, 2]);
  });

  test('a fault in one is shown at the #include', () => {
    const includes = among({ 'a.h': '\nstruct t { mystery_t m; };' });
    expectMistake('\n#^include "a.h"\nstruct s { struct t t; };', 'in a.h, line 2: unknown type', { includes });
  });

  test.for([
    ['itself', { 'a.h': '#include "a.h"' }, '200 deep'],
    [
      'doubling files',
      Object.fromEntries(
        Array.from({ length: 60 }, (_, at) => [
          `${'a'.repeat(at + 1)}.h`,
          `#include "${'a'.repeat(at + 2)}.h"\n`.repeat(2),
        ]),
      ),
      'steps',
    ],
  ] as const)('a file that includes %s is too large', ([, files, limit]) => {
    expect(() => parseLayout(`#include "a.h"\n${S}`, { includes: among(files) })).toThrow(refusal('TOO_LARGE', limit));
  });
});

test.for([
  ['macros that double', `#define M0\n${lines(60, (at) => `#define M${at + 1} M${at} M${at}`)}\nM60`, '131,072 tokens'],
  ['arguments that double', `#define D(x) x x\n${'D('.repeat(60)}a${')'.repeat(60)}`, '131,072 tokens'],
  [
    'a name that doubles',
    `#define P(x) x##x\n#define D(x) P(x)\n${'D('.repeat(60)}a${')'.repeat(60)}`,
    '131,072 tokens',
  ],
  ['text that doubles', `#define Q(x) #x\n#define D(x) Q(x)\n${'D('.repeat(60)}"a"${')'.repeat(60)}`, '131,072 tokens'],
  ['nested arguments', `#define F(x) x\n${'F('.repeat(200)}a${')'.repeat(200)}`, '128 deep'],
  ['nested conditions', '#if 1\n'.repeat(300), '200 deep'],
  ['many doubts', `struct s { int a\n${lines(2000, (at) => `#ifdef M${at}\n;\n#endif`)}\n; };`, 'steps'],
])('%s end at a limit', ([, text, limit]) => expect(() => parseLayout(text)).toThrow(refusal('TOO_LARGE', limit)));

test('a macro with two parameters of one name is refused', () => {
  expect(() => parseLayout(`#define F(a, b, a) a\nF(1, 2)\n${S}`)).toThrow(refusal('BAD_LAYOUT', 'two parameters'));
});
