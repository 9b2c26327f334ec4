import { STEP } from '../../bytes/limits.js';
import { concat } from '../../bytes/tools/index.js';
import { decodeText } from '../../formats/encoding.js';
import { hex } from '../../formats/hex/index.js';
import { amount, byId, showText } from '../dom.js';

export interface OpenFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

const LARGEST_FILE = 2 ** 30;
/** A text box with more than this is slow to edit. */
const LARGEST_TEXT = 2 ** 20;
const LAYOUT_FILE = /\.(?:h|hh|hpp|c|cc|cpp|cs|ino|layout)$/i;

function* readHex(text: Uint8Array): Generator<Uint8Array> {
  const reader = hex.reader({ maxMessage: LARGEST_FILE });
  for (let at = 0; at < text.length; at += STEP) yield* reader.push(text.subarray(at, at + STEP));
  yield* reader.end();
}

function bytesOfHex(text: Uint8Array): Uint8Array {
  return concat(readHex(text), { maxMessage: LARGEST_FILE });
}

function isHexDump(bytes: Uint8Array): boolean {
  try {
    return bytes.length <= LARGEST_TEXT && bytesOfHex(bytes).length > 0;
  } catch {
    return false;
  }
}

/** Where the bytes come from: a file that was opened or dropped, or else the hex box. */
export class Input {
  file: OpenFile | undefined;
  readonly #onChange: () => void;
  readonly #box = byId<HTMLTextAreaElement>('hex');
  #typed: { text: string; bytes: Uint8Array } = { text: '', bytes: new Uint8Array(0) };

  constructor(onChange: () => void) {
    this.#onChange = onChange;
    const picker = byId<HTMLInputElement>('picker');
    byId('open').addEventListener('click', () => picker.click());
    picker.addEventListener('change', () => {
      void this.#openAll([...(picker.files ?? [])]);
      picker.value = '';
    });
    byId('file-close').addEventListener('click', () => this.#backToHex(this.#box.value));
    byId('file-as-hex').addEventListener('click', () => this.file && this.#backToHex(decodeText(this.file.bytes)));
    this.#acceptDrops();
  }

  /** The same array for as long as the input stays the same. Throws BAD_TEXT. */
  get bytes(): Uint8Array {
    if (this.file) return this.file.bytes;
    const text = this.#box.value;
    if (text !== this.#typed.text) this.#typed = { text, bytes: bytesOfHex(new TextEncoder().encode(text)) };
    return this.#typed.bytes;
  }

  use(file: OpenFile | undefined): void {
    this.file = file;
    this.#box.hidden = file !== undefined;
    byId('file').hidden = !file;
    byId('file-name').textContent = file?.name ?? '';
    byId('file-size').textContent = file ? amount(file.bytes.length, 'byte') : '';
    byId('file-as-hex').hidden = !(file && isHexDump(file.bytes));
  }

  #backToHex(text: string): void {
    this.use(undefined);
    this.#box.value = text;
    this.#box.focus();
    this.#onChange();
  }

  #acceptDrops(): void {
    const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes('Files') ?? false;
    addEventListener('dragover', (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      byId('drop').hidden = false;
    });
    addEventListener('dragleave', ({ relatedTarget }) => {
      if (!relatedTarget) byId('drop').hidden = true;
    });
    addEventListener('drop', (event) => {
      byId('drop').hidden = true;
      if (!hasFiles(event)) return;
      event.preventDefault();
      void this.#openAll([...(event.dataTransfer?.files ?? [])]);
    });
  }

  /** A header and a dump may come together. */
  async #openAll(files: readonly File[]): Promise<void> {
    const layouts = files.filter(({ name, size }) => LAYOUT_FILE.test(name) && size <= LARGEST_TEXT);
    const dumps = files.filter((file) => !layouts.includes(file));
    try {
      if (layouts.length > 1 || dumps.length > 1) throw new Error('open one file of bytes and one layout at a time');
      if (dumps[0]?.size > LARGEST_FILE) throw new Error('this page holds up to 1 GiB; bytelane decode takes any size');
      for (const layout of layouts) {
        byId<HTMLTextAreaElement>('layout').value = decodeText(new Uint8Array(await layout.arrayBuffer()));
      }
      for (const dump of dumps) this.use({ name: dump.name, bytes: new Uint8Array(await dump.arrayBuffer()) });
    } catch (error) {
      return showText(byId('hex-mistake'), `Not opened: ${(error as Error).message}`);
    }
    if (files.length > 0) this.#onChange();
  }
}
