import { inspect, parseArgs } from 'node:util';
import { createContext, Script } from 'node:vm';
import fc from 'fast-check';
import { BytelaneError } from '../src/errors.js';
import { rolled } from '../test/generators/dice.js';
import { huntCost } from './fuzz/cost.js';
import { type Attempt, TARGETS, type Target } from './fuzz/targets.js';

// npm run fuzz -- [--seed N] [--cases N] [--seconds N] [--without TARGET] [TARGET…]
// A finding is an exception other than a BytelaneError, a broken promise of the target, or a case that does not end.
// The target `cost` looks instead for work and memory that the meters do not count.

const CASE_TIMEOUT_MS = 5000;
/** Long enough that making a sound input rarely uses up the choices needed to damage it. */
const TAPE_LENGTH = 5000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: '1' },
    cases: { type: 'string', default: '3000' },
    seconds: { type: 'string', default: '20' },
    without: { type: 'string' },
  },
});
const [seed, cases, seconds] = [values.seed, values.cases, values.seconds].map(Number);

// Only the timeout of node:vm can stop a loop that never yields.
const sandbox = createContext();
const script = new Script('run()');

/** Whether the input was accepted. */
function accepts({ run }: Attempt): boolean {
  sandbox.run = run;
  try {
    return script.runInContext(sandbox, { timeout: CASE_TIMEOUT_MS });
  } catch (error) {
    if (error instanceof BytelaneError) return false;
    throw error;
  }
}

/** Prints the target's row, and any finding with the simplest input that shows it. */
function passes(name: string, target: Target): boolean {
  let accepted = 0;
  const property = fc.property(rolled(target, TAPE_LENGTH), (attempt: Attempt): void => {
    accepted += Number(accepts(attempt));
  });
  const { numRuns, counterexample, errorInstance } = fc.check(property, {
    seed,
    numRuns: cases,
    interruptAfterTimeLimit: seconds * 1000,
  });
  const verdict = counterexample ? 'FAILED' : `${Math.round((100 * accepted) / numRuns)}% accepted`;
  console.log(`${name.padEnd(16)} ${String(numRuns).padStart(7)} cases   ${verdict}`);
  if (!counterexample) return true;
  console.log(inspect(counterexample[0].input, { depth: 5, maxStringLength: 4000 }), errorInstance);
  return false;
}

const known = [...Object.keys(TARGETS), 'cost'];
const names = positionals.length > 0 ? positionals : known.filter((name) => name !== values.without);
if (names.some((name) => !known.includes(name)) || !Number.isInteger(seed) || !(cases >= 1 && seconds > 0)) {
  console.error('usage: npm run fuzz -- [--seed N] [--cases N] [--seconds N] [--without TARGET] [TARGET…]');
  console.error(`targets: ${known.join(' ')}`);
  process.exit(2);
}
console.log(`Seed ${seed}; each target runs ${cases} cases, for at most ${seconds} s.`);
const failed = names.filter(
  (name) => !(name === 'cost' ? huntCost(seed, cases, seconds) : passes(name, TARGETS[name])),
);
process.exitCode = failed.length > 0 ? 1 : 0;
