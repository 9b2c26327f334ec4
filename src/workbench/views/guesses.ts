import { type Guess, guess } from '../../guess/index.js';
import type { Steps } from '../../layout/index.js';
import { amount, byId, el, withAttributes } from '../dom.js';
import { OPTION_NAMES, type Settings, spelledOut } from '../model/settings.js';
import { Slices } from '../slices.js';

function settingsOf({ options }: Guess): Settings {
  return spelledOut(Object.fromEntries(Object.entries(options).map(([name, value]) => [name, String(value)])));
}

/** Offers ways to decode new bytes, one click each. */
export class Guesses {
  readonly #bar = byId('guesses');
  readonly #list = byId('guess-list');
  readonly #slices = new Slices();
  readonly #onChoose: (settings: Settings) => void;
  #offers: [HTMLElement, Settings][] = [];
  #form: Settings = {};

  constructor(onChoose: (settings: Settings) => void) {
    this.#onChoose = onChoose;
    byId('guesses-close').addEventListener('click', () => this.close());
  }

  /** Unless the bytes are `whole`, more may follow them. */
  offer(bytes: Uint8Array, isWhole = true): void {
    this.#bar.hidden = bytes.length === 0;
    if (isWhole || this.#offers.length === 0) this.#say('Looking for a protocol or a framing…');
    void this.#slices.run(bytes.length > 0 ? this.#search(bytes, isWhole) : []);
  }

  /** Marks the guess that the form holds, if any. */
  compare(form: Settings): void {
    this.#form = form;
    for (const [button, settings] of this.#offers) {
      const isSame = OPTION_NAMES.slice(0, 4).every((name) => (form[name] ?? '') === (settings[name] ?? ''));
      button.ariaPressed = String(isSame);
    }
  }

  close(): void {
    this.#slices.stop();
    this.#offers = [];
    this.#bar.hidden = true;
  }

  #say(text: string): void {
    this.#offers = [];
    this.#list.replaceChildren(el('span', '', text));
  }

  *#search(bytes: Uint8Array, isWhole: boolean): Steps {
    const guesses = yield* guess(bytes, isWhole);
    if (guesses.length === 0) return this.#say('No protocol or framing fits these bytes.');
    this.#offers = guesses.map((each) => {
      const { options, frames, covered, why } = each;
      const settings = settingsOf(each);
      const skip = options.skip ? `, after ${amount(Number(options.skip), 'byte')}` : '';
      const evidence = `${amount(frames, 'frame')}${skip} · ${Math.floor(100 * covered)}%`;
      const button = el(
        'button',
        '',
        el('code', '', String(options.protocol ?? options.framing)),
        el('small', '', evidence),
      );
      button.addEventListener('click', () => this.#onChoose(settings));
      return [withAttributes(button, { title: why }), settings];
    });
    this.#list.replaceChildren(...this.#offers.map(([button]) => button));
    this.compare(this.#form);
  }
}
