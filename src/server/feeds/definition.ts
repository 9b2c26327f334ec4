import { BytelaneError, quote } from '../../errors.js';
import type { Framing } from '../../framing/syntax.js';
import { type Declarations, type GivenOptions, readOptions } from '../../jobs/declare.js';
import type { FeedFormat } from '../../jobs/feed-options.js';
import { ItemReader } from '../../jobs/items/reader.js';
import { framingOption, layoutOption } from '../../jobs/layout-option.js';
import { JOB_OPTIONS, LAYOUT_OPTIONS } from '../../jobs/options.js';
import { limitsOf } from '../../jobs/pipeline.js';
import type { RunContext } from '../../jobs/run.js';
import type { Node } from '../../layout/tree.js';

const FEED_SETTINGS = {
  source: { type: 'text', description: 'Where frames come from, beside POST' },
  framing: JOB_OPTIONS.decode.framing,
  ...LAYOUT_OPTIONS,
} as const satisfies Declarations;

const NAME = /^[\w-]{1,64}$/;
const ADDRESS = /^(tcp|udp|tcp-client):\/\/(?:([\w.-]+)|\[([\w:.%]+)\]):(\d{1,5})\/?$/i;

export interface Address {
  readonly kind: 'tcp' | 'udp' | 'tcp-client';
  readonly host: string;
  readonly port: number;
}

/** A feed as the settings declare it. */
export interface Definition {
  readonly name: string;
  readonly address: Address | undefined;
  readonly item: Node;
  readonly framing: Framing | undefined;
  /** As the user wrote it, but with the text of a `@name` layout. */
  readonly written: FeedFormat;
  /** A reader for one input: a connection, a datagram or a body. */
  reader(): ItemReader;
}

function refuse(detail: string): never {
  throw new BytelaneError('BAD_OPTION', detail);
}

function isMapping(value: unknown): value is GivenOptions {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function readAddress(text: string): Address {
  const [, scheme, name, ipv6, digits] = ADDRESS.exec(text.trim()) ?? [];
  const kind = scheme?.toLowerCase() as Address['kind'];
  const port = Number(digits);
  if (port <= 65_535 && (port > 0 || kind !== 'tcp-client')) return { kind, host: name ?? ipv6, port };
  return refuse(`source must be tcp://HOST:PORT, udp://HOST:PORT or tcp-client://HOST:PORT, not ${quote(text)}`);
}

/** Whether a device's whole connection is one item, which is most often a forgotten framing. */
export function waitsForHangUp({ address, framing, item }: Definition): boolean {
  return address !== undefined && address.kind !== 'udp' && (framing ? framing.kind === 'message' : item.open);
}

export function spellAddress({ kind, host, port }: Address): string {
  return `${kind}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

function readDefinition(name: string, given: unknown, context: RunContext): Definition {
  if (!NAME.test(name)) refuse("a feed's name has up to 64 letters, digits, - and _");
  if (!isMapping(given)) refuse('it must hold settings by name, such as "layout: f32"');
  if (given.layout && typeof given.layout === 'object') refuse('YAML takes this layout for its own; put it in quotes');
  const filled = Object.entries(given).filter(([, value]) => value !== '' && value !== null);
  const { source, ...settings } = readOptions('a feed', FEED_SETTINGS, Object.fromEntries(filled));
  const item = layoutOption(settings, { ...context, isRequest: false });
  const framing = framingOption(settings.framing, settings.order, context);
  const reader = (): ItemReader => new ItemReader(item, framing, limitsOf(context));
  // A layout that needs framing is refused now, rather than when a device connects.
  reader();
  const address = source === undefined ? undefined : readAddress(source);
  const layout =
    (settings.layout.startsWith('@') && context.namedLayout?.(settings.layout.slice(1))) || settings.layout;
  return { name, address, item, framing, reader, written: { ...settings, layout, framing: settings.framing ?? null } };
}

/** Checks the `feeds` setting. */
export function readDefinitions(feeds: unknown, context: RunContext): Definition[] {
  if (feeds === undefined) return [];
  if (!isMapping(feeds)) refuse('feeds must hold feeds by name, such as "imu: { layout: f32 }"');
  return Object.entries(feeds).map(([name, given]) => {
    try {
      return readDefinition(name, given, context);
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
      const part = error.code === 'BAD_LAYOUT' ? ', within its layout' : '';
      const code = error.status === 400 ? error.code : 'BAD_OPTION';
      throw new BytelaneError(code, `feed ${name}${part}: ${error.detail}`, error);
    }
  });
}
