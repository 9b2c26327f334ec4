import { BytelaneError } from '../../src/errors.js';
import { dbcLayout } from '../../src/import/dbc/layout.js';
import { mavlinkLayout } from '../../src/import/mavlink/layout.js';
import { layout } from '../../src/index.js';
import { makeDatabase } from '../../test/generators/databases.js';
import type { Dice } from '../../test/generators/dice.js';
import { DATABASE, DIALECT } from '../../test/import/support.js';
import type { Target } from './targets.js';
import { garbled } from './words.js';

/** An importer refuses by name and line, or else prints a layout that can be read. */
function importer(toLayout: typeof dbcLayout, make: (dice: Dice) => string): Target {
  return (dice) => {
    const text = garbled(dice, make(dice));
    const run = (): boolean => {
      const printed = toLayout({ name: 'fuzz', text }, {}).join('\n');
      try {
        return Boolean(layout(printed));
      } catch (error) {
        throw error instanceof BytelaneError
          ? new Error(`${error.detail}, in line ${error.line} of\n${printed}`)
          : error;
      }
    };
    return { input: text, run };
  };
}

export const dbc = importer(dbcLayout, (dice) => (dice.oneIn(2) ? DATABASE : makeDatabase(dice).text));
export const mavlink = importer(mavlinkLayout, () => DIALECT);
