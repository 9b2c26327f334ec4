import { describe, expect, test } from 'vitest';
import { explain, parseLayout } from '../../../src/layout/index.js';
import { isHeader } from '../../../src/layout/syntax/c/index.js';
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
  ['0 && 1 / 0 ? 1 << 99 : sizeof("ab") + _Alignof(short)', 5],
  ["offsetof(struct timeval, tv_usec) + 1'0", 18],
])('works out %s', ([expression, size]) => {
  const text = `#define SUM 2 + 3\nenum { FIRST = 5, LAST }; struct s { char a[${expression}]; };`;
  expect(parseLayout(text).size).toBe(size);
});

const LOOSE = 'a:u8@0 b:u32le@4 =8';
const TIGHT = 'a:u8@0 b:u32le@1 =5';
const BODY = '{ uint8_t a; uint32_t b; }';

test.for([
  'static inline int first(struct s *p) { struct local { int x; } l; return p->a; }',
  'static ALWAYS_INLINE struct s make(void) { struct s made; return made; }',
  'static __inline int f(void) __attribute__((__nothrow__)) __asm__("g");',
  'const int led = 13; Radio radio(1, 2); Radio other; const char *names[] = { "}", "b" };',
  'const uint8_t table[] PROGMEM = { 1, 2 };',
  '_Static_assert(sizeof(struct s) == 8, "size");',
  'struct other { mystery_t m; int v[UNKNOWN]; }; typedef WEIRD(int) weird_t; enum e { A = f(1), B };',
  'typedef float v4 __attribute__((vector_size(16)));',
  '__BEGIN_DECLS\nextern int use(struct s *) __THROW;\n__END_DECLS',
  'G_BEGIN_DECLS\nDECLARE_THING(a, b)\nEXPORT int f(void);',
  'void setup() { if (x) { Serial.begin(9600); } } ISR(TIMER_vect) { n++; }',
])('passes over %j', (code) => {
  expect(outline(`${code}\nstruct s ${BODY};`)).toBe(LOOSE);
  expect(outline(`struct s ${BODY};\n${code}`, { type: 's' })).toBe(LOOSE);
});

test.for([
  `struct s ${BODY} __packed;`,
  `struct PACKED s ${BODY};`,
  `typedef struct ${BODY} TU_ATTR_PACKED s;`,
  `typedef __PACKED_STRUCT ${BODY} s;`,
  `MAVPACKED(\ntypedef struct tag ${BODY}) s;`,
  'PACK_STRUCT_BEGIN\nstruct s { PACK_STRUCT_FLD_8(u8_t a); PACK_STRUCT_FIELD(u32_t b); } PACK_STRUCT_STRUCT;',
])('knows that %j is packed', (text) => expect(outline(text)).toBe(TIGHT));

