import { expect, test } from 'vitest';
import { parseLayout } from '../../../src/layout/syntax/index.js';
import { expectMistake, outline } from './helpers.js';

// test/system/gcc.test.ts holds placement to GCC itself. These are about what people paste.

const HEADER = `/* sensor.h */
#if !defined(SENSOR_H)
#define SENSOR_H
#pragma once
#include <stdint.h>
#ifdef __cplusplus
extern "C" {
#endif
#define PACKED __attribute__((__packed__))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define VERSION "1.0"
#define AXES \\
  (1u + 2)
typedef struct sample sample_t;
typedef enum { IDLE, RUN = 1 << 2, } PACKED state_t;
struct PACKED sample { state_t state; const volatile int16_t acc[AXES], *next; };
typedef struct {
  sample_t last; // it's packed
  void (*done)(void *context, int (*other)(void));
  union { float f; struct { BYTE low, high; }; };
  char names[2][4];
} report_t, *report_ptr;
extern const report_t reports[];
int sensor_read(report_t *out) __attribute__((nonnull(1)));
#ifdef __cplusplus
}
#endif
#endif /* SENSOR_H */
`;

test.for(['\n', '\r\n', '\r'])('a whole header with the line end %j', (lineEnd) => {
  expect(outline(HEADER.replaceAll('\n', lineEnd))).toBe(
    'last.state:u8@0 last.acc:i16le[3]@1 last.next:u64le@7 done:u64le@16 f:f32le@24 low:u8@24 high:u8@25 names:latin1[2][4]@28 =40',
  );
});

test.for([
  ['lp64', 'a:i64le@0 b:u64le@8 c:u64le@16 d:u32le@24 e:f64le@32 =40'],
  ['llp64', 'a:i32le@0 b:u64le@8 c:u64le@16 d:u32le@24 e:f64le@32 =40'],
  ['ilp32', 'a:i32le@0 b:u32le@4 c:u32le@8 d:u32le@12 e:f64le@16 =24'],
] as const)('sizes on %s', ([abi, expected]) => {
  expect(outline('struct s { long a; size_t b; struct s *c; DWORD d; double e; };', { abi })).toBe(expected);
});

test.for([
  [
    'struct s { char a; signed char b[2]; uint8_t c[2]; _Bool d; BOOL e }',
    'a:i8@0 b:i8[2]@1 c:u8[2]@3 d:bool@5 e:i32le@8 =12',
  ],
  ['struct s { int n; char c; short v[]; };', 'n:i32le@0 c:i8@4 v:i16le[]@6 =null'],
  ['struct s { int a : 3, : 0, b : 9; };', 'a:i3@0 b:i9@4 =8'],
  ['struct s { int (*a)[3], *b[2]; };', 'a:u64le@0 b:u64le[2]@8 =24'],
  ['struct a { char x; }; struct b { a first; enum e : uint16_t { A } e; };', 'first.x:i8@0 e:u16le@2 =4'],
  ['typedef unsigned short BOOL; struct s { BOOL a; WCHAR b[2]; };', 'a:u16le@0 b:utf16le[2]@2 =6'],
  ['typedef struct { char a; int b; } s __attribute__((packed));', 'a:i8@0 b:i32le@4 =8'],
  ['struct __attribute__((aligned(8))) s { char a; } __attribute__((aligned(2)));', 'a:i8@0 =2'],
  ['struct s { char a; // C:\\\n int b;\n uint_fast16_t c; };', 'a:i8@0 c:u64le@8 =16'],
  ['#include <pshpack2.h>\nstruct s { char a; int b; };\n#include <poppack.h>', 'a:i8@0 b:i32le@2 =6'],
  ['#pragma pack(1)\n#pragma pack()\nstruct s { char a; int b; };', 'a:i8@0 b:i32le@4 =8'],
  [
    '#pragma pack(2)\n#pragma pack(push,x,1)\n#pragma pack(push)\n#pragma pack(pop,x)\nstruct s { char a; int b; };',
    'a:i8@0 b:i32le@2 =6',
  ],
  ['#define N 1\n#ifndef N\n#define N 2\n#endif\nstruct s { char a[N]; };', 'a:latin1[1]@0 =1'],
  ['#ifndef G\n#include <stdint.h>\n#define G\nstruct s { char a; };\n#endif', 'a:i8@0 =1'],
  ['struct s { FILE *f; };\nesp_err_t start(struct s *p) __attribute__((weak));\nFILE *log_of(void);', 'f:u64le@0 =8'],
  ['typedef struct { char a; } PACKET; struct s { PACKET BATTERY_PACK; } pack;', 'BATTERY_PACK.a:i8@0 =1'],
  ['#define a a\n#define int char\n#undef int\nstruct s { int a; };', 'a:i32le@0 =4'],
])('%j', ([text, expected]) => expect(outline(text)).toBe(expected));

test('order is little-endian unless given', () => {
  expect(outline('struct s { short a; };', { order: 'be' })).toBe('a:i16be@0 =2');
});

