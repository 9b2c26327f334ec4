import type { Options, Question } from '../ask.js';

/** A layout with items for it. Without `hex` or `json` its size is fixed, and its bytes are random. */
export interface Subject {
  options: Options;
  hex?: string;
  json?: string;
  wheres?: string[];
}

const of = (layout: string, hex?: string, wheres?: string[], options: Options = {}): Subject => ({
  options: { layout, ...options },
  hex: hex?.replaceAll(' ', ''),
  wheres,
});

/** Words that a larger language could want for itself, and names that look like numbers or types. */
const NAMES = `if size type set bits unit null to until true false remaining min max abs floor ceil round len popcount
  scale10 time fill order pad check loose value switch from then be le s ms digits hexdigits decimal sm16 bcd8 framing
  struct enum class union typedef namespace using const any bytes u8 f32 varint uuid constructor NaN Infinity
  0 1 12 007 1e3 0x10 2x _a é 温度`.split(/\s+/);

export const NAMED: Subject[] = NAMES.flatMap((name) => [
  of(`${name}: u8, data: u8[${name}], more: u8[${name} * 2 + 1]`, '01 07 010203', [`${name}==1`, `${name}&1!=1`]),
  of(`first: u8\n${name}: u8\nbody: switch(${name}){ 1: u16, _: u8 }`, '09 01 0203 08 02 04', [`${name}<2,body>3`]),
  of(`{ a: u8[2]\n  ${name} : u8 = 2\n  b: { c: ascii[${name} - 1] } }`, '0102 02 41'),
  of(`k: u8(other=0, ${name}=1), v: switch(k){ other: u8\n${name}: u16 }`, '01 0203 00 04', [`k==${name}`]),
  of(`${name}:\n  u8\nword: asciiz`, `05 ${Buffer.from(name).toString('hex')} 00`, [`word==${name}`, `word!=${name}`]),
]);

