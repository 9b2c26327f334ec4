const OPTION_NAMES = ['layout', 'framing', 'order', 'skip', 'align', 'abi', 'type', 'define', 'pack'] as const;

export const SETTING_NAMES = [...OPTION_NAMES, 'hex'] as const;

export type SettingName = (typeof SETTING_NAMES)[number];

/** What the form holds, as typed. Empty text leaves an option at its default. */
export type Settings = Readonly<Partial<Record<SettingName, string>>>;

export type DecodeOptions = Omit<Settings, 'hex'> & { readonly layout: string };

/** The options of the `decode` job, or nothing while there is nothing to decode by. A framing alone shows its frames. */
export function decodeOptions(settings: Settings): DecodeOptions | undefined {
  const given = OPTION_NAMES.filter((name) => settings[name]?.trim());
  if (!given.includes('layout') && !given.includes('framing')) return undefined;
  return { layout: 'bytes[]', ...Object.fromEntries(given.map((name) => [name, settings[name]])) };
}

export function fragmentOf(settings: Settings): string {
  const given = SETTING_NAMES.filter((name) => settings[name]);
  return `#${new URLSearchParams(given.map((name) => [name, settings[name] as string]))}`;
}

/** Nothing where the fragment names no setting. */
export function settingsIn(fragment: string): Settings | undefined {
  const given = new URLSearchParams(fragment.slice(1));
  const names = SETTING_NAMES.filter((name) => given.has(name));
  return names.length > 0 ? Object.fromEntries(names.map((name) => [name, given.get(name)])) : undefined;
}
