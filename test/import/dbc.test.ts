import { expect, test } from 'vitest';
import { canFrame } from '../generators/databases.js';
import { DATABASE, decoded, encoded, hex, imported } from './support.js';

const CELLS = 0x98fefefe;
const signal = (name: string, bits: string, scale = '1,0') => ` SG_ ${name} : ${bits} (${scale}) [0|0] "" Node`;
const message = (...lines: string[]) => ['BO_ 1 M: 8 Node', ...lines].join('\n');

async function signalsOf(database: string, ...data: string[]) {
  const [layout, bytes] = [await imported(database), Buffer.concat(data.map((each) => canFrame(1, hex(each))))];
  const items = decoded({ layout }, bytes);
  expect(encoded({ layout }, items)).toEqual(bytes);
  return items.map(({ signals }) => signals);
}

test('frames get their names, values and value names, and encode back', async () => {
  const layout = await imported(DATABASE);
  const bytes = Buffer.concat([
    canFrame(256, hex('1f41 82 f1 00000000')),
    canFrame(256, hex('0000 ff 70 00000000')),
    canFrame(CELLS, hex('00 7201 00 0000ac41')),
    canFrame(CELLS, hex('01 ffd0 00 00000000')),
  ]);
  const items = decoded({ layout }, bytes);
  expect(items.map(({ id, extended, name, signals }) => [id, extended, name, signals])).toEqual([
    [256, 0, 'Motor', { Speed: 2000.25, Heat: 90, Gear: 'Reverse', Fan: 'on' }],
    [256, 0, 'Motor', { Speed: 0, Heat: 'No sensor', Gear: 'Not used (7)', Fan: 'off' }],
    [0x18fefefe, 1, 'Cells', { intel: { Page: 0, Volts: 3.7, Charge: 21.5 }, motorola: {} }],
    [0x18fefefe, 1, 'Cells', { intel: { Page: 1, Charge: 0 }, motorola: { Amps: -1.5 } }],
  ]);
  expect(encoded({ layout }, items)).toEqual(bytes);
  expect(layout).toContain('Speed: u16 * 0.25 unit "rpm" @0  // In C:\\logs\\');
  expect(layout).toContain('"Too large"=99');
  expect(decoded({ layout, branch: 'Motor' }, bytes)).toHaveLength(2);
});

test.each([
  ['an unknown id', 257, '0102030405060708'],
  ['an extended id with the number of a standard one', 2 ** 31 + 256, '0102030405060708'],
  ['an error frame', 2 ** 29 + 256, '0102030405060708'],
  ['a frame too short for its signals', 256, '010203'],
])('%s keeps its bytes', async (_, id, data) => {
  const [layout, bytes] = [await imported(DATABASE), canFrame(id, hex(data))];
  const items = decoded({ layout }, bytes);
  expect(items).toMatchObject([{ name: '', signals: data }]);
  expect(encoded({ layout }, items)).toEqual(bytes);
});

test('extended multiplexing follows ranges and nested multiplexers, across both orders', async () => {
  const database = message(
    signal('Leaf m5', '32|12@1+'),
    signal('Inner m1M', '15|12@0+'),
    signal('Outer M', '0|8@1+'),
    signal('Tail', '48|16@1+'),
    'SG_MUL_VAL_ 1 Inner Outer 1-1, 3-4;',
    'SG_MUL_VAL_ 1 Leaf Inner 5-5;',
  );
  const read = await signalsOf(database, '04 0050 00 2301 0000', '01 0060 00 0000 0000', '02 0000 00 0000 0100');
  expect(read.map((groups) => Object.assign({}, ...Object.values(groups)))).toEqual([
    { Outer: 4, Inner: 5, Leaf: 0x123, Tail: 0 },
    { Outer: 1, Inner: 6, Tail: 0 },
    { Outer: 2, Tail: 1 },
  ]);
});

test('a multiplexer selects by its raw value, whatever its scale and value names', async () => {
  const lines = [signal('P M', '0|8@1+', '0.1,-3'), signal('A m7', '8|8@1+'), signal('B m2', '8|8@1+')];
  expect(await signalsOf(message(...lines, 'VAL_ 1 P 2 "two";'), '0709', '0209')).toEqual([
    { P: -2.3, A: 9 },
    { P: 'two', B: 9 },
  ]);
});

