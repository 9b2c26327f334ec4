import { toHex } from '../../bytes/hex.js';
import { BytelaneError } from '../../errors.js';
import type { Run } from '../../jobs/run.js';
import { startJob } from '../../jobs/start.js';
import { amount, byId, el, showText } from '../dom.js';
import type { Decoding } from '../model/decoding.js';
import { fragmentOf } from '../model/settings.js';
import { curlCommand, feedYaml, LONGEST_INLINE, type Request, webSocketCode } from '../model/snippets.js';
import { Slices } from '../slices.js';

export interface Shown {
  readonly decoding: Decoding | undefined;
  readonly fileName: string | undefined;
}

const EXTENSIONS: Readonly<Record<string, string>> = { json: 'json', csv: 'csv', arrow: 'arrows' };
/** A Blob may be kept on disk, so a long download does not pile up in memory. */
const PIECES_PER_BLOB = 64;
const BLOB_LIFE_MS = 60_000;

function link({ root, options, bytes }: Request): string {
  return root.href + fragmentOf({ ...options, hex: bytes.length <= LONGEST_INLINE ? toHex(bytes) : '' });
}

const SNIPPETS: Readonly<Record<string, readonly [title: string, write: (request: Request) => string]>> = {
  curl: ['curl command', curlCommand],
  websocket: ['WebSocket code', webSocketCode],
  feed: ['Feed for the settings file', feedYaml],
  link: ['Link to this page', link],
};

function* collect(run: Run, bytes: Uint8Array, blobs: Blob[]): Generator<void> {
  const pieces: BlobPart[] = [];
  try {
    for (const piece of run.end(bytes)) {
      if (piece) pieces.push(piece.bytes as Uint8Array<ArrayBuffer>);
      if (pieces.length === PIECES_PER_BLOB) blobs.push(new Blob(pieces.splice(0)));
      yield;
    }
    blobs.push(new Blob(pieces));
  } finally {
    run.close();
  }
}

function save(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(el('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), BLOB_LIFE_MS);
}

async function download({ options, source, fault, items }: Decoding, to: string, fileName = 'values'): Promise<void> {
  const note = byId('export-note');
  const name = `${fileName.replace(/(.)\.[^.]*$/, '$1')}.${EXTENSIONS[to]}`;
  try {
    const run = startJob('decode', { ...options, to, count: fault ? items.count : undefined });
    const blobs: Blob[] = [];
    const progress = (): void => showText(note, `Writing ${name}: ${amount(run.stats.items, 'item')}…`);
    await new Slices().run(collect(run, source.bytes, blobs), progress);
    save(new Blob(blobs, { type: run.contentType }), name);
    showText(note, `Saved ${name}: ${amount(items.count, 'item')}${fault ? ', up to the fault' : ''}.`);
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    showText(note, `Not saved: ${error.detail}`);
  }
}

/** The text is shown too, as a page served without TLS has no clipboard. */
async function copy(kind: string, request: Request): Promise<void> {
  const [title, write] = SNIPPETS[kind];
  const text = write(request);
  const box = byId<HTMLTextAreaElement>('snippet');
  const note = byId('snippet-note');
  byId('snippet-title').textContent = title;
  note.textContent = '';
  box.value = text;
  box.setSelectionRange(0, 0);
  byId<HTMLDialogElement>('snippet-dialog').showModal();
  box.scrollTo(0, 0);
  const omits =
    kind === 'link' && request.bytes.length > LONGEST_INLINE
      ? ' The bytes are too many for a link, and are left out.'
      : '';
  try {
    await navigator.clipboard.writeText(text);
    note.textContent = `Copied to the clipboard.${omits}`;
  } catch {
    box.select();
    note.textContent = `Selected, for you to copy.${omits}`;
  }
}

/** Wires the download and "Copy as" buttons. */
export function addExports(shown: () => Shown, asksForToken: () => Promise<boolean>): void {
  byId('exports').addEventListener('click', async ({ target }) => {
    const { download: to, copy: kind } = (target as HTMLElement).dataset;
    const { decoding, fileName } = shown();
    if (!decoding) return;
    if (to) void download(decoding, to, fileName);
    const root = new URL('.', location.href);
    const needsToken = (kind === 'curl' || kind === 'websocket') && (await asksForToken());
    if (kind) void copy(kind, { root, options: decoding.options, bytes: decoding.source.bytes, fileName, needsToken });
  });
}
