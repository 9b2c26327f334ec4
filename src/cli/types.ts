import type { Command } from 'commander';
import { readOptions } from '../jobs/declare.js';
import { layoutOption } from '../jobs/layout-option.js';
import { ITEM_OPTIONS } from '../jobs/options.js';
import { withLayout } from '../jobs/protocols.js';
import { withoutIncludes } from '../layout/index.js';
import { addFlags, type Flags } from './flags.js';
import { examples } from './help.js';
import { withLayouts } from './layouts.js';
import { printText } from './printer.js';

async function printModule(flags: Flags): Promise<void> {
  const { typedModule } = await import('../library/declare/index.js');
  const module = await withLayouts(flags, (given, context) => {
    const { layout, ...options } = withLayout('types', readOptions('types', ITEM_OPTIONS, given));
    const item = layoutOption({ layout, ...options }, context);
    return typedModule(item, withoutIncludes(layout, { ...options, includes: context.includesOf?.(layout) }), options);
  });
  await printText(module);
}

export function addTypesCommand(program: Command): void {
  const command = program
    .command('types')
    .description('Print a TypeScript module with a layout and its types')
    .addHelpText('after', examples('types'))
    .action(printModule);
  addFlags(command, ITEM_OPTIONS);
}