export const SYNTAX: Subject[] = [
  ...[
    'a:\n  u8\nb:\n\n  // the second\n  i16le',
    'a\n: u8, b: u16[\n2\n]',
    '{\r\n  a: u8,\r\n  b: u8,\r\n}\r\n',
    'a: u8\rb: u8',
    '\ufeff// head\n{ a: U8, b: Float32, c: UINT16LE, d: Double, e: Bool } // tail',
    'a: u8,,\n\n, b: u8',
    'a: u8 b: u8',
    'a: u8\n[2]\nb: u8',
    'a: u8\n@1\nb: u8 @ 0',
    'a: u8\n(x=1,\ny=2\n)\nb: u8(\n p = 0x1\n q = 2,\n)',
    'a:\n{\nb:\n{ c: u8 }\n}[2]',
    'a:\u00a0u8,\tb:\tu8',
    'a: u8[0x2], b: u8[02], c: u8[ 1 ][ 2 ]',
    'a: u8[0], b: {}, c: u8, d: bytes[0], e: {}[2]',
    'a: i8(low=-128, minus=-1, plus=+1), b: u64(top=0xffffffffffffffff)',
    'a: u3, b: u9, c: u4, d: i2, e: u54, f: u1(no=0, yes=1), _: u7',
    'a: u4, b: u8, c: u16, d: i4',
    'a: u63, b: u1, c: i33, d: u7',
    'rgba: u32 @0, parts: u8[4] @0, half: { hi: u16, lo: u16 } @0',
    'a: u8 @4, b: u8, c: u16 @0, _: bytes[1]',
    'a: u24, b: i40le, c: u48, d: i56, e: u72, f: i256le',
    'a: f16, b: bf16, c: f32cdab, d: f64badc, e: u64cdab',
    'id: uuid, other: guid, raw: bytes[2][3], words: latin1[2][3]',
    '_: u8, _: u16[2], _: { a: u8 }, x: u8',
    '2: u8, 1: u8, b: u8, 0: u8',
    '__proto__: u8, toString: u8, length: u8',
    '{ a: u8 }[2]',
    'u8(off=0, on=1)[3]',
    '// only a number\nf32le\n',
    'bool[3]',
    'u128',
  ].flatMap((layout) => [of(layout), of(layout, undefined, [], { order: 'le', align: 4 })]),
  ...['n*2+1', 'n * 2 + 1', '\nn\n*\n2\n+\n1\n', 'n*4-3', 'n * 0x2 + 0x1', 'n+3', '2 * n + 1', 'n // count\n + 3'].map(
    (count) => of(`n: u8, data: u8[${count}], end: u8`, '02 0102030405 ff'),
  ),
  of('n: u8, data: bytes[n - 4]', '06 aabb 04 03'),
  of('n: i8, data: u8[n]', '01 07 ff'),
  of('n: u4, m: u4, a: u8[n], b: u8[m], c: u8[n]', '12 01 0203 04'),
  of('n: u8, inner: { n: u8, a: u8[n] }, b: u8[n]', '01 02 0304 05'),
  of('n: u8, rows: { cells: u8[n] }[n], grid: u8[n][n]', '02 01020304 05060708'),
  of('n: u8(none=0, two=2), a: u8[n]', '02 0102 00'),
  of('n: u64, a: u8[n], m: varint64, b: u8[m]', '0000000000000001 07 01 08'),
  of('u16: u8, a: u8[u16]', '01 0002 0708'),
  of('a: u8[\nu8\n], b: utf8[u8][varint], c: utf8z[2], d: utf16zle', '01 07 01 02 6869 6100 6200 6100 0000'),
  of('a: u8\n= 5\nb: i8 = -1, c: f32 = 1.5, d: bool = true, e: u8(x=1) = x', '05 ff 3fc00000 01 01'),
  of('a: f64 = -1e3, b: u8 =\n 0xAA @8', 'c08f400000000000 aa'),
  of(
    String.raw`a: bytes[4] = "\x89PNG", b: bytes[2] = "cafe", c: bytes[2] = 0x0001, d: ascii[4] = "\r\n\x1a"`,
    '89504e47 cafe 0001 0d0a1a00',
  ),
  of('a: ascii[2] = "//", b: utf8z = "é,}" // note', '2f2f c3a92c7d00'),
  of('k: bool, v: switch(k){ true: u8, false: {} }', '01 05 00', ['k==true', 'k==0', 'v==5', 'v!=5']),
  of('k: i8, v: switch (k)\n{\n-1: u8\n0x10: u16,\n_: bytes[1]\n}', 'ff 01 10 0002 05 aa'),
  of('k: ascii[2], v: switch(k){ "a": u8, "bc": u16, _: {} }', '6100 01 6263 0002 7a7a', ['k==a', "k=='bc'", 'k>"a"']),
  of('k: ascii[1], v: switch(k){ A: u8, B: u16 }', '41 01 42 0002'),
  of('k: u8, v: switch(k){ 1: u8, 2: u16 }[2]', '01 0102 02 00030004', ['v[1]>2']),
  of(
    'k: u8(a=1, b=2), j: u8, v: switch(k){ a: switch(j){ 0: { x: u8 }, _: { y: u8 } }, 2: { x: f32, y: utf8z } }',
    '01 00 05 01 01 06 02 00 3dcccccd 686900',
    ['v.x==5', 'v.x==0.1', 'v.y==hi', 'v.y!=6', 'v.x!=5', 'k==b', 'k>=2', 'k!="a"', 'k&1==1', 'k<b'],
  ),
  of('head: u8, rest: u16[], first: u8 @1', '01 00020003'),
  of('text: utf8[u8]', '04 3d312b31 02 2d31 01 27 03 612c62 01 22 00 01 0a 01 40'),
];

