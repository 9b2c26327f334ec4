import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { layout } from '../../src/index.js';
import { type Made, makeClasses, makeSharpStructs } from '../generators/classes.js';
import { type Dice, rolled } from '../generators/dice.js';
import { plain } from '../generators/plain.js';

const STRUCTS = Number(process.env.STRUCTS ?? 300);
const USINGS = 'using System;\nusing System.Runtime.InteropServices;\n';

function sample(make: (dice: Dice, space: string) => Made) {
  let made = 0;
  // The shortest first, so that a failure is the easiest to read.
  return fc
    .sample(
      rolled((dice) => make(dice, `s${made++}`), 3000),
      STRUCTS,
    )
    .sort((one, other) => one.text.length - other.text.length);
}

/** Saves a program, runs each command in its folder, and gives the lines that the last one prints. */
function printedBy(file: string, source: string, ...commands: string[]) {
  const cwd = mkdtempSync(join(tmpdir(), 'bytelane-classes-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, file), source);
  const outputs = commands
    .map((line) => line.split(' '))
    .map(([command, ...words]) => execFileSync(command, words, { cwd, encoding: 'utf8' }));
  return outputs.at(-1).trim().split('\n');
}

const runSharp = (source: string) => printedBy('a.cs', USINGS + source, 'mcs -unsafe -warn:0 a.cs', 'mono a.exe');

/** Each line holds a size, and then the offset of each field. */
function expectPlaced(types: Made[], lines: string[], options = {}) {
  expect(lines).toHaveLength(types.length);
  for (const [index, { text, name, paths }] of types.entries()) {
    const [size, ...offsets] = lines[index].split(' ').map(Number);
    const explained = layout(text, { ...options, type: name }).explain();
    const placed = { size: explained.size, fields: explained.fields.map(({ path, offset }) => `${path}@${offset}`) };
    expect(placed, text).toEqual({ size, fields: paths.map((path, at) => `${path}@${offsets[at]}`) });
  }
}

test.for([
  ['lp64', '-m64'],
  ['i386', '-m32'],
] as const)('random C++ classes have the offsets that g++ gives them on %s', ([abi, flag]) => {
  const types = sample(makeClasses);
  // A bit field has no address, so each field is found as the first byte that storing to it changes.
  const helpers = `#include <stdint.h>
    extern "C" int printf(const char *, ...);
    namespace std { using ::uint8_t; using ::int32_t; using ::uint64_t; template <class T, int N> struct array { T cells[N]; }; }
    alignas(64) unsigned char room[65536];
    template <class T> T filled(T) { T value; __builtin_memset(&value, 1, sizeof value); return value; }
    void first() { int at = 0; while (!room[at]) at++; printf(" %d", at); __builtin_memset(room, 0, sizeof room); }\n`;
  const probes = types.map(({ name, paths }) => {
    const stores = paths.map((path) => `p->${path} = filled(p->${path}); first();`);
    return `{ auto p = (${name} *)room; printf("%d", (int)sizeof *p); ${stores.join(' ')} printf("\\n"); }`;
  });
  const source = `${helpers}${types.map(({ text }) => text).join('\n')}\nint main() {\n${probes.join('\n')}\n}`;
  const compile = `g++ -std=c++17 -w -Wno-packed-bitfield-compat -fno-access-control -fno-exceptions ${flag} -c a.cpp`;
  expectPlaced(types, printedBy('a.cpp', source, compile, `gcc ${flag} a.o`, './a.out'), { abi });
});

test("random C# structs have the offsets that Mono's marshaller gives them", () => {
  const types = sample(makeSharpStructs);
  const probes = types.map(({ name, paths }) => `Show(typeof(${name}), "${paths.join(' ')}");`);
  const program = `static class Program {
    static void Show(Type type, string paths) {
      Console.Write(Marshal.SizeOf(type));
      foreach (var path in paths.Split(' ')) {
        long offset = 0;
        var owner = type;
        foreach (var name in path.Split('.')) {
          offset += (long)Marshal.OffsetOf(owner, name);
          owner = owner.GetField(name, (System.Reflection.BindingFlags)52).FieldType;
        }
        Console.Write(" " + offset);
      }
      Console.WriteLine();
    }
    static void Main() { ${probes.join('\n')} }
  }`;
  expectPlaced(types, runSharp(`${types.map(({ text }) => text).join('\n')}\n${program}`));
});

test("a C# struct has the values that Mono's marshaller writes", () => {
  const text = `public enum Mode : short { Off, On = 5 }
    [StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode, Pack = 2)]
    public struct S {
      public byte a; public bool b; public Mode m; public Guid id;
      [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 4)] public string name;
      [MarshalAs(UnmanagedType.ByValArray, SizeConst = 2)] public float[] v;
      public int Level { get; set; }
    }`;
  const id = '00112233-4455-6677-8899-aabbccddeeff';
  const [hex] = runSharp(`${text} static class Program { static void Main() {
    var s = new S { a = 1, b = true, m = Mode.On, id = new Guid("${id}"), name = "h\\u00e9", v = new[] { 0.5f, 2 }, Level = -3 };
    var bytes = new byte[Marshal.SizeOf(s)];
    Marshal.StructureToPtr(s, GCHandle.Alloc(bytes, GCHandleType.Pinned).AddrOfPinnedObject(), false);
    Console.WriteLine(BitConverter.ToString(bytes).Replace("-", "").ToLower());
  } }`);
  const codec = layout(text);
  const rows = codec.decode(Buffer.from(hex, 'hex'));
  expect(plain(rows)).toEqual([{ a: 1, b: true, m: 'On', id, name: 'hé', v: [0.5, 2], Level: -3 }]);
  expect(Buffer.from(codec.encode(rows)).toString('hex')).toBe(hex);
});
