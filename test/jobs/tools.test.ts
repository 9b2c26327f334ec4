import { crc32 } from 'node:zlib';
import { expect, it } from 'vitest';
import { BufferPool } from '../../src/bytes/pool.js';
import { startTool } from '../../src/jobs/tools/index.js';
import { bytesOf, cut, hex } from '../framing/reference.js';
import { thrown } from '../support/thrown.js';

function perform(name, options, chunks, context = {}, onFault = (_) => {}) {
  const run = startTool(name, options, { pool: new BufferPool(), ...context });
  const pieces = [];
  let steps = 0;
  const take = (work) => {
    for (const piece of work) {
      steps++;
      if (piece) pieces.push(Buffer.from(piece.bytes));
      piece?.release();
    }
  };
  try {
    for (const chunk of chunks) take(run.push(chunk));
    take(run.end());
  } catch (error) {
    onFault(hex(Buffer.concat(pieces)));
    throw error;
  } finally {
    run.close();
  }
  const output = Buffer.concat(pieces);
  return { output, text: run.outputIsText ? output.toString().trim() : hex(output), pieces, steps };
}

const inputOf = (text) => (/^[\da-f ]*$/.test(text) ? bytesOf(text) : Buffer.from(text));
const optionsOf = (query) => Object.fromEntries(new URLSearchParams(query));

it.each([
  ['slice', 'skip=1&length=3', '0102030405', '020304'],
  ['slice', 'skip=5', '0102030405', ''],
  ['slice', 'length=1&from=hex&to=base64', '0xff 0x00 nonsense', '/w=='],
  ['split', 'size=2', '0102030405', '["0102","0304","05"]'],
  ['split', 'size=2', '01020304', '["0102","0304"]'],
  ['split', 'size=2', '', '[]'],
  ['split', 'parts=3', '01020304', '["0102","03","04"]'],
  ['split', 'parts=3', '01', '["01","",""]'],
  ['concat', 'separator=0xFF', '["01", "", "0203"]', '01ffff0203'],
  ['concat', 'separator=ff', '["", ""]', 'ff'],
  ['concat', 'from=base64&to=hex', '["AQ==", "AgM"]', '010203'],
  ['concat', '', '[]', ''],
  ['distinct', '', '["01", "AB", "", "01", "ab", ""]', '["01","ab",""]'],
  ['pad', 'length=4&side=left', '010001', '00010001'],
  ['pad', 'block=4&fill=ff', '0102030405', '0102030405ffffff'],
  ['pad', 'block=4&fill=PKCS7', '01020304', '0102030404040404'],
  ['unpad', 'fill=pkcs7', '01030303', '01'],
  ['unpad', 'side=left', '00000100', '0100'],
  ['repeat', 'length=5', '0102', '0102010201'],
  ['repeat', 'times=2', '', ''],
  ['xor', 'key=ff 00 0f', '0f0f0f0f0f', 'f00f00f00f'],
  ['and', 'key=f0', '1234', '1030'],
  ['or', 'key=0180', '000000', '018001'],
  ['find', 'layout=f32&value=1', '003f8000000000003f800000', '[1,8]'],
  ['find', 'layout=f32&value=1&step=4', '003f8000000000003f800000', '[8]'],
  ['find', 'layout=u16&order=le&value=0x0101&count=2', '0101010101', '[0,1]'],
  ['find', 'layout=u64&value=9007199254740993', '0020000000000000 0020000000000001', '[8]'],
  ['find', 'layout=ascii[]&value=12', '003132', '[1]'],
  ['find', 'layout=bytes[]&value="1200"', '001200', '[1]'],
  ['find', 'layout=a:u8,b:u8(on=7)&value={"a":1,"b":"on"}', '070107', '[1]'],
  ['find', 'nonzero=true', '00070009', '[1,3]'],
  ['find', 'nonzero=true&count=0', '01', '[]'],
  ['checksum', 'kind=crc32', '313233343536373839', '{"value":"cbf43926"}'],
  ['checksum', 'kind=crc16-xmodem', '', '{"value":"0000"}'],
])('%s?%s of %j, however it is cut', (name, query, input, expected) => {
  for (const size of [1, 2, 1000])
    expect(perform(name, optionsOf(query), cut(inputOf(input), [size])).text).toBe(expected);
});