// The offsets are those of GCC, avr-gcc and MinGW.
test.for([
  ['__u8 a; __s16 b; __u32 c; __aligned_u64 d;', 'a:u8@0 b:i16le@2 c:u32le@4 d:u64le@8 =16'],
  ['uint8_t a; __be16 port; __le32 n; __sum16 sum;', 'a:u8@0 port:u16be@2 n:u32le@4 sum:u16be@8 =12'],
  ['u_char a; u_int16_t b; pid_t pid; time_t at;', 'a:u8@0 b:u16le@2 pid:i32le@4 at:i64le@8 =16'],
  [
    'uint8_t k; struct in_addr to; struct timeval t;',
    'k:u8@0 to.s_addr:u32be@4 t.tv_sec:i64le@8 t.tv_usec:i64le@16 =24',
  ],
  ['uint8_t mac[ETH_ALEN]; char name[IFNAMSIZ]; uint32_t n;', 'mac:u8[6]@0 name:latin1[16]@6 n:u32le@24 =28'],
  ['__IO uint32_t control; __I uint16_t status;', 'control:u32le@0 status:u16le@4 =8'],
  ['uint8 a; uint16 b; u32 c; s16 d; f32 e;', 'a:u8@0 b:u16le@2 c:u32le@4 d:i16le@8 e:f32le@12 =16'],
  ['U1 a; X2 b; I4 c; R8 d;', 'a:u8@0 b:u16le@2 c:i32le@4 d:f64le@8 =16'],
  ['byte a; boolean b; word c; long d; double e;', 'a:u8@0 b:bool@1 c:u16le@2 d:i32le@4 e:f32le@8 =12', 'avr'],
  ['wchar_t w[3]; unsigned __int64 n; GUID id;', 'w:utf16le[3]@0 n:u64le@8 id:guid@16 =32', 'llp64'],
  [
    'char a; long long b __attribute__((aligned(__alignof__(long long)))); long double c;',
    'a:i8@0 b:i64le@8 c:bytes[16]@16 =32',
  ],
  ['__signed__ char a; int b __attribute__((__mode__(__HI__)));', 'a:i8@0 b:i16le@2 =4'],
  ['uint8_t a; _Alignas(8) uint16_t b;', 'a:u8@0 b:u16le@8 =16'],
  ['char a; _Atomic long long b; float _Complex c;', 'a:i8@0 b:i64le@8 c:f32le[2]@16 =24', 'i386'],
  ['struct { uint16_t n; uint8_t data[]; } h; uint32_t after;', 'h.n:u16le@0 h.data:u8[0]@2 after:u32le@4 =8'],
  ['int a; struct { uint16_t n; uint8_t data[]; } h;', 'a:i32le@0 h.n:u16le@4 h.data:u8[]@6 =null'],
  ['int a; union { short n; __DECLARE_FLEX_ARRAY(char, v); };', 'a:i32le@0 n:i16le@4 v:latin1[0]@4 =8'],
  ['char class, operator, PACKED, byte, IFNAMSIZ;', 'class:i8@0 operator:i8@1 PACKED:i8@2 byte:i8@3 IFNAMSIZ:i8@4 =5'],
] as const)('places %j', ([members, expected, abi]) =>
  expect(outline(`struct s { ${members} };`, { abi })).toBe(expected),
);

test.for(['operator', 'template', 'private', 'class', 'using', 'virtual', 'namespace', 'friend'])(
  'in C, %s may name a type',
  (word) => {
    const text = `typedef char ${word}; union ${word} { char c; }; struct s { ${word} *a; union ${word} b[2]; ${word} c; };`;
    expect(outline(text)).toBe('a:u64le@0 b:struct[2]@8 c:i8@10 =16');
  },
);

test("the text's own definition wins, but __be16 keeps its order", () => {
  const text = `typedef uint16_t __be16, u8; enum { ETH_ALEN = 1 }; typedef struct timeval when; struct timeval { char t; };
    struct s { __be16 port; u8 a[ETH_ALEN]; when at; };`;
  expect(outline(text)).toBe('port:u16be@0 a:u16le[1]@2 at.t:i8@4 =6');
});

describe('type', () => {
  const text = 'typedef struct tag { char a; } first; typedef first alias, pair[2]; struct last { short b; };';

  test.for([
    ['first', 'a:i8@0 =1'],
    ['tag', 'a:i8@0 =1'],
    ['struct tag', 'a:i8@0 =1'],
    ['alias', 'a:i8@0 =1'],
    ['pair', 'value:struct[2]@0 =2'],
    [undefined, 'b:i16le@0 =2'],
  ])('%s', ([type, expected]) => expect(outline(text, { type })).toBe(expected));

  test('explain lists the types only where there are several', () => {
    expect(explain(parseLayout(text))).toMatchObject({ type: 'last', types: ['first', 'last'] });
    expect(Object.keys(explain(parseLayout('typedef struct t { char a; } s;')))).toEqual(['size', 'fields']);
  });

  test('one that is not there is a wrong option', () => {
    const error = { code: 'BAD_OPTION', message: expect.stringContaining('did you mean first?') };
    expect(() => parseLayout(text, { type: 'frist' })).toThrow(expect.objectContaining(error));
  });
});

test.for([
  ['pub struct S { a: u8, b: u32 }', 'Rust'],
  ['#[repr(C)]\nstruct S { a: u8 }', 'Rust'],
  ['type S struct {\n A uint8\n}', 'Go'],
  ['const S = extern struct { a: u8 };', 'Zig'],
  ['struct S { var a: UInt8 }', 'Swift'],
  ['class S(Structure):\n  _fields_ = [("a", c_uint8)]', 'Python'],
  ['syntax = "proto3";\nmessage S { uint32 a = 1; }', 'Protocol Buffers'],
])('names the language of %j', ([text, language]) => expectMistake(`^${text}`, `looks like ${language}`));

