// Real captures of the built-in protocols and of imported layouts. They lie beside the project, and may be missing.
import { existsSync, readFileSync } from 'node:fs';
import { importLayout } from '../../src/import/index.js';

export interface Sample {
  readonly file: string;
  options(): Promise<{ readonly protocol: string } | { readonly layout: string }>;
}

const FOLDER = new URL('../../../shared/samples/', import.meta.url);
const PROTOCOLS = {
  'ccsds.bin': 'ccsds',
  'rtcm3.bin': 'gnss',
  'ubx_nmea.bin': 'gnss',
  'ublox_mon.ubx': 'gnss',
  'itch50.bin': 'itch50',
  'modbus_rtu_replies.bin': 'modbus-rtu',
  'mqtt311.bin': 'mqtt',
  'modbus.pcap': 'pcap',
  'pms5003.bin': 'pms5003',
  'rgb16.png': 'png',
  'sds011.bin': 'sds011',
  'angle_block.stl': 'stl',
  'vlp16.bin': 'vlp16',
  'pcm16_stereo.wav': 'wav',
};
const DEFINITIONS = {
  'mavlink1.bin': 'mavlink/ardupilotmega.xml',
  'mavlink2.bin': 'mavlink/ardupilotmega.xml',
  'can.bin': 'can.dbc',
};

export const HAS_SAMPLES: boolean = existsSync(FOLDER);

export function sampleBytes(file: string): Buffer {
  return readFileSync(new URL(file, FOLDER));
}

function imported(name: string): Promise<string> {
  const definition = (path: string): { name: string; text: string } => ({
    name: path,
    text: String(sampleBytes(path)),
  });
  return importLayout(definition(name), { include: (included) => definition(`mavlink/${included}`) });
}

export const SAMPLES: readonly Sample[] = [
  ...Object.entries(PROTOCOLS).map(([file, protocol]) => ({ file, options: async () => ({ protocol }) })),
  ...Object.entries(DEFINITIONS).map(([file, name]) => ({
    file,
    options: async () => ({ layout: await imported(name) }),
  })),
];
