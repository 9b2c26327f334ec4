import type { Command } from 'commander';
import { counted } from '../errors.js';
import { readOptions } from '../jobs/declare.js';
import { layoutOption } from '../jobs/layout-option.js';
import { ITEM_OPTIONS } from '../jobs/options.js';
import { withLayout } from '../jobs/protocols.js';
import { type ExplainedField, type Explanation, explain } from '../layout/index.js';
import { standardOutput } from './destination.js';
import { addFlags, type Flags } from './flags.js';
import { examples } from './help.js';
import { withLayouts } from './layouts.js';
import { Printer } from './printer.js';

/** The fields, and a row for each run of bytes that none of them touches, as far as offsets are fixed. */
function withPadding({ size, fields }: Explanation): ExplainedField[] {
  const gaps = new Map<number, ExplainedField>();
  const fixed = fields.flatMap((field) => (field.offset === null ? [] : [{ start: field.offset, length: field.size }]));
  let covered = 0;
  for (const { start, length } of [
    ...fixed.sort((one, other) => one.start - other.start),
    { start: size ?? 0, length: 0 },
  ]) {
    if (start > covered) gaps.set(start, { offset: covered, size: start - covered, path: '', type: '(padding)' });
    covered = Math.max(covered, start + (length ?? Number.POSITIVE_INFINITY));
  }
  const gapBefore = (offset: number | null): ExplainedField[] => {
    const gap = gaps.get(offset ?? 0);
    gaps.delete(offset ?? 0);
    return gap ? [gap] : [];
  };
  return [...fields.flatMap((field) => [...gapBefore(field.offset), field]), ...gapBefore(size)];
}

function asTable(explanation: Explanation): string {
  const { size } = explanation;
  const fields = withPadding(explanation);
  const width = fields.reduce((widest, { path }) => Math.max(widest, path.length), 'path'.length);
  const lines = [{ offset: 'offset', size: 'size', path: 'path', type: 'type' }, ...fields].map((field) => {
    const [offset, length] = [field.offset, field.size].map((bytes) => String(bytes ?? 'varies').padStart(6));
    return `${offset}  ${length}  ${field.path.padEnd(width)}  ${field.type}`;
  });
  return `${lines.join('\n')}\n${size === null ? 'Items vary in size.' : `An item takes ${counted(size, 'byte')}.`}`;
}

async function showFields(flags: Flags): Promise<void> {
  const node = await withLayouts(flags, (given, context) =>
    layoutOption(withLayout('explain', readOptions('explain', ITEM_OPTIONS, given)), context),
  );
  const destination = standardOutput();
  const printer = new Printer(destination);
  await printer.write(
    Buffer.from(`${destination.isTerminal ? asTable(explain(node)) : JSON.stringify(explain(node))}\n`),
  );
  await printer.flush();
}

export function addExplainCommand(program: Command): void {
  const command = program
    .command('explain')
    .description('Show where the fields of a layout lie: a table on a terminal, otherwise JSON')
    .addHelpText('after', examples('explain'))
    .action(showFields);
  addFlags(command, ITEM_OPTIONS);
}
