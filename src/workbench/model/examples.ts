import { toHex } from '../../bytes/hex.js';
import { BufferWriter } from '../../bytes/writer.js';
import { FrameEncoder } from '../../framing/encoder.js';
import type { Settings } from './settings.js';

function lines(count: number, line: (index: number, writer: BufferWriter) => Uint8Array): string {
  return Array.from({ length: count }, (_, index) => toHex(line(index, new BufferWriter()))).join('\n');
}

const SENSOR = {
  layout: 'time: u32 unit "ms"\nstate: u8(idle=0, moving=1)\ntemp: i16 * 0.1 unit "°C"\nacc: i16[3] unit "mg"',
  framing: 'u8, offset=2, adjust=2, sync=aa55, check=crc16-xmodem',
};

function sensorFrame(index: number, writer: BufferWriter): Uint8Array {
  const swing = index < 8 ? 0.04 : Math.exp((8 - index) / 40);
  const wave = (height: number, period: number): number => Math.round(height * swing * Math.sin(index / period));
  writer.u32(120_000 + 20 * index).u8(index < 8 ? 0 : 1);
  writer.i16(Math.round(215 + 8 * Math.sin(index / 15)));
  writer.array('i16', [wave(720, 2.2), wave(-480, 3.7), 981 + wave(190, 1.6)]);
  return new FrameEncoder(SENSOR.framing).encode(writer.bytes());
}

const STATION = `set framing = u8

at: u32 time(s)
kind: u8(air=1, wind=2, note=3)
body: switch(kind){
  air: {
    temp: i16 * 0.1 unit "°C"
    damp: u8 null 0xff unit "%"
  }
  wind: {
    gusts: u8[u8] / 4 unit "m/s"
  }
  note: utf8[]
}`;

function stationMessage(index: number, writer: BufferWriter): Uint8Array {
  const kind = index % 40 === 3 ? 3 : 1 + (index % 2);
  const warmth = Math.sin(index / 16 - 1.5);
  const gusts = Array.from({ length: 2 + (index % 3) }, (_, at) => 12 + ((index * 7 + at * 11) % 23));
  writer.u32(Date.UTC(2024, 5, 1) / 1000 + 900 * index).u8(kind);
  if (kind === 1) writer.i16(Math.round(160 + 75 * warmth)).u8(index === 8 ? 0xff : Math.round(60 - 22 * warmth));
  else if (kind === 2) writer.u8(gusts.length).array('u8', gusts);
  else writer.text('battery low');
  return new FrameEncoder('u8').encode(writer.bytes());
}

const C_HEADER = `#include <stdint.h>

typedef struct {
  char     name[6];
  uint8_t  charging : 1;
  uint8_t  cells : 7;
  uint16_t millivolts;
  float    amps;
} battery_t;`;

/** The first is open when the page has no link to follow. */
export const EXAMPLES: Readonly<Record<string, () => Settings>> = {
  'Sensor frames with a CRC': () => ({ ...SENSOR, hex: lines(96, sensorFrame) }),
  'Tagged messages': () => ({ layout: STATION, hex: lines(120, stationMessage) }),
  'A C struct': () => ({
    layout: C_HEADER,
    hex: lines(24, (index, writer) => {
      const charging = index >= 12 ? 1 : 0;
      writer.text(`pack${index % 3}`).u8(0);
      writer.u8(charging | (4 << 1)).u8(0);
      writer.u16(14_200 + 15 * (index - 12) ** 2, 'le').zeros(2);
      return writer.f32(charging ? 1.5 : -2.25, 'le').bytes();
    }),
  }),
  'Stereo audio after a header': () => ({
    layout: 'left: i16, right: i16',
    order: 'le',
    skip: '8',
    hex: `50434d32401f0000\n${lines(64, (line, writer) => {
      for (let at = 4 * line; at < 4 * line + 4; at++) {
        writer.array(
          'i16le',
          [Math.sin(at / 9), Math.sin(at / 4) * Math.sin(at / 81)].map((y) => Math.round(24_000 * y)),
        );
      }
      return writer.bytes();
    })}`,
  }),
  'Length-prefixed float arrays': () => ({
    layout: 'f32[]',
    framing: 'u32',
    hex: lines(4, (index, writer) => {
      const samples = Array.from({ length: 24 + 8 * index }, (_, at) => Math.cos((at * (index + 1)) / 6) * 0.9 ** at);
      return new FrameEncoder('u32').encode(writer.array('f32', samples).bytes());
    }),
  }),
  'Modbus TCP, low word first': () => ({
    layout: 'id: u16, _: u16, length: u16\nunit: u8, function: u8, n: u8\nvolts: f32cdab, hertz: f32cdab',
    framing: 'u16,offset=4,strip=0',
    hex: lines(20, (index, writer) => {
      writer.array('u16', [index + 1, 0, 11]).array('u8', [17, 3, 8]);
      return writer.array('f32cdab', [230 + ((index * 7) % 5) / 2, 50 - (index % 3) / 50]).bytes();
    }),
  }),
  'A damaged frame': () => ({
    ...SENSOR,
    hex: lines(24, (index, writer) => {
      const frame = sensorFrame(index + 8, writer);
      if (index === 6) frame[10] ^= 0x20;
      return frame;
    }),
  }),
};
