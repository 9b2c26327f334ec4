import { unknownOption } from '../bytes/arguments.js';
import { shown } from '../bytes/fault.js';
import { BytelaneError, quote } from '../errors.js';

/** One option. Query schemas, the OpenAPI page, command-line flags and TypeScript types all come from these. */
export interface Declaration {
  /** `integer` is a whole number from 0; a `numeral` is a number or an integer of any width; a list gives the choices. */
  readonly type: 'text' | 'integer' | 'number' | 'numeral' | 'boolean' | readonly (string | number)[];
  readonly description: string;
  readonly required?: boolean;
  readonly example?: string;
}

export type Declarations = Readonly<Record<string, Declaration>>;

type TypeOf<Type extends Declaration['type']> = Type extends readonly (infer Choice)[]
  ? Choice
  : Type extends 'text'
    ? string
    : Type extends 'boolean'
      ? boolean
      : Type extends 'numeral'
        ? number | bigint
        : number;

type RequiredIn<Table extends Declarations> = {
  [Name in keyof Table]: Table[Name] extends { required: true } ? Name : never;
}[keyof Table];

export type OptionsOf<Table extends Declarations> = {
  readonly [Name in RequiredIn<Table>]: TypeOf<Table[Name]['type']>;
} & { readonly [Name in Exclude<keyof Table, RequiredIn<Table>>]?: TypeOf<Table[Name]['type']> };

/** Options as a program gives them, or as text from a query or flags, where a repeated one is a list. */
export type GivenOptions = Readonly<Record<string, unknown>>;

const INTEGER = /^(?:\d+|0x[\da-f]+)$/i;
const LONG_INTEGER = /^(?:[+-]?\d{16,300}|0x[\da-f]{14,250})$/i;
const NUMBER = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|0x[\da-f]+)$/i;

function readOption(name: string, type: Declaration['type'], given: unknown): unknown {
  if (Array.isArray(given) && given.length > 1)
    throw new BytelaneError(
      'BAD_OPTION',
      `${name} is given ${given.length} times; give it once, with any list in commas`,
    );
  const text = typeof given === 'object' ? '' : String(given).trim();
  const refuse = (expected: string): never => {
    throw new BytelaneError(
      'BAD_OPTION',
      `${name} must be ${expected}, not ${typeof given === 'object' ? shown(given) : quote(String(given))}`,
    );
  };
  switch (type) {
    case 'text':
      return typeof given === 'string' ? given : refuse('text');
    case 'integer':
      return INTEGER.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : refuse('a whole number from 0');
    case 'numeral':
      if (typeof given !== 'number' && LONG_INTEGER.test(text)) return BigInt(text);
      return readOption(name, 'number', given);
    case 'number':
      return NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : refuse('a finite number');
    case 'boolean':
      return /^(?:true|false)$/i.test(text) ? text.toLowerCase() === 'true' : refuse('true or false');
    default:
      return type.find((choice) => String(choice) === text.toLowerCase()) ?? refuse(`one of ${type.join(', ')}`);
  }
}

/** Checks the options of `owner`, a job or a tool, and gives each its type. */
export function readOptions<Table extends Declarations>(
  owner: string,
  table: Table,
  given: GivenOptions,
): OptionsOf<Table> {
  const options: Record<string, unknown> = {};
  for (const name of Object.keys(given)) {
    if (given[name] === undefined) continue;
    if (!Object.hasOwn(table, name)) throw unknownOption(owner, name, Object.keys(table));
    options[name] = readOption(name, table[name].type, given[name]);
  }
  for (const name in table) {
    const { required, example } = table[name];
    if (required && options[name] === undefined) {
      throw new BytelaneError('BAD_OPTION', `${owner} needs ${name}${example ? `, such as ${example}` : ''}`);
    }
  }
  return options as OptionsOf<Table>;
}
