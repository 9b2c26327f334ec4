import type { JobName } from '../jobs/options.js';
import type { ToolName } from '../jobs/tools/index.js';

type Topic = 'bytelane' | JobName | 'guess' | 'explain' | 'types' | 'protocols' | 'import' | 'tail' | ToolName;

const EXAMPLES: Readonly<Record<Topic, readonly string[]>> = {
  bytelane: [
    "echo '3e800000 3f000000' | bytelane decode --from hex --layout f32",
    'bytelane decode capture.bin --layout @sample.h --to csv -o capture.csv',
    'bytelane decode --help',
  ],
  decode: [
    "echo '3e800000 3f000000' | bytelane decode --from hex --layout f32",
    "bytelane decode sound.wav --skip 44 --layout '{left: i16le, right: i16le}' --count 10 --to csv",
    "bytelane decode capture.bin --framing u16 --layout @sample.h --where 'temp>20' --to feather -o hot.feather",
    "bytelane decode 'serial:///dev/ttyUSB0?baud=9600' --framing u8 --layout @sample.h --to csv",
  ],
  encode: [
    "echo '[0.25, 0.5]' | bytelane encode --layout f32 --to hex",
    "bytelane encode table.csv --from csv --layout '{id: u32, temp: f32}' --framing u16 -o frames.bin",
  ],
  convert: [
    'echo cafe | bytelane convert --from hex --to base64',
    'bytelane convert sound.raw --layout i16be --into f32le --scale 0.000030517578125 -o sound.f32',
    'bytelane convert frames.bin --framing u16le --reframe varint -o delimited.bin',
  ],
  guess: ['bytelane guess capture.bin', 'bytelane guess dump.txt --from hex'],
  explain: [
    "bytelane explain --layout '{id: u8, at: f64}' --align 8",
    'bytelane explain --layout @sample.h --abi ilp32',
  ],
  types: ['bytelane types --layout @sample.h --abi arm-eabi > sample.ts'],
  protocols: ['bytelane protocols', 'bytelane protocols modbus-rtu > meter.layout'],
  import: ['bytelane import vehicle.dbc > vehicle.layout', 'bytelane import ardupilotmega.xml > mavlink.layout'],
  tail: [
    'bytelane tail localhost:8080/v1/feeds/imu',
    "bytelane tail https://example.com/v1/feeds/imu --where 't>1000' --to csv --token TOKEN",
  ],
  slice: ['bytelane bytes slice capture.bin --skip 44 --length 16 --to hex'],
  split: ['echo 0102030405 | bytelane bytes split --from hex --size 2'],
  concat: ['echo \'["01", "0203"]\' | bytelane bytes concat --separator ff --to hex'],
  distinct: ['echo \'["01", "02", "01"]\' | bytelane bytes distinct'],
  pad: ['echo cafe | bytelane bytes pad --from hex --block 8 --fill pkcs7 --to hex'],
  unpad: ['echo 0000cafe | bytelane bytes unpad --from hex --side left --to hex'],
  repeat: ['echo cafe | bytelane bytes repeat --from hex --times 3 --to hex'],
  random: ['bytelane bytes random --length 32 --to base64'],
  xor: ['echo cafe | bytelane bytes xor --from hex --key ff --to hex'],
  and: ['echo cafe | bytelane bytes and --from hex --key 0f --to hex'],
  or: ['echo cafe | bytelane bytes or --from hex --key 0f --to hex'],
  find: ['bytelane bytes find capture.bin --layout f32le --value 21.5'],
  checksum: ['printf 123456789 | bytelane bytes checksum --kind crc32'],
};

/** The last section of a command's help. */
export function examples(topic: Topic): string {
  return `\nExamples:\n${EXAMPLES[topic].map((line) => `  $ ${line}`).join('\n')}`;
}
