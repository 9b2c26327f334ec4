import { createJob } from 'bytelane';
import { inferSchema, initParser } from 'udsv';
import { bigEndian, floats, MiB, readings } from '../harness/data.js';
import { race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';

type Encoding = 'hex' | 'base64';
type Made = readonly Uint8Array[];

const CSV_ROWS = 50_000;
const joined = (made: Made): Buffer => Buffer.concat(made);

// Both sides take bytes and give new bytes, as a file or a socket has them, so Buffer's string is a step on its way.

function writeText(to: Encoding): Promise<Outcome> {
  const source = bigEndian(floats(MiB / 4));
  const byBuffer = (): Made => [Buffer.from(source.toString(to), 'latin1')];
  return race<Made>({
    unit: 'MB/s',
    amount: source.length / 1e6,
    expected: byBuffer()[0],
    comparable: joined,
    contenders: [
      { name: 'bytelane', run: () => createJob('convert', { to }).end(source) },
      { name: 'Buffer', target: 1, run: byBuffer },
    ],
  });
}

function readText(from: Encoding): Promise<Outcome> {
  const expected = bigEndian(floats(MiB / 4));
  const source = Buffer.from(expected.toString(from));
  return race<Made>({
    unit: 'MB/s',
    amount: source.length / 1e6,
    expected,
    comparable: joined,
    contenders: [
      { name: 'bytelane', run: () => createJob('convert', { from }).end(source) },
      { name: 'Buffer', target: 1, run: () => [Buffer.from(source.toString('latin1'), from)] },
    ],
  });
}

function readCsv(): Promise<Outcome> {
  const rows = readings(CSV_ROWS).map(({ time, x, temp }) => [time, Number(x.toFixed(3)), temp]);
  const source = Buffer.from(`time,x,temp\n${rows.join('\n')}\n`);
  const pack = (times: number[], xs: number[], temps: number[]): Made => {
    const bytes = new Uint8Array(10 * times.length);
    const view = new DataView(bytes.buffer);
    for (let index = 0; index < times.length; index++) {
      view.setUint32(10 * index, times[index]);
      view.setFloat32(10 * index + 4, xs[index]);
      view.setInt16(10 * index + 8, temps[index]);
    }
    return [bytes];
  };
  const byUdsv = (): Made => {
    const text = source.toString();
    const [times, xs, temps] = initParser(inferSchema(text)).typedCols(text) as number[][];
    return pack(times, xs, temps);
  };
  const [times, xs, temps] = [0, 1, 2].map((column) => rows.map((row) => row[column]));
  const options = { layout: 'time: u32, x: f32, temp: i16', from: 'csv' } as const;
  return race<Made>({
    unit: 'MB/s',
    amount: source.length / 1e6,
    expected: joined(pack(times, xs, temps)),
    comparable: joined,
    contenders: [
      { name: 'bytelane', run: () => createJob('encode', options).end(source) },
      { name: 'uDSV + a DataView loop', target: 3, run: byUdsv },
    ],
  });
}

export const TEXT_ROWS: readonly Row[] = [
  ...(['hex', 'base64'] as const).flatMap((name) => [
    { id: `to-${name}`, work: `1 MiB to ${name}`, measure: () => writeText(name) },
    { id: `from-${name}`, work: `1 MiB from ${name}`, measure: () => readText(name) },
  ]),
  { id: 'from-csv', work: '50,000 rows of three numbers, from CSV into bytes', measure: readCsv },
];