export const WHERES: Subject[] = [
  of(
    'a: u8, b: u8, name: asciiz',
    '01 01 6200  0c 02 6100  05 ff 612d6200  04 00 312e3000  10 10 00  00 00 3078313000',
    [
      ...'name==b name==a name!=name name==a-b name==1.0 name==1 name==0x10 name=="" name>a name<="a" name==a+b'.split(
        ' ',
      ),
      ...'name==a|b name==(a) name==!a name==a*2 name==a?b:c name==true name==null name>"1" name=="\\u0061"'.split(' '),
      ...'a==0x0c a==0X0C a==012 a==+1 a==1.0 a==1e1 a<4.5 a>-1 a<300 a>.5 a=="5" a<Infinity a!=NaN a==NaN'.split(' '),
      ...'a&12==4 a&0x0c!=0 a&0xff>4 a&0==0 a&4==4,b&1==1 a>0,a<12,b!=0 a>0, a<1e400'.split(' '),
      ' a & 0x0C == 4 , b >= 0 ',
      'a\n>\n1,\nb<3',
      "name=='a-b',a==5",
      'name=="a,b"',
    ],
  ),
  of('raw: bytes[2], id: uuid', `cafe ${'ab'.repeat(16)} 0010 ${'00'.repeat(16)}`, [
    ...'raw==cafe raw=="CAFE" raw==0010 raw!="0010" raw>"00ff" raw==0xcafe'.split(' '),
    'id==abababab-abab-abab-abab-abababababab',
    'id=="ABABABAB-ABAB-ABAB-ABAB-ABABABABABAB"',
  ]),
  of(
    'x: f32, y: f64, h: f16',
    '3dcccccd 3fb999999999999a 2e66  7fc00000 fff0000000000000 8000  7f800000 0000000000000000 3c00',
    'x==0.1 y==0.1 h==0.1 x>0.1 x<=0.1 x!=0.1 x==NaN x!=nan x==inf y==-Infinity h==0 y==-0 x<1e39 h>=1'.split(' '),
  ),
  of('big: u64, low: i64', 'ffffffffffffffff 8000000000000000 0020000000000001 ffffffffffffffff', [
    ...'big==18446744073709551615 big==9007199254740992 big>9007199254740992 big>1e19 low<-1'.split(' '),
    ...'big&0x8000000000000000!=0 low&0xff==255 low==-0x1 low==-9223372036854775808'.split(' '),
  ]),
  of('0: u8, 1: { 2: u8, x: u8[2] }, 1e3: u8', '01 02 0304 05  00 01 0203 04', [
    ...'0==0 0==1 1.2==2 1[2]==1 1.x[1]>3 1e3==5 0&1==1 [0]==1'.split(' '),
  ]),
  of('value: u8, list: u8[u8]', '01 02 0506 02 00', ['value==1', 'list[0]==5', 'list[1]!=5', 'list[9]!=0']),
  of('i16', '0001 ffff 0100', ['value>0', 'value&0x100==256', 'value==-1']),
  of('u8[2]', '0102 0304', ['value[0]==1', '[1]==4', 'value[1]>2,value[0]>2']),
  of('<Bh', '01 0200 03 fcff', ['value[0]==1', 'value[1]<0', '0==3', '[1]==2', 'value.1==2']),
  of('bool', '00 01 02', ['value==true', 'value!=false', 'value==1', 'value>0']),
];

const HEADER = `#ifndef READING_H
#define READING_H
#include <stdint.h>
#ifdef __cplusplus
extern "C" {
#endif
#define NAME_LEN (2 * 2) /* in °C */
typedef enum { IDLE, RUN = 5, LAST = 'z' } __attribute__((packed)) state_t;
typedef struct { state_t state; unsigned ready : 1, level : 7; char name[NAME_LEN]; long value; void *next; } reading_t;
extern reading_t latest;
int poll(reading_t *into);
#ifdef __cplusplus
}
#endif
#endif
`;

export const FOREIGN: Subject[] = [
  ...[
    HEADER,
    'struct s { char a; int b; } variable;',
    'struct s { int type, size, set, bits, unit; short class, namespace, public, new, template, string, byte; };',
    '#include <pshpack1.h>\ntypedef struct { BYTE a; WORD b; DWORD c; LONG d; BOOL e; } T;\n#include <poppack.h>',
    'typedef uint16_t u8; typedef char BYTE; struct s { u8 a; BYTE b[2]; size_t n; int (*f)(void); };',
    'enum e : uint8_t { A, B }; struct s { enum e a; bool b; union { float f; uint32_t u; }; char c[sizeof(long)]; };',
    '#pragma pack(2)\nstruct a { char x; double y; };\n#pragma pack()\nstruct b { char p; struct a q[2]; };',
    'union u { uint16_t w; struct { uint8_t lo, hi; } b; };',
    'struct s { const volatile unsigned long long a : 40; signed b : 3; int : 0; char c; }',
  ].flatMap((layout) =>
    [{}, { abi: 'llp64' }, { abi: 'ilp32', order: 'be' }].map((options) => of(layout, undefined, [], options)),
  ),
  of('struct s { uint16_t n; WCHAR w[2]; int16_t rest[]; };', '0200 68006900 0100ffff'),
  ...['<Hf2s', '>bBhHiIlLqQ', '!e?xd', '=3c 2x 0s 2H', 'python(@bi0q)', 'python(hPnN)', '<f', '> 2i'].map((it) =>
    of(it),
  ),
  ...['<f4', '>f8', '<f2', '>i2', '|u1', '<u8', '|b1', '<c8', '>c16', '|S3', '|V2', '=i4'].map((it) => of(it)),
];