test('odd signals: one signed bit, 64 bits, a long name, and names that are words of the language', async () => {
  const long = 'BA_ "SystemSignalLongSymbol" SG_ 1 Cut_0000 "Cut_no_longer";';
  const lines = [signal('if', '0|1@1-'), signal('length', '1|3@1+'), signal('Cut_0000', '4|4@1+'), long];
  expect(await signalsOf(message(...lines), '35')).toEqual([{ if: -1, length: 2, Cut_no_longer: 3 }]);
  expect(await signalsOf(message(signal('W', '7|64@0+')), 'ffffffffffffff00')).toEqual([{ W: '18446744073709551360' }]);
});

test('one name may serve ids with different signals', async () => {
  const layout = await imported(`${message(signal('A', '0|8@1+'))}\nBO_ 2 M: 8 Node\n${signal('B', '8|8@1+')}`);
  const items = decoded({ layout }, Buffer.concat([canFrame(1, [1, 2]), canFrame(2, [1, 2])]));
  expect(items.map(({ name, signals }) => [name, signals])).toEqual([
    ['M', { A: 1 }],
    ['M', { B: 2 }],
  ]);
});

test.each([
  ['CRLF', DATABASE.replaceAll('\n', '\r\n')],
  ['CR', DATABASE.replaceAll('\n', '\r')],
  ['tabs and more spaces', DATABASE.replaceAll(' : ', '\t:  ').replaceAll(',-40', ' , -40')],
  ['comments and an end mark', `// by hand\n${DATABASE}\x1a`],
])('a file with %s gives the same layout', async (_, text) => {
  expect(await imported(text)).toBe(await imported(DATABASE));
});

test.each([
  ['BO_ 1 Big: 64 Node', 1, 'Big has 64 bytes'],
  [message(signal('Far', '60|8@1+')), 2, 'Far does not fit'],
  [message(signal('Flat', '0|8@1+', '0,1')), 2, 'Flat has the factor 0'],
  [message(signal('A', '0|8@1+'), signal('A', '8|8@1+')), 3, 'A is already at test, line 2'],
  [message(signal('_', '0|8@1+')), 2, '"_" cannot be a name'],
  [message(signal('Lost m1', '0|8@1+')), 2, 'Lost is multiplexed'],
  [message(signal('F', '0|16@1+'), 'SIG_VALTYPE_ 1 F : 1;'), 2, 'F is a float of 32 bits'],
  [message(signal('A m1M', '0|8@1+'), 'SG_MUL_VAL_ 1 A A 1-1;'), 2, 'select each other'],
  [message('SIG_VALTYPE_ 1 Gone : 1;'), 2, 'names no signal'],
  [message('', ' SG_ Cut : 0|8@1+ (1,0)'), 3, 'needs "["'],
  [message(' SG Typo : 0|8@1+ (1,0) [0|0] "" Node'), 2, 'does not start with SG_'],
  [message('BO_ 1 Again: 8 Node'), 2, 'the id 0x1 is already'],
  [message('CM_ "never ends'), 2, 'never closed'],
  [message('BA_DEF_ "x" INT 0 1', ' SG Typo : 0|8@1+ (1,0) [0|0] "" Node'), 3, 'does not start with SG_'],
  ['time,id,data', 1, 'a CAN database'],
  ['', 1, 'no message'],
])('refuses %j by its line', async (text, line, words) => {
  await expect(imported(text)).rejects.toMatchObject({
    code: 'BAD_LAYOUT',
    line,
    detail: expect.stringContaining(words),
  });
});

test('a refusal names all the messages to leave out, and the layout says that they are', async () => {
  const text = `${DATABASE}BO_ 2 Long: 12 Node\nBO_ 3 Longer: 64 Node`;
  await expect(imported(text)).rejects.toThrow(/--without Long,Longer$/);
  expect(await imported(text, { without: ['Long', 'Longer'] })).toContain('// Left out: Long, Longer.');
  await expect(imported(text, { without: ['Lonk'] })).rejects.toThrow('did you mean Long?');
});
