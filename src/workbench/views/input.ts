import { STEP } from '../../bytes/limits.js';
import { concat } from '../../bytes/tools/index.js';
import { BytelaneError } from '../../errors.js';
import { decodeText } from '../../formats/encoding.js';
import { hex } from '../../formats/hex/index.js';
import { amount, byId, save, showText } from '../dom.js';
import { LARGEST_FILE, type Opened, type OpenFile, openFiles } from '../model/files.js';
import { SerialCapture } from './serial.js';

export interface InputEvents {
  /** The user has given other bytes, a layout, or both. */
  onOpen(opened: Opened & { readonly hex?: string }): void;
  /** A port has added to the bytes. It is not called again until it has settled. */
  onMore(): Promise<void>;
}

/** A text box with more than this is slow to edit. */
const LARGEST_TEXT = 2 ** 20;
const DRAW_MS = 100;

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

/** Where the bytes come from: a file that was opened or dropped, a serial port, or else the hex box. */
export class Input {
  file: OpenFile | undefined;
  /** The port's name, while it is read. */
  #port: string | undefined;
  readonly #events: InputEvents;
  readonly #serial: SerialCapture;
  readonly #box = byId<HTMLTextAreaElement>('hex');
  #typed: { text: string; bytes: Uint8Array } = { text: '', bytes: new Uint8Array(0) };
  #isTelling = false;

  constructor(events: InputEvents) {
    this.#events = events;
    this.#serial = new SerialCapture({
      onOpen: (name) => {
        events.onOpen({ dump: { name: 'capture.bin', bytes: new Uint8Array(0), isCapture: true } });
        this.#port = name;
        this.#describe();
      },
      onBytes: (bytes) => void this.#grow(this.file as OpenFile, bytes),
      onClose: (reason) => {
        this.#stop();
        showText(byId('hex-mistake'), reason);
      },
    });
    const picker = byId<HTMLInputElement>('picker');
    byId('open').addEventListener('click', () => picker.click());
    picker.addEventListener('change', () => {
      void this.#openAll([...(picker.files ?? [])]);
      picker.value = '';
    });
    byId('file-close').addEventListener('click', () => this.#backToHex(this.#box.value));
    byId('file-as-hex').addEventListener('click', () => this.file && this.#backToHex(decodeText(this.file.bytes)));
    byId('file-stop').addEventListener('click', () => this.#stop());
    byId('file-save').addEventListener('click', () => {
      if (this.file) save(new Blob([this.file.bytes as Uint8Array<ArrayBuffer>]), this.file.name);
    });
    this.#acceptDrops();
  }

  get isLive(): boolean {
    return this.#port !== undefined;
  }

  /** The same array for as long as the input stays the same. Throws BAD_TEXT. */
  get bytes(): Uint8Array {
    if (this.file) return this.file.bytes;
    const text = this.#box.value;
    if (text !== this.#typed.text) this.#typed = { text, bytes: bytesOfHex(new TextEncoder().encode(text)) };
    return this.#typed.bytes;
  }

  use(file: OpenFile | undefined): void {
    if (file === this.file) return;
    this.file = file;
    byId('file-as-hex').hidden = !(file && !file.isCapture && isHexDump(file.bytes));
    this.#stop();
  }

  #stop(): void {
    this.#serial.stop();
    this.#port = undefined;
    this.#describe();
  }

  #describe(): void {
    const { file, isLive } = this;
    this.#box.hidden = file !== undefined;
    byId('file').hidden = !file;
    byId('file').classList.toggle('live', isLive);
    byId('file-name').textContent = this.#port ?? file?.name ?? '';
    byId('file-size').textContent = file ? amount(file.bytes.length, 'byte') : '';
    byId('file-stop').hidden = !isLive;
    byId('file-save').hidden = isLive || !file?.isCapture;
    byId('file-close').hidden = isLive;
    byId<HTMLButtonElement>('serial').disabled = isLive;
  }

  /** A port gives many small pieces, which are shown together. */
  async #grow(file: OpenFile, bytes: Uint8Array): Promise<void> {
    file.bytes = bytes;
    if (this.#isTelling) return;
    this.#isTelling = true;
    for (let told: Uint8Array | undefined; this.file?.isCapture && told !== this.file.bytes; ) {
      told = this.file.bytes;
      this.#describe();
      await this.#events.onMore();
      await new Promise((resolve) => setTimeout(resolve, DRAW_MS));
    }
    this.#isTelling = false;
  }

  #backToHex(hex: string): void {
    this.#events.onOpen({ hex });
    this.#box.focus();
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

  async #openAll(files: readonly File[]): Promise<void> {
    const opened = await openFiles(files).catch((error: Error) => {
      showText(byId('hex-mistake'), `Not opened: ${error instanceof BytelaneError ? error.detail : error.message}`);
    });
    if (opened && files.length > 0) this.#events.onOpen(opened);
  }
}
