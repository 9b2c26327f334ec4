import { BytelaneError } from '../errors.js';
import { parseLayout } from '../layout/index.js';
import { checkLength, type Definition, type ImportOptions } from './definition.js';

export type { Definition, ImportOptions };

/** The language has limits of its own, such as the number of fields. A layout beyond them is of no use. */
function checkReadable(layout: string, { name }: Definition): void {
  try {
    parseLayout(layout);
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    const line = layout.split('\n')[(error.line ?? 0) - 1]?.trim();
    const place = line ? `, at ${JSON.stringify(line.slice(0, 120))}` : '';
    throw new BytelaneError('BAD_LAYOUT', `the layout for ${name} would be refused${place}: ${error.detail}`);
  }
}

/** The layout text for a CAN database or a MAVLink dialect. The text, and not the file's name, tells which it is. */
export async function importLayout(definition: Definition, options: ImportOptions = {}): Promise<string> {
  checkLength(definition.text.length, definition.name);
  const lines = definition.text.trimStart().startsWith('<')
    ? (await import('./mavlink/layout.js')).mavlinkLayout(definition, options)
    : (await import('./dbc/layout.js')).dbcLayout(definition, options);
  const layout = `${lines.join('\n')}\n`;
  checkReadable(layout, definition);
  return layout;
}
