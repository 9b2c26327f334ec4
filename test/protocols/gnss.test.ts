import { expect, test } from 'vitest';
import { decoded, encoded, hex } from '../import/support.js';

const GNSS = { protocol: 'gnss' };

/** The one frame of these bytes, which must also encode back to them. */
function frameOf(bytes: Buffer) {
  const items = decoded(GNSS, bytes);
  expect(encoded(GNSS, items)).toEqual(bytes);
  expect(items).toHaveLength(1);
  return items[0].frame;
}

/** An RTCM frame of `width:value` pairs, in the order of the standard's tables. */
function rtcm(fields: string) {
  const pairs = fields
    .trim()
    .split(/\s+/)
    .map((pair) => pair.split(':'));
  const bits = pairs.map(([width, value]) => BigInt.asUintN(+width, BigInt(value)).toString(2).padStart(+width, '0'));
  const payload = (bits.join('').match(/.{1,8}/g) ?? []).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
  const bytes = [0xd3, payload.length >> 8, payload.length & 0xff, ...payload];
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 16;
    for (let bit = 0; bit < 8; bit++) crc = crc & 0x800000 ? (crc << 1) ^ 0x1864cfb : crc << 1;
  }
  return Buffer.from([...bytes, crc >> 16, crc >> 8, crc]);
}

// The UBX messages were packed with Python's struct, from the tables of the interface description.
const PVT = `e8030000 e807021d173b3a07 14000000 fbffffff 0383e00f 285c1705 28243d1c 40f50600 c0390600 dc050000 c4090000
  f6ffffff 14000000 1e000000 16000000 40548900 64000000 20a10700 8700 0600 00000000`;
const PLACE = { lon: 8.5417, lat: 47.3769, height: 456, hMSL: 408, hAcc: 1.5, vAcc: 2.5 };
const FIX = { ...PLACE, year: 2024, sec: 58, nano: -5, fixType: 'fix3d', carrSoln: 'fixed', numSV: 15, velN: -0.01 };

test.each([
  ['NAV_PVT', `0107 5c00 ${PVT} a0860100 06ff 3200 0dfd`, { ...FIX, headVeh: 1, magDec: -2.5, magAcc: 0.5 }],
  ['NAV_PVT', `0107 5400 ${PVT} a7ac`, { ...FIX, headMot: 90, headAcc: 5, pDOP: 1.35, lastCorrectionAge: 3 }],
  ['NAV_POSLLH', '0102 1c00 e8030000 285c1705 28243d1c 40f50600 c0390600 dc050000 c4090000 373c', PLACE],
  ['NAV_DOP', '0104 1200 e8030000 9c0087004e006e004f003c003300 9fdd', { gDOP: 1.56, hDOP: 0.79, eDOP: 0.51 }],
  [
    'NAV_STATUS',
    '0103 1000 e8030000 030d0288 90040000 d0070000 049a',
    { gpsFix: 'fix3d', diffSoln: 0, towSet: 1, carrSolnValid: 1, spoofDetState: 1, carrSoln: 'fixed', ttff: 1168 },
  ],
  [
    'NAV_SAT',
    '0135 1400 e8030000 01010000 060929fd 0e01f4ff 1f090200 98fa',
    { satellites: [{ gnssId: 'GLONASS', elev: -3, prRes: -1.2, health: 'healthy', ephAvail: 1, rtcmCorrUsed: 1 }] },
  ],
  [
    'NAV_VELNED',
    '0112 2400 e8030000 ffffffff 02000000 03000000 04000000 05000000 40548900 06000000 a0860100 7627',
    { velN: -0.01, gSpeed: 0.05, heading: 90, cAcc: 1 },
  ],
  ['ACK_ACK', '0501 0200 0601 0f38', { answers: 0x0601 }],
])('UBX %s', (message, bytes, body) => {
  expect(frameOf(hex(`b562 ${bytes}`))).toMatchObject({ message, body });
});

test('a UBX poll has no body, and encode works out the length of a message that has one', () => {
  expect(frameOf(hex('b562 0107 0000 0819'))).toEqual({ message: 'NAV_PVT', length: 0 });
  const frame = { message: 'ACK_ACK', body: { answers: 0x0601 } };
  expect(encoded(GNSS, [{ protocol: 'ubx', frame }])).toEqual(hex('b562 0501 0200 0601 0f38'));
});

