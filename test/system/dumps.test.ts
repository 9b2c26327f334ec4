import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fault, output } from '../formats/harness.js';

const dump = (command, input) => {
  const [program, ...args] = command.split(' ');
  return execFileSync(program, args, { input, env: { ...process.env, LC_ALL: 'C' } });
};

// Runs make `*` lines, and these characters make text columns that look like more of the dump.
const part = fc.oneof(
  fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes)),
  fc.tuple(fc.nat(70), fc.constantFrom(0, 0x20, 0x61)).map(([length, byte]) => Buffer.alloc(length + 1, byte)),
  fc
    .string({ unit: fc.constantFrom('ab', '00', ' ', '  ', '|', '*', ':', '>'), minLength: 1 })
    .map((text) => Buffer.from(text)),
);
const files = fc.array(part, { minLength: 1, maxLength: 5 }).map((parts) => Buffer.concat(parts));

test.each([
  'xxd',
  'xxd -a -u',
  'xxd -g 1',
  'xxd -g 1 -c 8',
  'xxd -g 4 -c 32',
  'xxd -g 0',
  'xxd -g 1 -c 256',
  'xxd -o 3735928559',
  'xxd -p',
  'xxd -i',
  'xxd -i -n data',
  'hexdump -C',
  'hexdump -C -v',
  'od -A x -t x1',
  'od -A x -t x1z',
])('the output of %s is read', (command) => {
  fc.assert(
    fc.property(files, (bytes) => {
      expect(output('convert', { from: 'hex' }, dump(command, bytes))).toEqual(bytes);
    }),
    { numRuns: 25 },
  );
});

test.each(['xxd -e', 'xxd -b', 'xxd -d', 'hexdump', 'hexdump -x', 'od', 'od -t x1', 'od -A x -t x2', 'od -A x -t x2z'])(
  'the output of %s is refused, as it shows no bytes in order at hex offsets',
  (command) => {
    const text = dump(command, 'The quick brown fox jumps over the lazy dog.');
    expect(fault('convert', { from: 'hex' }, text)).toMatchObject({ code: 'BAD_TEXT' });
  },
);
