import { expect, test } from 'vitest';
import { DIALECT, decoded, encoded, hex, imported } from './support.js';

/** A frame with its checksum, worked out as in MAVLink's serialization guide. */
function frame(start: string, extra: number, signature = '') {
  let crc = 0xffff;
  for (const byte of [...hex(start).subarray(1), extra]) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x8408 : crc >>> 1;
  }
  return Buffer.concat([hex(start), Uint8Array.of(crc, crc >> 8), hex(signature)]);
}

const HEARTBEAT = {
  custom_mode: 5,
  type: 'MAV_TYPE_QUADROTOR',
  autopilot: 3,
  base_mode: 128,
  system_status: 4,
  mavlink_version: 3,
};
const SIGNATURE = '01 020304050607 08090a0b0c0d';
const FRAMES = [
  frame('fe 09 01 01 01 00 05000000 02 03 80 04 03', 50),
  frame('fd 09 01 00 02 01 01 000000 05000000 02 03 80 04 03', 50, SIGNATURE),
  frame('fd 03 00 00 03 01 01 fd0000 06 6869', 83),
  frame(`fd 34 00 00 04 01 01 fd0000 06 6869 ${'00'.repeat(48)} 07`, 83),
  frame(`fe 33 05 01 01 fd 06 6869 ${'00'.repeat(48)}`, 83),
];

const dialect = (body: string) => `<mavlink>\n${body}\n</mavlink>`;
const messages = (...lines: string[]) => dialect(`<messages>${lines.join('\n')}</messages>`);
const withField = (field: string) => messages('<message id="1" name="A">', `<field ${field}/>`, '</message>');

test('both versions are read, with signatures, cut zeros and extensions, and encode back', async () => {
  const [layout, bytes] = [await imported(DIALECT), Buffer.concat(FRAMES)];
  const items = decoded({ layout }, bytes);
  expect(items.map(({ mavlink, message, payload, signature }) => [mavlink, message, payload, signature])).toEqual([
    ['v1', 'HEARTBEAT', HEARTBEAT, undefined],
    ['v2', 'HEARTBEAT', HEARTBEAT, hex(SIGNATURE).toString('hex')],
    ['v2', 'STATUSTEXT', { severity: 6, text: 'hi', id: 0, chunk_seq: 0 }, undefined],
    ['v2', 'STATUSTEXT', { severity: 6, text: 'hi', id: 7, chunk_seq: 0 }, undefined],
    ['v1', 'STATUSTEXT', { severity: 6, text: 'hi' }, undefined],
  ]);
  expect(encoded({ layout }, items)).toEqual(bytes);
  expect(encoded({ layout }, [{ ...items[4], length: undefined }])).toEqual(FRAMES[4]);
  expect(layout).toContain('HEARTBEAT: {  // A system is present & well.');
  expect(layout).toContain('id: u16 unit "ms"');
});

test('noise, an unknown message and one of another definition are passed over', async () => {
  const strangers = [frame('fe 01 01 01 01 63 00', 1), frame('fe 09 01 01 01 00 05000000 02 03 80 04 03', 51)];
  const bytes = Buffer.concat([hex('fd fe 00'), ...strangers, FRAMES[2]]);
  expect(decoded({ layout: await imported(DIALECT) }, bytes)).toMatchObject([{ sequence: 3 }]);
});

test('a frame whose first byte is damaged is passed over, though its checksum holds', async () => {
  const bytes = Buffer.concat([FRAMES[0].with(0, 0xfc), FRAMES[2]]);
  expect(decoded({ layout: await imported(DIALECT) }, bytes)).toMatchObject([{ sequence: 3 }]);
});

test('includes are read once each, even in a circle, and add to enums', async () => {
  const more = '<enums><enum name="MAV_TYPE"><entry name="NEXT"/><entry name="FAR" value="2**4"/></enum></enums>';
  const files = {
    base: DIALECT.replace('<enums>', '<include>test</include><enums>'),
    test: dialect(`<include>base</include><include> base </include>${more}`),
  };
  const layout = await imported(files.test, { include: (name) => ({ name, text: files[name] }) });
  expect(layout).toContain('type MAV_TYPE = u8(MAV_TYPE_GENERIC=0, MAV_TYPE_QUADROTOR=2, NEXT=3, FAR=16)');
});

test.each(['mavlink', 'v2'])('a field may have the name %s, which the layout uses too', async (name) => {
  const layout = await imported(DIALECT.replace('name="id"', `name="${name}"`));
  expect(decoded({ layout }, FRAMES[3])[0].payload).toEqual({ severity: 6, text: 'hi', [name]: 7, chunk_seq: 0 });
});

test.each([
  [withField('type="int" name="x"'), 3, 'x has the type "int"'],
  [withField('type="double[32]" name="x"'), 2, 'A has 256 bytes'],
  [withField('type="float"'), 3, '<field> has no name'],
  [withField('type="float" name=""'), 3, '<field> has no name'],
  [messages('<message id="1" name="A"/>', '<message id="1" name="B"/>'), 3, 'the id 1 is already at test, line 2'],
  [messages('<message id="16777216" name="A"/>'), 2, '24 bits'],
  [dialect('<include>common.xml</include>'), 2, '"common.xml"; put that file beside it'],
  [dialect('<messages>'), 3, 'not XML'],
  ['<a>'.repeat(100_000), 1, 'too deeply'],
  ['<html/>', 1, 'no MAVLink dialect'],
])('refuses a dialect by its line (%#)', async (text, line, words) => {
  await expect(imported(text)).rejects.toMatchObject({
    code: 'BAD_LAYOUT',
    line,
    detail: expect.stringContaining(words),
  });
});

test('includes that never end are refused', async () => {
  const text = dialect('<include>next</include>');
  await expect(imported(text, { include: (_, from) => ({ name: `${from.name}+`, text }) })).rejects.toThrow('64 files');
});