test.for([
  'struct: u8, enum: { class: u8 }',
  '{ typedef: u8 }',
  'type struct = u8\nstruct',
  'set order = le\nunion: u8 if union == 1',
])('%j is not C', (text) => expect(isHeader(text)).toBe(false));

test.for([
  ['struct s { ^uint23_t a; };', 'did you mean uint'],
  ['struct s {\n  ^mystery_t a;\n};', 'mystery_t'],
  ['struct s { ^flaot a; };', 'did you mean float?'],
  ['struct s { ^a: u8 }', 'type comes first'],
  ['struct s { int a ^int b; };', '";"'],
  ['struct s ^{ int a;', 'never closed'],
  ['struct s { int a; }; struct ^s { int b; };', 'twice'],
  ['struct t { int a; }; struct s { union ^t b; };', 'already declared'],
  ['struct s { struct s ^a; };', 'no known size'],
  ['struct s { int a; ^union { char a; }; };', 'already a member'],
  ['struct s { ^short long a; };', 'no C type'],
  ['struct s { int ^a[]; int b; };', 'flexible'],
  ['struct s { int a^[2][]; };', 'flexible'],
  ['struct s { int a^[-1]; };', '-1 elements'],
  ['struct s { int a[^N]; };', '#define N'],
  ['struct s { int a[1 ^/ 0]; };', 'zero'],
  ['struct s { int a[1 ^<< 32]; };', 'shift'],
  ['struct s { int a[65536 ^* 65536]; };', 'overflows'],
  ['struct s { int a[^08]; };', 'no C integer'],
  ['#define N 1.5\nstruct s { int a[^N]; };', 'an integer'],
  ['struct s { char a : ^9; };', '1 to 8'],
  ['struct s { float a : ^1; };', 'must be an integer'],
  ['struct s { int a __attribute__((aligned(^3))); };', 'power of two'],
  ['struct s { int a __attribute__((^vector_size(16))); };', 'not supported'],
  ['struct __declspec(^align(16)) s { int a; };', 'not supported'],
  ['enum e { A, ^A }; struct s { enum e a; };', 'already'],
  ['enum e { A };^', 'no struct or union'],
  // A macro from another header could do anything.
  ['struct s { ^COMMON_HEAD; int b; };', 'COMMON_HEAD'],
  ['struct s { ^DECLARE_BITMAP(x, 3); int b; };', 'DECLARE_BITMAP'],
  ['struct s { int ^BITS(a, 3); int b; };', 'BITS'],
  ['struct s { int a ^ALIGNED_4; };', 'if one is a macro'],
  [`struct s ${BODY} ^_packed_;`, '__attribute__((packed))'],
  [`struct s ${BODY} ^gcc_packed;`, 'not defined here'],
  [`typedef struct ${BODY} ^gcc_packed s;`, 'not defined here'],
  [`struct s ${BODY} ^OT_TOOL_PACKED_END;`, 'not defined here'],
  [`struct s ${BODY} ^ALIGN(4);`, 'if it is a variable'],
  [`typedef struct ^PACKED_ATTR ${BODY} s;`, 'not defined here'],
  [`typedef ^__packed struct ${BODY} s;`, 'Keil'],
  [`^PACK_PUSH(1);\nstruct s ${BODY};\nPACK_POP();`, 'not defined here'],
  [`class ^LIB_API s : public base ${BODY};`, 'define=LIB_API='],
  [`^TIGHTLY struct s ${BODY};`, 'TIGHTLY'],
  // Nothing else is taken in place of what cannot be read.
  [`struct first { int a; };\n^WRAP(typedef struct ${BODY}) s;`, 'WRAP'],
  [`struct first { int a; };\n^strcut s ${BODY};`, 'did you mean struct?'],
  ['typedef ^WIDE(char) BOOL; struct s { BOOL a; };', 'WIDE'],
  ['enum { A = ^B, ETH_ALEN }; struct s { char a[ETH_ALEN]; };', '"B"'],
])('refuses %j', ([marked, mentions]) => expectMistake(marked, mentions));

test.for([
  ['long double', 'llp64', 'MSVC'],
  ['time_t', 'ilp32', 'unknown type'],
] as const)('refuses %s on %s, where compilers differ', ([type, abi, mentions]) => {
  expectMistake(`struct s { ^${type} a; };`, mentions, { abi });
});