test("RTCM 1005, the standard's own example, and 1006", () => {
  const body = { station: 2003, gps: 1, glonass: 0, x: 1114104.5999, y: -4850729.7108, z: 3975521.4643 };
  expect(frameOf(hex('d30013 3ed7d30202980edeef34b4bd62ac0941986f33 360b98')).message).toMatchObject({
    number: 1005,
    body,
  });
  const high = frameOf(rtcm('12:1006 12:1 6:0 4:0 38:-1 2:0 38:2 2:0 38:3 16:343')).message.body;
  expect(high).toMatchObject({ x: -0.0001, z: 0.0003, antennaHeight: 0.0343 });
});

test('RTCM 1019 and 1020', () => {
  const gps = rtcm(`12:1019 6:29 10:1013 4:0 2:1 14:809 8:41 16:27900 8:0 16:-75 22:613648 10:41 16:2485 16:11356
    32:-1600735630 16:2187 32:5479559 16:4800 32:2701957202 16:27900 16:-4 32:-1172717036 16:9 32:673313755 16:7138
    32:1016959099 24:-22063 8:-22 6:0 1:0 1:1`);
  expect(frameOf(gps).message.body).toMatchObject({
    ...{ satellite: 29, toc: 446_400, af0: 613_648 * 2 ** -31, crs: 77.65625, e: 5_479_559 * 2 ** -33 },
    ...{ sqrtA: 2_701_957_202 * 2 ** -19, omegaDot: -22_063 * 2 ** -43, tgd: -22 * 2 ** -31, fitInterval: 1 },
  });
  const axis = '1:1 23:750674 1:0 26:7080823 1:0 4:1';
  const glonass = rtcm(`12:1020 6:12 5:6 2:0 2:0 5:23 6:59 1:1 2:0 7:1 ${axis} ${axis} ${axis} 1:0 11:1 2:0 1:0
    1:1 21:47014 5:7 5:0 1:0 4:1 11:232 2:1 1:1 11:231 32:2 5:0 22:1 1:1 7:0`);
  expect(frameOf(glonass).message.body).toMatchObject({
    ...{ channel: -1, tk: { hours: 23, minutes: 59, seconds: 30 }, tb: 15, tauN: -47_014 * 2 ** -30, na: 231, ln5: 1 },
    z: { velocity: -0.7158985137939453, position: 3457.43310546875, acceleration: 9.313225746154785e-10 },
  });
});

test('RTCM MSM4 and MSM7, with values that are marked as invalid', () => {
  const masks = '1:0 3:0 7:0 2:0 2:0 1:0 3:0 64:0x8000000000000001 32:0x40010000 4:0b1001';
  const four = frameOf(
    rtcm(`12:1084 12:5 3:2 27:1000 ${masks} 8:70 8:255 10:512 10:0 15:-16384 15:1 22:-1 22:-2097152
    4:15 4:0 1:1 1:0 6:45 6:0`),
  ).message.body;
  expect(four).toMatchObject({
    header: { dayOfWeek: 2, timeOfDay: 1000, cellMask: [1, 0, 0, 1] },
    ...{ wholeRange: [70, null], roughRange: [0.5, 0], finePseudorange: [null, 2 ** -24] },
    ...{ finePhaseRange: [-(2 ** -29), null], lockTime: [15, 0], halfCycle: [1, 0], cnr: [45, 0] },
  });
  const seven = frameOf(
    rtcm(`12:1077 12:5 30:318945000 ${masks} 8:70 8:71 4:0 4:0 10:1 10:2 14:299 14:-8192 20:1 20:2
    24:3 24:-8388608 10:704 10:0 1:0 1:0 10:791 10:0 15:-2740 15:-16384`),
  ).message.body;
  expect(seven).toMatchObject({
    header: { timeOfWeek: 318_945_000 },
    ...{ roughRate: [299, null], finePhaseRange: [3 * 2 ** -31, null], cnr: [49.4375, 0], fineRate: [-0.274, null] },
  });
});

test('three protocols on one noisy line, where other messages keep their bytes', () => {
  const nmea = Buffer.from('$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n');
  const line = Buffer.concat([
    hex('00 b5 d3'),
    nmea,
    rtcm('12:1230 4:1 16:0xabcd'),
    hex('24 b562 0a04 0000 0e34'),
    rtcm('8:0 8:0'),
  ]);
  expect(decoded(GNSS, line).map(({ frame }) => frame.sentence ?? frame.message)).toEqual([
    'GPGLL,4916.45,N,12311.12,W,225444,A',
    { number: 1230, body: { first: 1, rest: 'abcd' } },
    0x0a04,
    { number: 0, body: { first: 0, rest: '' } },
  ]);
});
