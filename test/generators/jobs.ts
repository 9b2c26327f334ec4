import type { JobName } from '../../src/jobs/options.js';
import { startJob } from '../../src/jobs/start.js';
import { cut, makeStream, mutateBytes, toJson } from '../arbitraries.js';
import type { Dice } from './dice.js';
import { outcomeOf } from './run.js';

/** A job with sound or damaged input, whole and in pieces. */
export function makeJobCase(dice: Dice, job: JobName) {
  const isDamaged = !dice.oneIn(4);
  const { options: common, bytes, json } = makeStream(dice);
  const selection = { skip: dice.pick([0, 0, 0, 3]), count: dice.pick([undefined, undefined, undefined, 2]) };
  const spelling = dice.pick(['json', 'ndjson']);
  const options = {
    decode: { ...common, ...selection, to: dice.pick([spelling, 'csv']) },
    encode: { ...common, from: spelling, to: dice.pick(['raw', 'base64']) },
    convert: { ...common, ...selection, intoOrder: dice.pick(['le', 'be']), scale: dice.pick([undefined, 0.5]) },
  }[job];
  const text = spelling === 'json' ? toJson(json) : json.map(toJson).join('\r\n');
  const sound = job === 'encode' ? Buffer.from(text) : Uint8Array.from([...dice.bytes(selection.skip), ...bytes]);
  const input = isDamaged ? mutateBytes(dice, sound) : sound;
  return { job, options, input, chunks: cut(dice, input) };
}

/** The outcomes for the whole input and for its pieces, which must be equal. */
export function wholeAndCut({ job, options, input, chunks }: ReturnType<typeof makeJobCase>) {
  return [[input], chunks].map((pieces) => outcomeOf(startJob(job, options), pieces));
}
