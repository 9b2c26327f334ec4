import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism, cpus } from 'node:os';
import { type Result, type Row, type SuiteName, saveReport } from './results.js';
import { linesOf } from './table.js';

const ONE_ROW = '--row';

async function describeMachine(): Promise<string> {
  const { kernels } = await import(new URL('kernels/index.js', import.meta.resolve('bytelane')).href);
  const processor = `${cpus()[0].model.trim()}, ${availableParallelism()} cores`;
  return `${processor}, Node ${process.versions.node} on ${process.platform}, ${kernels.path} kernels`;
}

/** So that no row inherits another's heap, or code that was optimised for another's data. */
async function measureApart(row: Row): Promise<Result[]> {
  const child = fork(process.argv[1], [ONE_ROW, row.id], { execArgv: [...process.execArgv, '--expose-gc'] });
  let results: Result[] | undefined;
  child.on('message', (message: Result[]) => {
    results = message;
  });
  const [status] = await once(child, 'close');
  if (status !== 0 || !results) throw new Error(`The row ${row.id} failed.`);
  return results;
}

async function measureHere(row: Row): Promise<void> {
  const measured = await row.measure();
  process.send?.('figures' in measured ? [{ work: row.work, ...measured }] : measured, () => process.exit());
}

function print(row: Row, result: Result): void {
  const lines = linesOf(result);
  console.log(`\n${result.work} [${row.id}]\n  ${result.figures[0].name.padEnd(40)}${lines[0][1].padStart(26)}`);
  for (const [, , peer, figure, times, target] of lines) {
    const line = `  ${peer.padEnd(40)}${figure.padStart(26)}${times.padStart(10)}  ${target && `target ${target}`}`;
    if (line.trim()) console.log(line.trimEnd());
  }
}

/** Runs the rows whose id holds one of the command's arguments, or else all of them, and then saves the results. */
export async function runSuite(suite: SuiteName, rows: readonly Row[]): Promise<void> {
  const filters = process.argv.slice(2);
  if (filters[0] === ONE_ROW) return measureHere(rows.filter((row) => row.id === filters[1])[0]);

  const chosen = rows.filter((row) => filters.length === 0 || filters.some((filter) => row.id.includes(filter)));
  if (chosen.length === 0) {
    console.error(`No row matches ${filters.join(' ')}. The rows are: ${rows.map((row) => row.id).join(', ')}`);
    process.exit(2);
  }
  const machine = await describeMachine();
  console.log(machine);
  const results: Result[] = [];
  for (const row of chosen) {
    for (const result of await measureApart(row)) {
      print(row, result);
      results.push(result);
    }
  }
  if (filters.length > 0) return;
  saveReport(suite, { machine, date: new Date().toISOString().slice(0, 10), results });
  console.log(`\nSaved in load/results/${suite}.json. \`npm run report\` writes it into docs/performance.md.`);
}
