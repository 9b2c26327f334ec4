import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Sampled } from '../harness/race.js';

const SCRIPT = fileURLToPath(new URL('time_numpy.py', import.meta.url));
// A system's NumPy is often missing from the Python that comes first on the path.
const PYTHONS = ['python3', '/usr/bin/python3'];

/** NumPy turning `source` into a given f32 array, or undefined where it is not installed. */
export async function numpyInto(
  expected: Float32Array,
  source: Uint8Array,
  type: string,
  scale: number,
): Promise<Sampled | undefined> {
  const python = PYTHONS.find((command) => spawnSync(command, ['-c', 'import numpy']).status === 0);
  if (!python) return undefined;
  // It ends with its standard input, when this process does.
  const child = spawn(python, [SCRIPT, type, String(source.length), String(scale)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (question: Uint8Array | string): Promise<string> => {
    child.stdin.write(question);
    return (await lines.next()).value;
  };
  if ((await ask(source)) !== createHash('sha256').update(expected).digest('hex')) {
    throw new Error('NumPy gives a wrong result.');
  }
  return { name: 'NumPy', sample: async () => Number(await ask('\n')) };
}
