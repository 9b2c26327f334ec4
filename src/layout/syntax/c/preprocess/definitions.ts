import { BytelaneError, quote } from '../../../../errors.js';
import { Meter } from '../meter.js';
import { attempt, Refusal } from '../refusal.js';
import { tokenize } from '../tokens.js';
import { type Macro, readMacro } from './macros.js';

/** `null` for a macro that is known not to be defined. */
export type Definitions = ReadonlyMap<string, Macro | null>;

/** The macros that a text starts with. */
export interface Environment {
  readonly defined: Definitions;
  /** Names that are known not to be defined, such as those of other compilers. */
  readonly undefined: RegExp;
  /** What a name stands for if the text does not say, in declarations and in conditions. `#ifdef` sees neither. */
  readonly assumed: Definitions;
  readonly assumedValues: Definitions;
}

/** Each line is what would follow `#define`. */
export function readDefinitions(lines: readonly string[]): Map<string, Macro | null> {
  const meter = new Meter();
  const macros = lines.flatMap((text) => {
    const words = tokenize({ text }, meter).slice(0, -1);
    return words.length > 0 ? [readMacro(words[0], words)] : [];
  });
  return new Map(macros.map((macro) => [macro.name, macro]));
}

/** Cuts at the commas that are outside parentheses. */
function entriesOf(list: string): string[] {
  const entries = [''];
  let depth = 0;
  for (const letter of list) {
    depth += Number(letter === '(') - Number(letter === ')');
    if (letter === ',' && depth === 0) entries.push('');
    else entries[entries.length - 1] += letter;
  }
  return entries.map((entry) => entry.trim()).filter((entry) => entry !== '');
}

/** The option `define`, such as `VERSION=2,DEBUG,!LEGACY`. As with a compiler's `-D`, a name alone is 1. */
export function readDefineOption(option: string): Definitions {
  return new Map(
    entriesOf(option).flatMap((entry): [string, Macro | null][] => {
      if (/^![A-Za-z_]\w*$/.test(entry)) return [[entry.slice(1), null]];
      const [, name, value = '1'] = /^([A-Za-z_]\w*(?:\([\w,. ]*\))?)(?: *=(.*))?$/.exec(entry) ?? [];
      const macros = name === undefined ? undefined : attempt(() => readDefinitions([`${name} ${value}`]));
      if (macros && !(macros instanceof Refusal)) return [...macros];
      const detail = `define takes macros with commas between, as in VERSION=2,DEBUG,!LEGACY, not ${quote(entry)}`;
      throw new BytelaneError('BAD_OPTION', detail);
    }),
  );
}