/** Every code of `any` in every rank, in both orders. */
export const ANY: Subject[] = 'u8 i8 u16 i16 u32 i32 u64 i64 f32 f64 bool f16'.split(' ').flatMap((type) => {
  const values = type === 'bool' ? [true, false, true, true] : [1, type[0] === 'u' ? 2 : -2, 100, 0];
  const shapes = [[4], [2, 2], [1, 2, 2]].map((shape) => ({ type, shape, values }));
  const json = JSON.stringify([...shapes, { type, shape: [0, 3], values: [] }]);
  return ['be', 'le'].map((order) => ({ options: { layout: 'any', order }, json }));
});

const CHECKS = 'crc32 crc32c crc16-modbus crc16-modbus:le crc16-xmodem crc16-ccitt-false fletcher8 sum8 xor8'.split(
  ' ',
);
const framed = (framing: string, layout: string, json: string): Subject => ({ options: { layout, framing }, json });

export const FRAMED: Subject[] = [
  ...[
    ...'u8 u16le u24 u40 u48le u56 u64 u32cdab varint u16,adjust=-2 u8,unit=2 u8,align=4 u8,max=4KiB U16LE'.split(' '),
    ...CHECKS.map((check) => `u8,check=${check}`),
    ...CHECKS.map((check) => `u16le,offset=2,sync=b562,check=${check},checkFrom=2,resync=true`),
    'u8, offset = 0x1, sync = AA',
    'u8,offset=1,sync=aa,resync=true,max=16',
  ].map((framing) => framed(framing, 'u16[]', '[[1,2],[43690],[],[3]]')),
  ...['fixed:4', 'fixed:6,check=crc16-xmodem', 'fixed:6,sync=aa,strip=1,check=xor8,resync=true', 'fixed:4,align=8'].map(
    (framing) => framed(framing, 'a: u16, b: i16', '[{"a":1,"b":-2},{"a":3,"b":4}]'),
  ),
  framed('message,check=crc32', 'utf8[]', '["hello"]'),
  framed('u16,offset=1,strip=0', 'type: u8, n: u16, data: bytes[]', '[{"type":7,"data":"aabb"},{"type":8,"data":""}]'),
  framed(
    'u32,adjust=8,strip=0,trim=0,check=crc32,checkFrom=4',
    'length: u32, type: ascii[4], data: bytes[length], crc: u32',
    '[{"type":"tEXt","data":"6869"},{"type":"IEND","data":""}]',
  ),
  of('bytes[]', '02000000 aabb 02000000 01000000 cc 01000000', [], { framing: 'u32le,adjust=4,trim=4' }),
  of('u8', '1337 aa0105b0 aa010600 aa0107b2', [], { framing: 'u8,offset=1,adjust=1,sync=aa,check=sum8,resync=true' }),
  of('u8', '13 aa0105 aa020607 aa0108', [], { framing: 'u8,offset=1,sync=aa,resync=true' }),
  of('u8', '1337', [], { framing: 'u8,offset=1,sync=aa,resync=true' }),
];

const encodings = (layout: string, from: string, texts: string[]): Question[] =>
  texts.flatMap((text) =>
    [undefined, 'clamp', 'wrap'].map((overflow) => ({ call: 'encode', options: { layout, from, overflow }, text })),
  );
const conversion = (layout: string | undefined, hex: string, options: Options): Question => ({
  call: 'convert',
  options: { layout, ...options },
  hex: hex.replaceAll(' ', ''),
});

