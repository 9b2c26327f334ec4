import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BytelaneError } from '../../src/errors.js';
import { startJob } from '../../src/jobs/start.js';
import { leavesOf, parseLayout, shapeOf } from '../../src/layout/index.js';
import { cut, makeStream, mutateBytes } from '../arbitraries.js';
import { type Dice, rolled } from '../generators/dice.js';
import { decoded, decodedSlowly } from '../support/paths.js';

/** Options that name parts of the layout. Some do not suit it. */
function makeChoice(dice: Dice, { layout, order, align }) {
  const shape = shapeOf(parseLayout(layout, { order, align }));
  const names = shape.kind === 'record' ? shape.members.map(({ name }) => name) : [];
  const leaves = leavesOf(shape, 64);
  const path = () => (leaves.length > 0 && dice.pick(leaves).path) || 'value';
  const labels = leaves.flatMap((leaf) => leaf.shape.branches?.flatMap((branch) => branch.labels) ?? []);
  const test = () =>
    dice.pick([
      `${path()}${dice.pick(['>', '<=', '!=', '=='])}${dice.pick([0, 1, 100, -3.5])}`,
      `${path()} ${dice.pick(['+', '-', '*', '/', '%', '&', '|', '^', '>>'])} ${dice.pick([3, path()])} > 1`,
      `!${path()} || ${dice.pick(['abs', 'round', 'floor', 'popcount', 'len'])}(${path()}) >= 2`,
    ]);
  return {
    where: dice.oneIn(3) ? test() : undefined,
    pick: names.length > 0 && dice.oneIn(3) ? [...new Set(dice.list(3, () => dice.pick(names)))].join() : undefined,
    branch: labels.length > 0 && dice.oneIn(2) ? String(dice.pick(labels).low) : undefined,
  };
}

function isTaken(options) {
  try {
    startJob('decode', options).close();
    return true;
  } catch (error) {
    if (error instanceof BytelaneError) return false;
    throw error;
  }
}

function makeCase(dice: Dice, to: string) {
  const { options: common, bytes } = makeStream(dice);
  const bounded = { ...common, to, count: dice.oneIn(8) ? 2 : undefined, limit: dice.oneIn(8) ? 2 : undefined };
  const chosen = { ...bounded, ...makeChoice(dice, common) };
  const input = dice.oneIn(2) ? mutateBytes(dice, bytes) : bytes;
  return { options: [chosen, bounded].find(isTaken), chunks: dice.oneIn(3) ? cut(dice, input) : [input] };
}

test.for(['json', 'ndjson', 'csv', 'arrow'])('the interpreter writes the same %s as the general path', (to) => {
  const total = { fast: 0, general: 0 };
  const property = fc.property(
    rolled((dice) => makeCase(dice, to), 2500),
    ({ options, chunks }) => {
      fc.pre(options !== undefined);
      const { result, census } = decoded(options, chunks);
      expect(result).toEqual(decodedSlowly(options, chunks).result);
      total.fast += census.fast;
      total.general += census.general;
    },
  );
  fc.assert(property, { numRuns: Number(process.env.RUNS ?? 200) });
  expect(total.fast).toBeGreaterThan(total.general / 2);
});
