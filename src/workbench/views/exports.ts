import { toHex } from '../../bytes/hex.js';
import { BytelaneError } from '../../errors.js';
import type { Run } from '../../jobs/run.js';
import { startJob } from '../../jobs/start.js';
import { amount, byId, save, showText } from '../dom.js';
import type { Decoding } from '../model/decoding.js';
import { fragmentOf, spelledOut } from '../model/settings.js';
import {
  curlCommand,
  feedYaml,
  LAYOUT_FILE,
  LONGEST_INLINE,
  type Request,
  shellCommand,
  typeScriptCode,
  webSocketCode,
} from '../model/snippets.js';
import { Slices } from '../slices.js';
import { readForm } from './form.js';

export interface Shown {
  readonly decoding: Decoding | undefined;
  readonly fileName: string | undefined;
}

const EXTENSIONS: Readonly<Record<string, string>> = { json: 'json', csv: 'csv', arrow: 'arrows' };
/** A Blob may be kept on disk, so a long download does not pile up in memory. */
const PIECES_PER_BLOB = 64;

function link({ root, options, bytes }: Request): string {
  const { width } = readForm();
  return (
    root.href + fragmentOf({ ...spelledOut(options), width, hex: bytes.length <= LONGEST_INLINE ? toHex(bytes) : '' })
  );
}

const SNIPPETS: Readonly<Record<string, readonly [title: string, write: (request: Request) => string]>> = {
  command: ['Command', shellCommand],
  typescript: ['TypeScript', typeScriptCode],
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

/** What keeps a job from reaching a fault, or an item that has not come whole. */
function soundPart({ fault, isOpen, items, rows }: Decoding): { count?: number; limit?: number } {
  if (!fault && !isOpen) return {};
  return rows.isSelective && rows.count > 0 ? { limit: rows.count } : { count: fault?.item ?? items.count };
}

async function download(decoding: Decoding, to: string, fileName = 'values'): Promise<void> {
  const { options, source, fault } = decoding;
  const { count } = decoding.rows;
  const note = byId('export-note');
  const name = `${fileName.replace(/(.)\.[^.]*$/, '$1')}.${EXTENSIONS[to]}`;
  try {
    const run = startJob('decode', { ...options, to, ...soundPart(decoding) });
    const blobs: Blob[] = [];
    const progress = (): void => showText(note, `Writing ${name}: ${amount(run.stats.items, 'item')}…`);
    await new Slices().run(collect(run, source.bytes, blobs), progress);
    save(new Blob(blobs, { type: run.contentType }), name);
    showText(note, `Saved ${name}: ${amount(count, 'item')}${fault ? ', up to the fault' : ''}.`);
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    showText(note, `Not saved: ${error.detail}`);
  }
}

function remarkOn(kind: string, { bytes, options }: Request): string {
  if (kind === 'link' && bytes.length > LONGEST_INLINE) return ' The bytes are too many for a link, and are left out.';
  const isLong = (options.layout ?? '').length > LONGEST_INLINE;
  if (kind === 'command' && isLong) return ` It needs ${LAYOUT_FILE}, which Download Layout saves.`;
  const isUrl = kind === 'curl' || kind === 'websocket';
  return isUrl && isLong ? " This layout is long for a URL: put it in the server's layouts folder." : '';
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
  const omits = remarkOn(kind, request);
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
    if (to === 'layout') save(new Blob([spelledOut(decoding.options).layout ?? '']), LAYOUT_FILE);
    else if (to) void download(decoding, to, fileName);
    const root = new URL('.', location.href);
    const needsToken = (kind === 'curl' || kind === 'websocket') && (await asksForToken());
    if (kind) void copy(kind, { root, options: decoding.options, bytes: decoding.source.bytes, fileName, needsToken });
  });
}
