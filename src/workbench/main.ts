import { BytelaneError } from '../errors.js';
import { listProtocols, protocolText } from '../jobs/protocols.js';
import { choiceOf } from '../layout/index.js';
import { byId, el, showText } from './dom.js';
import { Decoding } from './model/decoding.js';
import { EXAMPLES } from './model/examples.js';
import type { Opened, OpenFile } from './model/files.js';
import {
  decodeOptions,
  fragmentOf,
  isEditOf,
  OPTION_NAMES,
  type SettingName,
  type Settings,
  settingsIn,
} from './model/settings.js';
import { LONGEST_INLINE } from './model/snippets.js';
import { addExports } from './views/exports.js';
import { FeedPanel } from './views/feeds.js';
import { fillForm, offerRows, offerTypes, readForm, showDefaults, showMistake } from './views/form.js';
import { Guesses } from './views/guesses.js';
import { Input } from './views/input.js';
import { Results } from './views/results.js';

/** All that the user has put on the page. */
interface Work {
  readonly settings: Settings;
  readonly file?: OpenFile;
}

/** Browsers limit how often a page may rewrite its address. */
const ADDRESS_DELAY_MS = 300;
const LONGEST_REMEMBERED = 4 * LONGEST_INLINE;
const FIRST_GUESS_BYTES = 64;
/** These only choose what to look at. */
const ROW_OPTIONS: readonly SettingName[] = ['branch', 'unroll', 'where'];

const examples = Object.entries(EXAMPLES).map(([name, make]) => ({ name, settings: make() }));
const exampleList = byId<HTMLSelectElement>('examples');
const protocolList = byId<HTMLSelectElement>('protocols');
const exportButtons = byId<HTMLFieldSetElement>('exports');
const results = new Results();
const feeds = new FeedPanel();
const guesses = new Guesses((settings) => {
  // A guess's count is of the frames so far.
  replace({ settings: { ...settings, ...(input.isLive && { count: '' }), hex: readForm().hex }, file: input.file });
  guessedCount = settings.count;
});
const input = new Input({ onOpen: opened, onMore: received });
let addressTimer: ReturnType<typeof setTimeout> | undefined;
/** The example on the page, for as long as its options and its bytes are there. */
let example: (typeof examples)[number] | undefined;
let undone: Work | undefined;
let guessedCount: string | undefined;
let guessAt = FIRST_GUESS_BYTES;

function controlAtFault({ code, detail }: BytelaneError): SettingName {
  const form = readForm();
  // An option that is not in the form comes from a `set` line.
  if (code === 'BAD_OPTION') return OPTION_NAMES.find((name) => detail.startsWith(name) && form[name]) ?? 'layout';
  return code === 'BAD_LAYOUT' ? 'layout' : 'hex';
}

/** While the form has a mistake, the last results for the same bytes stay, dimmed, so that typing does not flicker. */
async function update(): Promise<void> {
  const form = readForm();
  let bytes: Uint8Array | undefined;
  let decoding: Decoding | undefined;
  exportButtons.disabled = true;
  showText(byId('export-note'), undefined);
  guesses.compare(form);
  results.setWidth(form.width);
  try {
    bytes = input.bytes;
    const options = decodeOptions(form);
    protocolList.value = options?.protocol ?? '';
    decoding = options && new Decoding(bytes, options);
    offerTypes((decoding && choiceOf(decoding.source.node)?.types) ?? []);
    showMistake();
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    const name = controlAtFault(error);
    if (!ROW_OPTIONS.includes(name)) offerTypes(choiceOf(error)?.types ?? []);
    showMistake({ name, error });
    if (results.decoding && (!bytes || bytes === results.decoding.source.bytes || input.isLive)) {
      return byId('results').classList.add('stale');
    }
  }
  byId('results').classList.remove('stale');
  await results.show(bytes ?? new Uint8Array(0), decoding, input.file?.isCapture);
  settle();
}

function settle(): void {
  const { decoding } = results;
  if (byId('results').classList.contains('stale') || decoding?.done === false) return;
  offerRows(decoding);
  showDefaults(decoding);
  exportButtons.disabled = !decoding;
}

/** A file's bytes never go into the address, and so never into the browser's history. */
function rememberInAddress(): void {
  const form = Object.entries(readForm());
  const kept = form.filter(([name, text]) => text.length <= LONGEST_REMEMBERED && !(name === 'hex' && input.file));
  history.replaceState(null, '', fragmentOf(Object.fromEntries(kept)));
}

function hasOptionsOf(settings: Settings, form: Settings): boolean {
  return OPTION_NAMES.every((name) => ROW_OPTIONS.includes(name) || (form[name] ?? '') === (settings[name] ?? ''));
}

function changed(): void {
  const form = readForm();
  const hasBytesOf = ({ hex = '' }: Settings): boolean => !input.file && isEditOf(hex, form.hex ?? '');
  example = examples.find(({ settings }) => hasOptionsOf(settings, form) && hasBytesOf(settings));
  exampleList.value = example?.name ?? '';
  void update();
}

