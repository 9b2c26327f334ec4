import type { Declarations } from '../../jobs/declare.js';
import type { FeedFormat } from '../../jobs/feed-options.js';
import { Selection } from '../../jobs/items/selection.js';
import { standaloneLayout } from '../../jobs/layout-option.js';
import { withLayout } from '../../jobs/protocols.js';
import type { RunContext } from '../../jobs/run.js';
import { preambleOf } from '../../layout/index.js';
import { type Commands, readCommands } from './commands.js';
import { checkEnds, type DeviceFormat, FORMAT_OPTIONS, readFormat } from './format.js';
import { type Poll, readPoll } from './poll.js';
import { filled, isMapping, readMapping, refuse, within } from './setting.js';
import { sourceAt } from './sources/index.js';
import type { FeedSource } from './sources/types.js';

const FEED_SETTINGS = {
  source: { type: 'text', description: 'Where frames come from, beside POST' },
  ...FORMAT_OPTIONS,
  stamp: { type: 'text', description: 'The name of a field that is added for the time of arrival' },
  commands: { type: 'text', description: 'The format of what is sent to the device' },
  poll: { type: 'text', description: 'What the device is asked, and how often' },
  send: { type: 'boolean', description: 'Whether callers may send commands' },
} as const satisfies Declarations;

const NAME = /^[\w-]{1,64}$/;

/** A feed as the settings declare it. */
export interface Definition extends DeviceFormat {
  readonly name: string;
  readonly source: FeedSource | undefined;
  /** Set only where callers may send. */
  readonly commands: Commands | undefined;
  readonly poll: Poll | undefined;
  /** As the user wrote it, but with the layout's text, and the framing that its `set` line gives. */
  readonly written: FeedFormat;
}

function readDefinition(name: string, mapping: unknown, context: RunContext): Definition {
  if (!NAME.test(name)) refuse("a feed's name has up to 64 letters, digits, - and _");
  const given = filled(mapping, 'layout: f32');
  if (typeof given.source === 'object') refuse('source must be one URL');
  const read = readMapping('a feed', FEED_SETTINGS, given, ['commands', 'poll']);
  const { source: url, send, ...settings } = withLayout('a feed', read);
  const format = readFormat(settings, context);
  // What no subscriber could be given is refused now.
  new Selection(format.item, format);
  const source = url === undefined ? undefined : sourceAt(url);
  if (source) checkEnds(format, source);

  const commands = given.commands ? within('commands', () => readCommands(given.commands, context)) : undefined;
  const poll = given.poll ? within('poll', () => readPoll(given.poll, commands)) : undefined;
  if (send && !commands) refuse('send needs commands, which gives the layout of what is sent');
  if ((send || poll) && !(source && 'dial' in source && source.writable)) {
    refuse(`${poll ? 'poll' : 'send'} needs a source that takes commands: tcp-client or serial`);
  }

  const layout = standaloneLayout(settings, context);
  const written = {
    ...settings,
    layout,
    framing: settings.framing ?? preambleOf(format.item).settings.framing ?? null,
  };
  return { name, source, ...format, commands: send ? commands : undefined, poll, written };
}

/** Checks the `feeds` setting. */
export function readDefinitions(feeds: unknown, context: RunContext): Definition[] {
  if (feeds === undefined) return [];
  if (!isMapping(feeds)) refuse('feeds must hold feeds by name, such as "imu: { layout: f32 }"');
  return Object.entries(feeds).map(([name, given]) =>
    within(`feed ${name}`, () => readDefinition(name, given, context)),
  );
}
