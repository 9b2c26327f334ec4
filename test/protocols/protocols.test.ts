import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { protocols } from '../../src/protocols/index.generated.js';
import { decoded, encoded, hex } from '../import/support.js';
import { decoded as withCensus } from '../support/paths.js';
import { startServer } from '../support/server.js';

const text = (letters: string) => Buffer.from(letters).toString('hex');
const u32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer).toString('hex');

test('the module has the text of every file, and each starts by saying what it reads', () => {
  const files = readdirSync('src/protocols').filter((name) => name.endsWith('.layout'));
  expect(protocols).toEqual(
    Object.fromEntries(files.map((name) => [name.split('.')[0], readFileSync(`src/protocols/${name}`, 'utf8')])),
  );
  for (const layout of Object.values(protocols)) expect(layout).toMatch(/^\/\/ [^\n]+: [^\n]+\.\n\/\/ /);
});

// The bytes are examples of the specifications, or were packed from their tables with Python's struct.
test.each([
  [
    'modbus-rtu-request',
    '11 03 006b 0003 7687',
    [{ function: 'readHoldingRegisters', request: { address: 107, count: 3 } }],
  ],
  [
    'modbus-rtu-request',
    '11 0f 0013 000a 02 cd01 bf0b',
    [{ request: { values: { coils: [1, 0, 1, 1, 0, 0, 1, 1, 1, 0] } } }],
  ],
  ['modbus-rtu', '11 03 06 ae41 5652 4340 49ad', [{ unit: 17, reply: { registers: [0xae41, 0x5652, 0x4340] } }]],
  ['modbus-rtu', '0a 81 02 b053', [{ failed: 1, function: 'readCoils', exception: 'illegalAddress' }]],
  ['modbus-tcp', '0001 0000 0003 11 07 6d', [{ transaction: 1, function: 7, reply: '6d' }]],
  ['modbus-tcp-request', '0001 0000 0006 11 05 00ac ff00', [{ request: { address: 172, value: 'on' } }]],
  [
    'mqtt',
    `10 19 0004${text('MQTT')} 04 ce 000a 000163 000174 00016d 000175 000170  82 08 000a 0003${text('a/b')} 01  e0 00`,
    [
      {
        packet: 'CONNECT',
        body: { keepAlive: 10, client: 'c', willQos: 1, willTopic: 't', user: 'u', password: '70' },
      },
      { packet: 'SUBSCRIBE', body: { id: 10, filters: [{ topic: 'a/b', qos: 1 }] } },
      { packet: 'DISCONNECT' },
    ],
  ],
  [
    'mqtt',
    `32 08 0003${text('a/b')} 000a 78  30 8101 000161 ${'00'.repeat(126)}  90 04 000a 0180`,
    [{ qos: 1, body: { id: 10, payload: '78' } }, { body: { topic: 'a' } }, { body: { granted: [1, 'failure'] } }],
  ],
  [
    'itch50',
    '0024 41 0001 0000 1f1aced9f000 0000000000000007 42 00000064 4141504c20202020 001ce094',
    [{ timestamp: 34_200e9, body: { order: '7', side: 'B', shares: 100, stock: 'AAPL', price: 189.25 } }],
  ],
  ['ccsds', '080b ca2e 0001 abcd', [{ kind: 'telemetry', apid: 11, segment: 'whole', sequence: 2606, data: 'abcd' }]],
  [
    'vlp16',
    `${`ffee 3371 8959 17 ${'000000'.repeat(31)}`.repeat(12)} 6167b95a 3722`,
    [
      {
        blocks: Array(12).fill({
          azimuth: 289.79,
          returns: [{ distance: 45.842, reflectivity: 23 }, ...Array(31).fill({ distance: null })],
        }),
        timestamp: 1_522_100_065,
        returnMode: 'strongest',
      },
    ],
  ],
  ['pms5003', '424d001c 000500080009 000500080009 038400fa0028000600020001 9700 0320', [{ pm25: 8, over10um: 1 }]],
  ['sds011', 'aac0 d404 3a0a a160 1d ab', [{ pm25: 123.6, pm10: 261.8, device: 0xa160 }]],
  [
    'sbus',
    '0f ac00dfc4c1073ef0810f7ce0031ff8c0073ef081efff 05 14',
    [{ channels: [172, 992, 1811, ...Array(12).fill(992), 2047], channel17: 1, frameLost: 1, failsafe: 0, sbus2: 1 }],
  ],
  ['ble-heart-rate', '16 48 0004 0003', [{ hasContact: 1, rate: 72, intervals: [1, 0.75] }]],
  ['ble-heart-rate', '09 2c01 0a00', [{ rate: 300, energy: 10 }]],
  [
    'cayenne-lpp',
    '01 67 ffd7  06 71 04d2fb2e0000  01 88 06765ff2960a0003e8  02 74 0190',
    [
      {
        readings: [
          { value: -4.1 },
          { value: { x: 1.234, y: -1.234, z: 0 } },
          { value: { latitude: 42.3519, longitude: -87.9094, altitude: 10 } },
          { kind: 116, value: '0190' },
        ],
      },
    ],
  ],
  [
    'wav',
    `${text('RIFF')} ${u32(72)} ${text('WAVEJUNK')} ${u32(1)} 0700 ${text('fmt ')} ${u32(16)} 0100 0200 401f0000 007d0000
     0400 1000 ${text('fact')} ${u32(0)} ${text('data')} ${u32(8)} 004000c0 002000e0 ${text('LIST')} ${u32(2)} 0102`,
    [
      {
        header: { format: { encoding: 'pcm', channels: 2, rate: 8000, bits: 16 } },
        samples: [
          [16384, -16384],
          [8192, -8192],
        ],
        rest: `${text('LIST')}${u32(2)}0102`,
      },
    ],
  ],
  [
    'wav',
    `${text('RIFX')} 00000027 ${text('WAVEfmt ')} 00000010 0001 0001 00001f40 00005dc0 0003 0018 ${text('data')} 00000003 fffffe`,
    [{ header: { format: { rate: 8000 }, sampleType: 'i24be' }, samples: [[-2]] }],
  ],
  [
    'wav',
    `${text('RIFF')} ${u32(64)} ${text('WAVEfmt ')} ${u32(40)} feff 0100 401f0000 007d0000 0400 2000 1600 2000 04000000
     0300 000000001000800000aa00389b71 ${text('data')} ${u32(4)} 0000003f`,
    [{ header: { format: { extension: { encoding: 'float' } } }, samples: [[0.5]] }],
  ],
])('%s reads its example on the fast path, and writes it back (%#)', (protocol, bytes, expected) => {
  const items = decoded({ protocol }, hex(bytes));
  expect(items).toMatchObject(expected);
  expect(encoded({ protocol }, items)).toEqual(hex(bytes));
  // A WAV file is one item, whose samples the interpreter then writes.
  expect(withCensus({ protocol }, [hex(bytes)]).census.general).toBe(protocol === 'wav' ? 1 : 0);
});

