import type { BytelaneError } from '../../errors.js';
import { isHeader } from '../../layout/index.js';
import { byId, el } from '../dom.js';
import { SETTING_NAMES, type SettingName, type Settings } from '../model/settings.js';

type Control = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

/** Characters shown on either side of a mistake. */
const CONTEXT = 18;

function controlOf(name: SettingName): Control {
  return byId<Control>(name);
}

export function readForm(): Settings {
  return Object.fromEntries(SETTING_NAMES.map((name) => [name, controlOf(name).value]));
}

export function fillForm(settings: Settings): void {
  for (const name of SETTING_NAMES) {
    const control = controlOf(name);
    const value = settings[name] ?? '';
    control.querySelector('option.linked')?.remove();
    control.value = value;
    // A link's wrong choice stays in sight, to be refused by name rather than dropped.
    if (control instanceof HTMLSelectElement && control.value !== value) {
      control.add(Object.assign(el('option', 'linked', value), { value, selected: true }));
    }
  }
}

/** Lists the layout's types where there are several, and shows the options that only a header has. */
export function offerTypes(types: readonly string[]): void {
  const list = byId<HTMLSelectElement>('type');
  const chosen = list.value;
  // A choice that the layout no longer has stays in sight, to be refused by name.
  const names = chosen === '' || types.includes(chosen) ? types : [...types, chosen];
  list.length = 1;
  for (const name of names) list.add(Object.assign(el('option', '', name), { value: name }));
  list.value = chosen;
  byId('type-label').hidden = types.length < 2 && chosen === '';
  const isC = isHeader(controlOf('layout').value);
  for (const name of ['define', 'pack'] as const) byId(`${name}-label`).hidden = !isC && controlOf(name).value === '';
}

/** The mistaken line, with a caret under the place. */
function excerptOf(text: string, line: number, column: number): HTMLElement {
  const characters = [...(text.split(/\r\n|\r|\n/)[line - 1] ?? '').replaceAll('\t', ' ')];
  const start = Math.max(0, column - 1 - CONTEXT);
  const shown = characters.slice(start, start + 2 * CONTEXT).join('');
  return el('pre', '', `${shown}\n${'^'.padStart(column - start)}`);
}

/** Puts the message under the control at fault, and clears all others. */
export function showMistake(mistake?: { readonly name: SettingName; readonly error: BytelaneError }): void {
  for (const name of SETTING_NAMES) controlOf(name).ariaInvalid = String(name === mistake?.name);
  for (const message of document.querySelectorAll<HTMLElement>('#settings .mistake')) message.hidden = true;
  if (!mistake) return;
  const control = controlOf(mistake.name);
  const { detail, line, column } = mistake.error;
  const message = byId(control.getAttribute('aria-errormessage') as string);
  message.replaceChildren(detail, line && column ? excerptOf(control.value, line, column) : '');
  message.hidden = false;
}
