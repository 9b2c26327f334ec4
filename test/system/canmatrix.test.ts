import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canFrame, makeDatabase } from '../generators/databases.js';
import { rolled } from '../generators/dice.js';
import { decoded, encoded, imported } from '../import/support.js';

const JUDGE = `
import io, json, sys
import canmatrix.formats.dbc
answers = []
for case in json.load(sys.stdin):
    matrix = canmatrix.formats.dbc.load(io.BytesIO(case["text"].encode("latin1")))
    frames = {frame.arbitration_id.to_compound_integer(): frame for frame in matrix.frames}
    answers.append([
        [frames[id].name, {name: float(signal.phys_value) for name, signal in frames[id].decode(bytes(data)).items()}]
        for id, data in case["frames"]])
json.dump(answers, sys.stdout)
`;

/** The signals of both bit orders as one object. */
function flat(signals: object | string) {
  if (typeof signals === 'string') return {};
  const entries = Object.entries(signals);
  return Object.fromEntries(
    entries.flatMap((entry) => (typeof entry[1] === 'object' ? Object.entries(entry[1]) : [entry])),
  );
}

test('random databases decode as canmatrix decodes them, and what is encoded reads the same there', async () => {
  const arbitrary = rolled((dice) => {
    const { text, messages } = makeDatabase(dice);
    return {
      text,
      frames: messages.flatMap(({ id, length }) => dice.list(6, () => [id, dice.bytes(length)] as const)),
    };
  }, 4000);
  const cases = [];
  for (const { text, frames } of fc.sample(arbitrary, 200)) {
    const layout = await imported(text);
    const items = decoded({ layout }, Buffer.concat(frames.map(([id, data]) => canFrame(id, data))));
    const bytes = encoded({ layout }, items);
    const written = frames.map(([id, { length }], at) => [id, [...bytes.subarray(16 * at + 8, 16 * at + 8 + length)]]);
    cases.push({ text, frames: [...frames, ...written], items: [...items, ...items] });
  }
  const input = JSON.stringify(cases, ['text', 'frames']);
  const answers = JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', JUDGE], { input, stdio: 'pipe', maxBuffer: 2 ** 26 }).toString(),
  );
  for (const [index, { text, items }] of cases.entries()) {
    expect(
      items.map(({ name, signals }) => [name, flat(signals)]),
      text,
    ).toEqual(answers[index]);
  }
  const all = JSON.stringify(cases);
  for (const sign of ['motorola', '"Page":1', '"extended":1']) expect(all).toContain(sign);
});
