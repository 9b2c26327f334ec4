import { PROTOCOL_NAMES, protocolText } from '../../jobs/protocols.js';

export const OPTION_NAMES = [
  'layout',
  'framing',
  'order',
  'skip',
  'count',
  'align',
  'abi',
  'type',
  'define',
  'pack',
  'branch',
  'unroll',
  'where',
] as const;

export const SETTING_NAMES = [...OPTION_NAMES, 'width', 'hex'] as const;

export type SettingName = (typeof SETTING_NAMES)[number];

/** What the form holds, as typed. Empty text leaves an option at its default. */
export type Settings = Readonly<Partial<Record<SettingName, string>>>;

export type DecodeOptions = Omit<Settings, 'hex' | 'width'> & { readonly protocol?: string };

/** A built-in protocol's text goes by its name for as long as it is unchanged. */
function named({ layout, ...others }: Settings): Settings & DecodeOptions {
  const protocol = PROTOCOL_NAMES.find((name) => protocolText(name) === layout);
  return protocol ? { protocol, ...others } : { layout, ...others };
}

/** The form has only the layout's box. An unknown name stays there, to be refused in sight. */
export function spelledOut({ protocol, ...others }: Settings & DecodeOptions): Settings {
  const known = PROTOCOL_NAMES.find((name) => name === protocol);
  return protocol === undefined ? others : { ...others, layout: known ? protocolText(known) : protocol };
}

/** The options of the `decode` job, or nothing while there is nothing to decode by. A framing alone shows its frames. */
export function decodeOptions(settings: Settings): DecodeOptions | undefined {
  const given = OPTION_NAMES.filter((name) => settings[name]?.trim());
  if (!given.includes('layout') && !given.includes('framing')) return undefined;
  return named({ layout: 'bytes[]', ...Object.fromEntries(given.map((name) => [name, settings[name]])) });
}

export function fragmentOf(settings: Settings): string {
  return `#${new URLSearchParams(Object.entries(named(settings)).filter(([, value]) => value))}`;
}

/** Nothing where the fragment names no setting. */
export function settingsIn(fragment: string): Settings | undefined {
  const given = new URLSearchParams(fragment.slice(1));
  const names = [...SETTING_NAMES, 'protocol'].filter((name) => given.has(name));
  return names.length > 0 ? spelledOut(Object.fromEntries(names.map((name) => [name, given.get(name)]))) : undefined;
}

/** Whether `text` is `original` with some of it changed, rather than other text. */
export function isEditOf(original: string, text: string): boolean {
  let [head, tail] = [0, 0];
  while (head < text.length && text[head] === original[head]) head++;
  while (head + tail < text.length && text.at(-1 - tail) === original.at(-1 - tail)) tail++;
  return head + tail >= Math.max(16, text.length / 2);
}
