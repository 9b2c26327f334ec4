import type { BytelaneError } from '../../errors.js';
import { isBare, isHeader, preambleOf } from '../../layout/index.js';
import { amount, byId, el } from '../dom.js';
import { arraysIn, labelOf } from '../model/columns.js';
import type { Decoding } from '../model/decoding.js';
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
    // Setting it needlessly would move the caret.
    if (control.value !== value) control.value = value;
    // A link's wrong choice stays in sight, to be refused by name rather than dropped.
    if (control instanceof HTMLSelectElement && control.value !== value) {
      control.add(Object.assign(el('option', 'linked', value), { value, selected: true }));
    }
  }
}

/** Gives a list these values and texts after its first, and hides it where there is nothing to choose. */
function offer(name: SettingName, offers: readonly (readonly [value: string, text: string])[]): void {
  const list = byId<HTMLSelectElement>(name);
  const chosen = list.value;
  // A choice that the layout no longer has stays in sight, to be refused by name.
  const all = chosen === '' || offers.some(([value]) => value === chosen) ? offers : [...offers, [chosen, chosen]];
  // Its options are changed in place, as it may be open while a port is read.
  list.length = all.length + 1;
  for (const [index, [value, text]] of all.entries()) {
    const option = list.options[index + 1];
    if (option.value !== value || option.text !== text) Object.assign(option, { value, text, className: '' });
  }
  list.value = chosen;
  byId(`${name}-label`).hidden = all.length === 0;
}

/** Lists the branches that the items took, and the arrays that can be unrolled. */
export function offerRows(decoding: Decoding | undefined): void {
  const branches = [...(decoding?.rows.branches ?? [])].sort(([one], [other]) =>
    one.localeCompare(other, 'en', { numeric: true }),
  );
  offer(
    'branch',
    branches.map(([name, count]) => [name, `${name} (${count.toLocaleString('en')})`]),
  );
  const preset = decoding && preambleOf(decoding.source.node).settings.unroll;
  const arrays = decoding ? arraysIn(decoding.rows.itemShape).filter((path) => path !== preset) : [];
  offer(
    'unroll',
    [...(preset ? ['none'] : []), ...arrays].map((path) => [path, path]),
  );
  byId<HTMLSelectElement>('unroll').options[0].text = preset ?? 'none';
}

/** An empty box says what the layout's `set` lines make of it, or gives an example. */
export function showDefaults(decoding: Decoding | undefined): void {
  const { framing, skip = 0 } = decoding ? preambleOf(decoding.source.node).settings : {};
  const number = decoding?.columns.findLast(({ shape }) => isBare(shape));
  byId<HTMLTextAreaElement>('framing').placeholder = framing
    ? `From the layout: ${framing}`
    : 'None. Try u32, varint or u16,offset=4,strip=0';
  byId<HTMLInputElement>('skip').placeholder = amount(skip, 'byte');
  byId<HTMLInputElement>('where').placeholder = number ? `${labelOf(number.path)} > 0` : 'a test';
}

/** Lists the layout's types where there are several, and shows the options that only a header has. */
export function offerTypes(types: readonly string[]): void {
  offer('type', types.length > 1 ? types.map((name) => [name, name]) : []);
  const isC = isHeader(controlOf('layout').value);
  for (const name of ['abi', 'define', 'pack'] as const)
    byId(`${name}-label`).hidden = !isC && controlOf(name).value === '';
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
  for (const message of document.querySelectorAll<HTMLElement>('#bytes-page .mistake')) message.hidden = true;
  if (!mistake) return;
  const control = controlOf(mistake.name);
  const { detail, line, column } = mistake.error;
  const message = byId(control.getAttribute('aria-errormessage') as string);
  message.replaceChildren(detail, line && column ? excerptOf(control.value, line, column) : '');
  message.hidden = false;
  if (byId('more').contains(control)) byId<HTMLDetailsElement>('more').open = true;
}