test.for([
  ['SUM * 2', 8],
  ['010 + 0x10 + 0b11 + 1UL', 28],
  ['-7 / 2 + -7 % 2 + 10', 6],
  ['~0u >> 28', 15],
  ['-1 < 1u ? 1 : 2', 2],
  ['1 | 2 ^ 7 & 12', 7],
  ['!0 + (2 >= 2) + (1 && 0) + (0 || 3)', 3],
  ["'a' - '\\n'", 87],
  ["'AB'", 0x4142],
  ['(uint8_t)-1 + sizeof(long[2])', 271],
  ['LAST', 6],
])('works out %s', ([expression, size]) => {
  const text = `#define SUM 2 + 3\nenum { FIRST = 5, LAST }; struct s { char a[${expression}]; };`;
  expect(parseLayout(text).size).toBe(size);
});

test.for([
  ['struct s { ^uint23_t a; };', 'did you mean uint'],
  ['struct s {\n  ^mystery_t a;\n};', 'mystery_t'],
  ['struct s { ^a: u8 }', 'type comes first'],
  ['struct s { int a ^int b; };', '";"'],
  ['struct s ^{ int a;', 'never closed'],
  ['struct s { int a; }; struct ^s { int b; };', 'twice'],
  ['struct s { int a; }; union ^s b;', 'already declared'],
  ['struct s { struct s ^a; };', 'no known size'],
  ['struct s { int ^f(void); };', 'a function'],
  ['struct s { int a; ^union { char a; }; };', 'already a member'],
  ['struct s { struct t { int a; }^; };', 'a name'],
  ['struct s { ^long double a; };', 'long double'],
  ['struct s { ^short long a; };', 'no C type'],
  ['struct s { ^_Alignas(8) int a; };', 'aligned(N)'],
  ['struct s { ^static int a; };', 'static'],
  ['struct s { int ^a[]; int b; };', 'flexible'],
  ['union s { int n; int ^a[]; };', 'flexible'],
  ['struct s { int a^[2][]; };', 'flexible'],
  ['struct s { int a^[-1]; };', '-1 elements'],
  ['struct s { int a[^N]; };', '#define N'],
  ['struct s { int a[1 ^/ 0]; };', 'zero'],
  ['struct s { int a[1 ^<< 32]; };', 'shift'],
  ['struct s { int a[65536 ^* 65536]; };', 'overflows'],
  ['struct s { int a[^08]; };', 'no C integer'],
  ['struct s { char a : ^9; };', '1 to 8'],
  ['struct s { float a : ^1; };', 'must be an integer'],
  ['struct s { int a __attribute__((aligned(^3))); };', 'power of two'],
  ['struct s { int a __attribute__((^vector_size(16))); };', 'not supported'],
  ['struct s { char a; int b; } ^__packed;', '__attribute__((packed))'],
  ['typedef struct ^PACKED { char a; int b; } s;', '__attribute__((packed))'],
  ['struct s { char a; int b; } ^OT_TOOL_PACKED_END;', 'not defined here'],
  ['struct s { char a; int b; } ^__aligned(16);', 'not defined here'],
  ['struct s { char a; int b; } ^TIGHT;', 'if it is a variable'],
  ['typedef struct ^PACKED_ATTR { char a; int b; } s;', 'not defined here'],
  ['^PACK_PUSH(1);\nstruct s { char a; int b; };', 'unknown type'],
  ['^__pragma(pack(push, 1));\nstruct s { char a; int b; };', 'unknown type'],
  ['struct s { ^flaot a; };', 'did you mean float?'],
  ['struct s { ^uint16 a; };', 'did you mean uint16_t?'],
  ['struct s { ^time_t a; };', 'int64_t or int32_t'],
  ['struct s { ^std::uint8_t a; };', 'remove std::'],
  ['struct s { unsigned ^__int64 a; };', 'uint64_t'],
  ['enum ^class e { A };', 'write just enum'],
  ['struct s { int a; }; static ^inline int f(void) { return 1; }', 'remove the function'],
  ['struct s { int a; } v ^= { 1 };', 'initial values'],
  ['enum e { A, ^A }; struct s { int a; };', 'already'],
  ['enum e { A };^', 'no struct or union'],
  ['#define F(x) x\nstruct s { int a[^F(1)]; };', 'parameters'],
  ['#define N 1.5\nstruct s { int a[^N]; };', 'an integer'],
  ['struct s {\n#^ifdef WIDE\nlong a;\n#endif\n};', 'how the header is compiled'],
  ['#^if 0\n#endif', 'how the header is compiled'],
  ['#^ifndef SMALL\nstruct s { int a; };\n#endif', 'how the header is compiled'],
  ['#ifndef N\n#define N 1\n#^else\n#endif', 'how the header is compiled'],
  ['#pragma ^scalar_storage_order big-endian', 'only pack'],
  ['#pragma pack(^3)', '1, 2, 4'],
  ['#pragma pack(^pop)', 'no push'],
  ['# ^my layout\na: u8', '//'],
])('refuses %j', ([marked, mentions]) => expectMistake(marked, mentions));