it.each([
  ['slice', 'length=3', '0102', 'TRUNCATED', 'input has 2'],
  ['slice', 'lenght=3', '', 'BAD_OPTION', 'nearest is length'],
  ['split', 'size=1&to=hex', '', 'BAD_OPTION', 'no option "to"'],
  ['split', 'size=50', '00'.repeat(50), 'TOO_LARGE', 'limit of 100'],
  ['split', 'size=1', '00'.repeat(7), 'TOO_LARGE', 'limit of 100'],
  ['find', 'nonzero=true', '01'.repeat(7), 'TOO_LARGE', 'limit of 100'],
  ['pad', 'block=2', '01'.repeat(101), 'TOO_LARGE', 'limit of 100'],
  ['split', 'parts=1000000000000', '', 'TOO_LARGE', 'limit of 100'],
  ['concat', '', '["01", "0g"]', 'BAD_VALUE', 'entry 1'],
  ['concat', '', '["01", 2]', 'BAD_VALUE', 'entry 1'],
  ['concat', 'from=base64', '["*"]', 'BAD_VALUE', 'not valid base64'],
  ['concat', '', '["01"', 'BAD_TEXT', 'ends early'],
  ['concat', `separator=${'00'.repeat(60)}`, '["","",""]', 'TOO_LARGE', 'limit of 100'],
  ['pad', 'length=1', '0102', 'OUT_OF_RANGE', 'longer than the 1 byte'],
  ['pad', 'length=101', '', 'TOO_LARGE', 'limit of 100'],
  ['pad', 'length=4&fill=0000', '', 'BAD_OPTION', 'one byte'],
  ['unpad', '', '00'.repeat(101), 'TOO_LARGE', 'whole input'],
  ['repeat', 'times=51', '0102', 'TOO_LARGE', 'limit of 100'],
  ['random', 'length=101', '', 'TOO_LARGE', 'limit of 100'],
  ['xor', 'key=f', '', 'BAD_OPTION', 'pairs of hex digits'],
  ['xor', 'key=', '', 'BAD_OPTION', 'at least one byte'],
  ['find', 'layout=u8[2]&value=[1,', '', 'BAD_OPTION', 'must be JSON'],
  ['find', 'layout=u8&value=256', '', 'OUT_OF_RANGE', '256'],
  ['find', 'nonzero=true&value=1', '', 'BAD_OPTION', 'not both'],
  ['xro', '', '', 'BAD_OPTION', 'did you mean'],
])('%s?%s refuses %j as %s', (name, query, input, code, words) => {
  const before = [];
  const [whole, bytewise] = [1000, 1].map((size) =>
    thrown(() =>
      perform(name, optionsOf(query), cut(inputOf(input), [size]), { maxMessage: 100 }, (output) =>
        before.push(output),
      ),
    ),
  );
  expect(whole).toMatchObject({ code, detail: expect.stringContaining(words) });
  expect([bytewise, before[1]]).toEqual([whole, before[0]]);
});

const LARGE = Buffer.alloc(1_000_003, 'bytelane\0');
const KEY = Buffer.alloc(LARGE.length, '010203', 'hex');

it.each([
  ['xor', { key: '010203' }, LARGE.map((byte, at) => byte ^ KEY[at])],
  ['slice', { skip: 70_000, length: 900_000 }, LARGE.subarray(70_000, 970_000)],
  ['repeat', { times: 2 }, Buffer.concat([LARGE, LARGE])],
  ['pad', { length: 1_500_000, side: 'left' }, Buffer.concat([Buffer.alloc(499_997), LARGE])],
  ['split', { parts: 1 }, Buffer.from(`["${hex(LARGE)}"]\n`)],
  ['checksum', { kind: 'crc32' }, Buffer.from(`{"value":"${crc32(LARGE).toString(16).padStart(8, '0')}"}\n`)],
])('%s works through a large chunk in short steps', (name, options, expected) => {
  const { output, pieces, steps } = perform(name, options, [LARGE]);
  expect(output.equals(expected)).toBe(true);
  expect(steps).toBeGreaterThan(12);
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(200_000);
});

it('streams past the message limit where the result is no longer than the input', () => {
  expect(perform('or', { key: '00' }, [LARGE], { maxMessage: 100 }).output.equals(LARGE)).toBe(true);
});

it('draws as many random bytes as asked for, none of them a repeat', () => {
  const { output } = perform('random', { length: 160_000 }, []);
  expect(new Set(cut(output, [32]).map(hex)).size).toBe(5000);
});
