import { type Command, CommanderError, Option } from 'commander';
import { optionAdvice } from '../bytes/arguments.js';
import { BytelaneError } from '../errors.js';
import type { Declaration, Declarations } from '../jobs/declare.js';
import { spelledOut } from '../server/settings.js';

/** The text of each flag that was given, by the name of its option. */
export type Flags = Readonly<Record<string, string | undefined>>;

/** A flag that takes text, and is refused the second time rather than overriding the first. */
export function flag(syntax: string, description: string): Option {
  const option = new Option(syntax, description);
  return option.argParser((text: string, earlier: string | undefined) => {
    if (earlier === undefined) return text;
    throw new BytelaneError('BAD_OPTION', `--${spelledOut(option.attributeName())} is given twice; give it once`);
  });
}

function describe({ type, description, required }: Declaration): string {
  const choices = typeof type === 'string' ? '' : `. One of ${type.join(', ')}`;
  // With no layouts folder here, `@` is followed by a file's path.
  return `${description.replace('@name', '@path')}${choices}${required ? ' (required)' : ''}`;
}

/** Adds a flag for each declared option. Their values are checked by the job, as on every other transport. */
export function addFlags(command: Command, declarations: Declarations): void {
  for (const [name, declaration] of Object.entries(declarations)) {
    const { type } = declaration;
    const value = type === 'boolean' ? '[true|false]' : `<${typeof type === 'string' ? type : 'choice'}>`;
    const option = flag(`--${spelledOut(name)} ${value}`, describe(declaration));
    command.addOption(type === 'boolean' ? asSwitch(option, command) : option);
    if (spelledOut(name) !== name) command.addOption(flag(`--${name} ${value}`, '').hideHelp());
  }
  // Only the command line may name folders, so this is no option of a job. As with a compiler, it may be repeated.
  if ('define' in declarations) {
    const option = new Option('--include <folders>', 'Where to search for the files that a C header includes');
    command.addOption(option.argParser((text, earlier?: string) => (earlier ? `${earlier},${text}` : text)));
  }
}

/** `--nonzero`, `--nonzero=true` and `--nonzero FILE` all work: a word that is no truth value is the operand. */
function asSwitch(option: Option, command: Command): Option {
  const once = option.parseArg as (text: string, earlier: unknown) => string;
  return option.preset('true').argParser((text: string, earlier: unknown) => {
    if (/^(?:true|false)$/i.test(text)) return once(text, earlier);
    command.hook('preAction', () => {
      if (command.processedArgs[0] === undefined) command.processedArgs[0] = text;
      else throw new BytelaneError('BAD_OPTION', `${option.long} takes true or false, not ${text}`);
    });
    return once('true', earlier);
  });
}

/** Turns a complaint of the argument parser into a BAD_OPTION that says where to look. Other errors pass. */
export function explainUsageError(error: unknown, program: Command, words: readonly string[]): unknown {
  if (!(error instanceof CommanderError) || !error.message.startsWith('error: ')) return error;
  const path = [program];
  for (const word of words) {
    const next = path[path.length - 1].commands.find((command) => command.name() === word);
    if (!next) break;
    path.push(next);
  }
  const command = path[path.length - 1];
  const name = path.map((step) => step.name()).join(' ');
  const unknown = /^error: unknown option '([^'=]*)/.exec(error.message)?.[1];
  const known = command
    .createHelp()
    .visibleOptions(command)
    .flatMap((option) => option.long ?? []);
  const bare = (flag: string): string => flag.replace(/^-+/, '');
  const complaint = unknown
    ? `${name} has no option ${unknown}; ${optionAdvice(bare(unknown), known.map(bare), '--')}`
    : error.message.slice('error: '.length).replace('\n', ' ').replace(/\.$/, '');
  return new BytelaneError('BAD_OPTION', `${complaint}; see ${name} --help`);
}