export const SINGLE: Question[] = [
  ...encodings('u8', 'json', ['[256]', '[-1]', '[1.5]', '["0x10",2.0,1e2]', '[null]', '[true]', '[1,]', '', '[[1]]']),
  ...encodings('any', 'ndjson', '[1,2] [[1],[300]] [-1] [0.5] [0.1] [true] [] [4294967296] 7 [[1],[]]'.split(' ')),
  ...encodings('f16', 'json', ['[65519,65520]', '["nan","-inf",0.1,1e-8,-0]']),
  ...encodings('i64', 'list', ['9223372036854775807 -0x10;4', '9223372036854775808', '1,,3']),
  ...encodings('n: u8, a: u8[n * 2 + 1], m: u8 = 7, k: u8(x=1)', 'ndjson', [
    '{"a":[1,2,3],"k":"x"}',
    '{"a":[1,2],"k":1}',
    '{"n":2,"a":[1],"k":1}',
    '{"a":[1],"m":8,"k":1}',
    '{"a":[1],"k":"y"}',
    '{"a":[1]}',
    '{"a":[1],"k":1,"kk":1}',
  ]),
  ...encodings('w: u16 @0, b: u8[2] @0', 'ndjson', ['{"w":258}', '{"b":[1,2]}', '{"w":1,"b":[1,2]}', '{}']),
  ...encodings('k: u8, v: switch(k){ 1: u8, 2: ascii[2] }', 'ndjson', [
    '{"k":3,"v":1}',
    '{"v":1}',
    '{"k":2,"v":"abc"}',
    '{"k":2,"v":"é"}',
  ]),
  ...encodings('id: u8, temp: f32, note: utf8[u8]', 'csv', [
    'Run 4\n\nTemp;ID;Note;More\n21,5;7;warm;x\n',
    '\ufeffid, temp, note\r\n1, 2.5, 007\r\n\r\n2, nan, "a""b"\r\n',
    "sep=|\nid|temp|note\n1|2|'=1\n",
    'id\ttemp\tnote\n1.000\t2\tx\n',
    'id,temp,note\n1,2,3,4\n',
    'id,temp,note\n,2,x\n',
    'id,note\n1,x\n',
  ]),
  ...['0x1, 0xF', '4A-41', '00000000: 4a41 53  JAS', 'unsigned char a[] = { 0x4a };', '4a4', 'zz'].map(
    (text): Question => ({ call: 'decode', options: { layout: 'u8', from: 'hex' }, text }),
  ),
  ...['nearest', 'trunc', 'floor'].flatMap((round) =>
    ['error', 'clamp', 'wrap'].map((overflow) =>
      conversion('f32', '40200000 c0200000 bfc00000 43960000 7fc00000 7f800000', { into: 'i8', round, overflow }),
    ),
  ),
  conversion('left: i16, _: i16', '8000 0007 4000 0007', { into: 'f32le', scale: 2 ** -15 }),
  conversion('a: u8, b: u8, c: u8', '010203', { into: 'c: u16, m: u8 = 9, a: f32', fields: 'a', scale: 0.1, bias: 1 }),
  conversion('n: u8, t: latin1[n]', '02 e9ff', { into: 'n: u16, t: utf8[n]' }),
  conversion('u64', 'ffffffffffffffff 0000000000000001', { into: 'u128le', min: 2, max: '18446744073709551614' }),
  conversion('<Hf', '0100 0000803f', { into: 'a: u8, b: f64' }),
  conversion('k: u8, v: switch(k){ 1: u8, _: i8 }', '0105 02ff', { into: 'k: u8, v: switch(k){ 1: f32, _: i32 }' }),
  conversion('w: u16 @0, b: u8[2] @0', '0102', { fields: 'b', bias: 1 }),
  conversion('f32', '7fc12345', { intoOrder: 'le' }),
  conversion(undefined, '0200aabb 0100cc', { framing: 'u16le', reframe: 'varint' }),
  conversion(undefined, '01020304', { skip: 1, count: 2, reframe: 'u8', to: 'bits' }),
];

/** Files as people save them: with marks, other encodings and Windows line ends. */
export const FILES: Record<string, Buffer> = {
  'settings.yaml': Buffer.from(
    `\ufeff# The plant's gateway
host: 127.0.0.1
port: 0
layouts: ./layouts
token: 0123
origins: [https://dashboard.example.com]
max-message: 1KiB
max-buffered: 64MB
max-connections: 100
timeout: 20
nats:
log-level: info
feeds:
  imu: &imu
    source: tcp://127.0.0.1:0
    framing: u16le
    layout: "@imu"
    order: le
  spare:
    <<: *imu
    source: udp://127.0.0.1:0
  reading: { layout: "@reading", abi: ilp32 }
  inline:
    align: 2
    layout: |
      type: u8
      size: u16
`.replaceAll('\n', '\r\n'),
  ),
  'layouts/imu.layout': Buffer.from('// One sample\nt: u32\nacc: i16[3]\n'),
  'layouts/reading.h': Buffer.from(HEADER.replaceAll('\n', '\r\n'), 'latin1'),
  'layouts/wide.txt': Buffer.from('\ufeffset: u8\r\ntempé: i16\r\n', 'utf16le'),
  'layouts/marked': Buffer.from('\ufefftype: u8(a=1)\nif: switch(type){ a: u8, _: {} }'),
  'layouts/twin.py': Buffer.from('<Hh\n'),
  'layouts/twin.npy': Buffer.from('>f4\n'),
};
