import { BytelaneError } from '../errors.js';
import { choiceOf } from '../layout/index.js';
import { byId, el, showText } from './dom.js';
import { Decoding } from './model/decoding.js';
import { EXAMPLES } from './model/examples.js';
import { decodeOptions, fragmentOf, type SettingName, type Settings, settingsIn } from './model/settings.js';
import { LONGEST_INLINE } from './model/snippets.js';
import { addExports } from './views/exports.js';
import { FeedPanel } from './views/feeds.js';
import { fillForm, offerTypes, readForm, showMistake } from './views/form.js';
import { Input } from './views/input.js';
import { Results } from './views/results.js';

/** Browsers limit how often a page may rewrite its address. */
const ADDRESS_DELAY_MS = 300;

const results = new Results();
const feeds = new FeedPanel();
const examples = byId<HTMLSelectElement>('examples');
const exportButtons = byId<HTMLFieldSetElement>('exports');
const input = new Input(() => {
  showTab('bytes');
  results.rewind();
  edited();
});
let addressTimer: ReturnType<typeof setTimeout> | undefined;

function controlAtFault({ code, detail }: BytelaneError): SettingName {
  if (code === 'BAD_OPTION')
    return (/^(?:framing|order|skip|align|abi|type|define|pack)\b/.exec(detail)?.[0] ?? 'layout') as SettingName;
  return code === 'BAD_LAYOUT' ? 'layout' : 'hex';
}

/** While the form has a mistake, the last results for the same bytes stay, dimmed, so that typing does not flicker. */
async function update(): Promise<void> {
  let bytes: Uint8Array | undefined;
  let decoding: Decoding | undefined;
  exportButtons.disabled = true;
  showText(byId('export-note'), undefined);
  try {
    bytes = input.bytes;
    const options = decodeOptions(readForm());
    decoding = options && new Decoding(bytes, options);
    offerTypes((decoding && choiceOf(decoding.source.node)?.types) ?? []);
    showMistake();
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    offerTypes(choiceOf(error)?.types ?? []);
    showMistake({ name: controlAtFault(error), error });
    if (results.decoding && (!bytes || bytes === results.decoding.source.bytes)) {
      return byId('results').classList.add('stale');
    }
  }
  byId('results').classList.remove('stale');
  await results.show(bytes ?? new Uint8Array(0), decoding);
  if (decoding?.done && !byId('results').classList.contains('stale')) exportButtons.disabled = false;
}

/** A file's bytes never go into the address, and so never into the browser's history. */
function rememberInAddress(): void {
  const settings = readForm();
  const keepsHex = !input.file && (settings.hex ?? '').length <= 3 * LONGEST_INLINE;
  history.replaceState(null, '', fragmentOf(keepsHex ? settings : { ...settings, hex: '' }));
}

function edited(example = ''): void {
  examples.value = example;
  clearTimeout(addressTimer);
  addressTimer = setTimeout(rememberInAddress, ADDRESS_DELAY_MS);
  void update();
}

function load(settings: Settings): void {
  showTab('bytes');
  input.use(undefined);
  fillForm(settings);
  results.rewind();
}

function followLink(): void {
  const linked = settingsIn(location.hash);
  const [first] = Object.keys(EXAMPLES);
  clearTimeout(addressTimer);
  load(linked ?? EXAMPLES[first]());
  examples.value = linked ? '' : first;
  void update();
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
  examples.hidden = shown === 'feeds';
  if (shown === 'bytes') feeds.close();
  else {
    clearTimeout(addressTimer);
    void feeds.open();
  }
}

examples.append(...Object.keys(EXAMPLES).map((name) => el('option', '', name)));
examples.addEventListener('change', () => {
  load(EXAMPLES[examples.value]());
  edited(examples.value);
});
byId('settings').addEventListener('input', ({ target }) => target !== byId('picker') && edited());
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
followLink();
