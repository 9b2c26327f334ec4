import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { layout } from '../../src/index.js';
import { parseLayout } from '../../src/layout/index.js';
import { HeaderMaker } from '../generators/c-structs.js';
import { rolled } from '../generators/dice.js';
import { plain } from '../generators/plain.js';

const STRUCTS = Number(process.env.STRUCTS ?? 400);
const ARM = { tools: 'arm-none-eabi-', abi: 'ilp32', sizes: { long: 4, pointer: 4, alignas: true } } as const;

// Enums take 4 bytes on ARM Linux and on the ESP32; only bare-metal ARM shortens them.
const TARGETS = [
  { tools: '', flags: [], abi: 'lp64', order: 'le', sizes: { long: 8, pointer: 8, alignas: true } },
  { tools: '', flags: ['-mms-bitfields'], abi: 'llp64', order: 'le', sizes: { long: 4, pointer: 8 } },
  { ...ARM, flags: ['-fno-short-enums'], order: 'le' },
  { ...ARM, flags: ['-fno-short-enums', '-mbig-endian'], order: 'be' },
  { ...ARM, flags: [], abi: 'arm-eabi', order: 'le' },
  { tools: '', flags: ['-m32'], abi: 'i386', order: 'le', sizes: ARM.sizes },
  {
    tools: 'avr-',
    flags: ['-mmcu=atmega328p'],
    abi: 'avr',
    order: 'le',
    sizes: { int: 2, long: 4, pointer: 2, alignas: true },
  },
] as const;

/** Has GCC fill each struct, each in a section of its own, so that no code for the target has to run. */
function compile({ tools, flags, abi }, structs) {
  const cwd = mkdtempSync(join(tmpdir(), 'bytelane-gcc-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const definitions = structs.map(
    ({ header, type, initializer }, index) =>
      `${header}\n${type} item${index} __attribute__((section(".item${index}"))) = ${initializer};\n`,
  );
  const source = `#include <stddef.h>\n#include <stdint.h>\n${definitions.join('')}`;
  // No flag gives GCC for Linux the 4-byte long of Windows.
  writeFileSync(join(cwd, 'items.c'), abi === 'llp64' ? source.replace(/(?<!long )\blong\b(?! long)/g, 'int') : source);
  execFileSync(`${tools}gcc`, ['-c', '-w', '-ffreestanding', '-Wno-packed-bitfield-compat', ...flags, 'items.c'], {
    cwd,
  });
  const dumps = structs.map((_, index) => `--dump-section=.item${index}=${index}.bin`);
  execFileSync(`${tools}objcopy`, [...dumps, 'items.o'], { cwd });
  return structs.map((_, index) => readFileSync(join(cwd, `${index}.bin`)));
}

test.for(TARGETS)('random structs have the bytes that GCC gives them on $abi, $order', (target) => {
  let made = 0;
  const arbitrary = rolled((dice) => new HeaderMaker(dice, `s${made++}`, target.sizes).make(), 3000);
  // The shortest first, so that a failure is the easiest to read.
  const structs = fc.sample(arbitrary, STRUCTS).sort((left, right) => left.header.length - right.header.length);
  for (const [index, bytes] of compile(target, structs).entries()) {
    const { header, value, hasSplitMember } = structs[index];
    const codec = layout(header, { abi: target.abi, order: target.order });
    expect(parseLayout(header, { abi: target.abi }).size, header).toBe(bytes.length);
    const rows = codec.decode(bytes);
    expect(plain(rows), header).toMatchObject([value]);
    expect(plain(codec.decode(codec.encode(rows))), header).toEqual(plain(rows));
    // One member of a union will do, unless another is anonymous: its fields may lie beyond the one given.
    if (hasSplitMember) continue;
    expect(Buffer.from(codec.encode([value])).toString('hex'), header).toBe(bytes.toString('hex'));
  }
});