test('every ITCH message has the length that the specification gives', () => {
  const lengths = 'S12 R39 H25 Y20 L26 V35 W12 K28 J35 h21 A36 F40 E31 C36 X23 D19 U35 P44 Q40 B19 I50 N20 O48'.split(
    ' ',
  );
  const frames = lengths.map((each) =>
    Buffer.from(`\0${String.fromCharCode(+each.slice(1))}${each[0].padEnd(+each.slice(1), '!')}`),
  );
  const items = decoded({ protocol: 'itch50' }, Buffer.concat(frames));
  expect(items.map(({ body }) => typeof body)).toEqual(Array(23).fill('object'));
});

test('png gives the chunks, and finds damage', () => {
  const file = '89504e470d0a1a0a 0000000d 49484452 00000001 00000001 0800000000 3a7e9b55 00000000 49454e44 ae426082';
  const chunks = decoded({ protocol: 'png' }, hex(file));
  expect(chunks).toMatchObject([{ type: 'IHDR', body: { width: 1, bitDepth: 8, colour: 'grey' } }, { type: 'IEND' }]);
  expect(encoded({ protocol: 'png' }, [{ chunks }])).toEqual(hex(file));
  expect(() => decoded({ protocol: 'png' }, hex(file.replace('0800', '1000')))).toThrow('BAD_CHECKSUM');
});

test('stl gives the triangles, and finds a file that is cut short', () => {
  const triangle = `${Buffer.from(Float32Array.from({ length: 12 }, (_, index) => index).buffer).toString('hex')} 0000`;
  const file = (count: number) => hex(`${'00'.repeat(80)} ${u32(count)} ${triangle}`);
  expect(decoded({ protocol: 'stl' }, file(1))).toMatchObject([{ normal: { z: 2 }, c: { x: 9, y: 10, z: 11 } }]);
  expect(() => decoded({ protocol: 'stl' }, file(2))).toThrow('TRUNCATED');
});

test.each([
  ['d4c3b2a1 0200 0400 0000000000000000 ffff0000 01000000  00f15365 90d00300 02000000 3c000000 aabb', 250e6],
  ['a1b23c4d 0002 0004 0000000000000000 0000ffff 00000001  6553f100 0003d090 00000002 0000003c aabb', 250e3],
])('pcap gives the packets in either order and resolution', (file, nanoseconds) => {
  expect(decoded({ protocol: 'pcap' }, hex(file))).toMatchObject([
    { time: '2023-11-14T22:13:20Z', nanoseconds, length: 60, data: 'aabb' },
  ]);
});

test.each([
  [{ protocol: 'gnns' }, 'the nearest is gnss'],
  [{ protocol: 'constructor' }, 'no protocol'],
  [{ protocol: 'gnss', layout: 'u8' }, 'not both'],
  [{}, 'needs layout'],
  [{ layout: 'gnss' }, 'write protocol=gnss'],
])('refuses %j', (options, words) => {
  expect(() => decoded(options, hex(''))).toThrow(words);
});

test('the service lists the protocols, and its jobs, feeds and client take them', async () => {
  const { url } = await startServer({ feeds: { dust: { protocol: 'sds011' } } });
  const get = (path: string) => fetch(`${url}/v1/${path}`);
  expect((await (await get('protocols')).json()).map(({ name }) => name)).toEqual(Object.keys(protocols));
  expect(await (await get('protocols/sbus')).text()).toBe(protocols.sbus);
  expect((await get('protocols/sbuss')).status).toBe(404);
  expect(await (await get('explain?protocol=vlp16')).json()).toMatchObject({ size: 1206 });

  const [client, frame, reading] = [
    new Client(url),
    hex('aac0 d404 3a0a a160 1d ab'),
    { pm25: 123.6, pm10: 261.8, device: 0xa160 },
  ];
  expect(await client.decode(frame, { protocol: 'sds011' })).toMatchObject({ pm25: Float64Array.of(123.6) });
  expect(Buffer.from(await client.encode([reading], { protocol: 'sds011' }))).toEqual(frame);
  expect(Buffer.from(await client.convert(Buffer.concat([hex('00'), frame]), { protocol: 'sds011' }))).toEqual(frame);
  expect(await client.feeds()).toMatchObject([{ name: 'dust', layout: protocols.sds011 }]);
  expect(await (await fetch(`${url}/v1/feeds/dust`, { method: 'POST', body: frame })).json()).toEqual({ count: 1 });
});
