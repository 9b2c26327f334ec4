import { BytelaneError, layout } from 'bytelane';
import { protocols } from 'bytelane/protocols';
import { KiB, seeded } from '../harness/data.js';
import { race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';

const CHUNK = 64 * KiB;
const SHORT = 2 * CHUNK;
/** A u-blox acknowledgement, and a line of NMEA. */
const MIXED = Buffer.concat([Buffer.from('b5620501020006010f38', 'hex'), Buffer.from('$GPGLL,,,,,,V,N*64\r\n')]);

/** Whether it gave any items. Noise has none, so its first fault is reported in the end. */
function hasItems(input: Uint8Array): boolean {
  const decoder = layout(protocols.gnss).decoder();
  let items = 0;
  try {
    for (let at = 0; at < input.length; at += CHUNK) items += decoder.push(input.subarray(at, at + CHUNK)).length;
    decoder.end();
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
  }
  return items > 0;
}

/** The target says that ten times the input takes at most twelve times as long. */
function raceLengths(long: Uint8Array, expected: boolean): Promise<Outcome> {
  const parts = Array.from({ length: 10 }, (_, index) => long.subarray(index * SHORT, (index + 1) * SHORT));
  return race({
    unit: 'MB/s',
    amount: long.length / 1e6,
    expected,
    contenders: [
      { name: 'bytelane', run: () => hasItems(long) },
      { name: 'the same as ten inputs', target: 0.83, run: () => parts.map(hasItems).includes(true) },
    ],
  });
}

function noise(): Uint8Array {
  const random = seeded();
  return Uint8Array.from({ length: 10 * SHORT }, () => 256 * random());
}

export const RESYNC_ROWS: readonly Row[] = [
  {
    id: 'resync-good',
    work: 'UBX and NMEA, mixed, under resync',
    measure: () => raceLengths(Buffer.alloc(10 * SHORT, MIXED), true),
  },
  { id: 'resync-noise', work: 'noise, searched for the same', measure: () => raceLengths(noise(), false) },
];