function edited(): void {
  clearTimeout(addressTimer);
  addressTimer = setTimeout(rememberInAddress, ADDRESS_DELAY_MS);
  changed();
}

function load({ settings, file }: Work): void {
  showTab('bytes');
  if (file !== input.file || settings.hex !== readForm().hex) guesses.close();
  input.use(file);
  fillForm(settings);
  results.rewind();
}

/** Replaces the user's work, and offers to bring it back. An untouched example is not worth that. */
function replace(work: Work, offer = 'Undo'): void {
  const settings = readForm();
  const isUntouched = example && example.settings.hex === settings.hex;
  if (!isUntouched || offer === 'Redo') {
    undone = { settings, file: input.file };
    showText(byId('undo'), offer);
  }
  load(work);
  edited();
}

/** Offers guesses, unless the hex has a mistake, which the form shows. */
function guessAnew(): void {
  try {
    guesses.offer(input.bytes, !input.file?.isCapture);
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    guesses.close();
  }
}

/** The options of an example, and a guess's count, suit no other bytes. */
function optionsForNewBytes(): Settings {
  const form = readForm();
  return example ? {} : { ...form, ...(form.count === guessedCount && { count: '' }) };
}

function opened({ dump, layout, isImported, hex }: Opened & { readonly hex?: string }): void {
  const hasBytes = dump !== undefined || hex !== undefined;
  const form = hasBytes || example ? optionsForNewBytes() : readForm();
  const ownsFraming = /^\s*set\s+framing\b/m.test(layout ?? '');
  const kept = isImported ? { hex: form.hex } : { ...form, ...(ownsFraming && { framing: '' }) };
  const settings = layout === undefined ? form : { ...kept, layout, type: '', branch: '', unroll: '', where: '' };
  const work = { settings: { ...settings, ...(hex !== undefined && { hex }) }, file: hasBytes ? dump : input.file };
  if (layout !== undefined) replace(work);
  else {
    load(work);
    edited();
  }
  guessAt = FIRST_GUESS_BYTES;
  if (layout !== undefined) guesses.close();
  else guessAnew();
}

async function received(): Promise<void> {
  if (input.bytes.length >= guessAt) {
    guessAt = 4 * input.bytes.length;
    guessAnew();
  }
  await results.extend(input.bytes);
  settle();
}

function typed({ target }: Event): void {
  if (!(target as Element).matches('[aria-errormessage], #width')) return;
  const { hex = '' } = readForm();
  // Another branch has other arrays and fields.
  if (target === byId('branch')) fillForm({ ...readForm(), unroll: '', where: '' });
  if (target === byId('hex') && !(example && isEditOf(example.settings.hex ?? '', hex))) {
    fillForm({ ...optionsForNewBytes(), hex });
    guessAnew();
  }
  if (target === byId('branch') || target === byId('unroll')) results.rewind();
  edited();
}

function followLink(): void {
  clearTimeout(addressTimer);
  const settings = settingsIn(location.hash) ?? examples[0].settings;
  load({ settings });
  changed();
  if (!decodeOptions(settings)) guessAnew();
  const feed = new URLSearchParams(location.hash.slice(1)).get('feed');
  if (feed === null) return;
  feeds.chosen = feed;
  showTab('feeds');
}

function showTab(shown: 'bytes' | 'feeds'): void {
  for (const name of ['bytes', 'feeds'] as const) {
    byId(`${name}-page`).hidden = name !== shown;
    byId(`${name}-tab`).ariaPressed = String(name === shown);
  }
  byId('starts').hidden = shown === 'feeds';
  if (shown === 'bytes') feeds.close();
  else {
    clearTimeout(addressTimer);
    void feeds.open();
  }
}

exampleList.append(...examples.map(({ name }) => el('option', '', name)));
exampleList.addEventListener('change', () => replace(examples[exampleList.selectedIndex - 1]));
for (const { name, description } of listProtocols()) {
  protocolList.add(Object.assign(el('option', '', `${name} · ${description.split(/[:.] |\.$/)[0]}`), { value: name }));
}
protocolList.addEventListener('change', () => {
  const settings = { layout: protocolText(protocolList.value), hex: example ? '' : readForm().hex };
  replace({ settings, file: input.file });
});
byId('undo').addEventListener('click', () =>
  replace(undone as Work, byId('undo').textContent === 'Undo' ? 'Redo' : 'Undo'),
);
byId('bytes-page').addEventListener('input', typed);
byId('bytes-tab').addEventListener('click', () => {
  showTab('bytes');
  rememberInAddress();
});
byId('feeds-tab').addEventListener('click', () => showTab('feeds'));
addEventListener('hashchange', followLink);
addExports(
  () => ({ decoding: results.decoding, fileName: input.file?.name }),
  () => feeds.needsToken(),
);
// On a phone, the options would push the results out of sight.
byId<HTMLDetailsElement>('more').open = matchMedia('(min-width: 760px)').matches;
followLink();
