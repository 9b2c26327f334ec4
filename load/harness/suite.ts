import { availableParallelism, cpus } from 'node:os';
import { measureHere, startApart } from './apart.js';
import { compareRows } from './compare.js';
import { FILTERS, FLAGS } from './flags.js';
import { type Report, type Result, type Row, type SuiteName, saveReport } from './results.js';
import { linesOf } from './table.js';

async function describeMachine(): Promise<string> {
  const { kernels } = await import('../../src/kernels/index.js');
  const processor = `${cpus()[0].model.trim()}, ${availableParallelism()} cores`;
  return `${processor}, Node ${process.versions.node} on ${process.platform}, ${kernels.path} kernels`;
}

async function measureApart(row: Row): Promise<Result[]> {
  const apart = await startApart(row);
  while (await apart.advance());
  if (!apart.results) throw new Error(`The row ${row.id} failed.`);
  return apart.results;
}

function print(row: Row, result: Result): void {
  const lines = linesOf(result);
  console.log(`\n${result.work} [${row.id}]\n  ${result.figures[0].name.padEnd(40)}${lines[0][1].padStart(26)}`);
  for (const [, , peer, figure, times, target] of lines) {
    const line = `  ${peer.padEnd(40)}${figure.padStart(26)}${times.padStart(10)}  ${target && `target ${target}`}`;
    if (line.trim()) console.log(line.trimEnd());
  }
}

/** Runs the rows whose id holds one of the command's arguments, or else all. Only a plain run of all is saved. */
export async function runSuite(suite: SuiteName, rows: readonly Row[]): Promise<void> {
  if (FLAGS.row) return measureHere(rows.filter((row) => row.id === FLAGS.row)[0]);

  const chosen = rows.filter((row) => FILTERS.length === 0 || FILTERS.some((filter) => row.id.includes(filter)));
  if (chosen.length === 0) {
    console.error(`No row matches ${FILTERS.join(' ')}. The rows are: ${rows.map((row) => row.id).join(', ')}`);
    process.exit(2);
  }
  const machine = await describeMachine();
  console.log(machine);
  if (FLAGS.against !== undefined) process.exit((await compareRows(chosen, FLAGS.against)) ? 0 : 1);
  const results: Report['results'][number][] = [];
  for (const row of chosen) {
    for (const result of await measureApart(row)) {
      print(row, result);
      results.push({ id: row.id, ...result });
    }
  }
  if (FILTERS.length > 0 || FLAGS.cpu) return;
  saveReport(suite, { machine, date: new Date().toISOString().slice(0, 10), results });
  console.log(`\nSaved in load/results/${suite}.json. \`npm run report\` writes it into docs/performance.md.`);
}
