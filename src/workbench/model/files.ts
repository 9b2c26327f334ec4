import { decodeText } from '../../formats/encoding.js';
import type { Definition } from '../../import/index.js';
import { importLayout } from '../../import/index.js';
import { MAX_TEXT } from '../../layout/index.js';

export interface OpenFile {
  readonly name: string;
  /** They grow while a port is read. */
  bytes: Uint8Array;
  /** From a port: it may start and end inside an item. */
  readonly isCapture?: boolean;
}

/** What some files that came together hold. */
export interface Opened {
  readonly dump?: OpenFile;
  readonly layout?: string;
  /** The layout says all about the bytes, so no earlier option applies. */
  readonly isImported?: boolean;
}

export const LARGEST_FILE: number = 2 ** 30;
const LAYOUT_FILE = /\.(?:h|hh|hpp|c|cc|cpp|cs|ino|layout)$/i;
const DEFINITION_FILE = /\.(?:dbc|xml)$/i;

async function bytesOf(file: File): Promise<Uint8Array> {
  return new Uint8Array(await file.arrayBuffer());
}

/** A MAVLink dialect comes with the files that it includes. It is the one that no other names. */
function imported(definitions: readonly Definition[]): Promise<string> {
  const included = definitions.flatMap(({ text }) =>
    Array.from(text.replace(/<!--.*?-->/gs, '').matchAll(/<include>\s*(?:[^<]*\/)?([^</]*?)\s*</g), ([, name]) => name),
  );
  const tops = definitions.filter(({ name }) => !included.includes(name));
  if (tops.length > 1) throw new Error(`${tops[0].name} and ${tops[1].name} each make a layout; open one of them`);
  const include = (path: string): Definition | undefined => {
    const found = definitions.find(({ name }) => name === path.split('/').at(-1));
    if (found) return found;
    throw new Error(`the dialect includes ${path}; open it together with all that it includes`);
  };
  return importLayout(tops[0] ?? definitions[0], { include });
}

/** Tells bytes from layouts by the files' names. Throws an Error whose message is for the user. */
export async function openFiles(files: readonly File[]): Promise<Opened> {
  const layouts = files.filter(({ name, size }) => LAYOUT_FILE.test(name) && size <= MAX_TEXT);
  const definitions = files.filter(({ name }) => DEFINITION_FILE.test(name));
  const [dump, another] = files.filter((file) => !layouts.includes(file) && !definitions.includes(file));
  if (another || layouts.length + Math.sign(definitions.length) > 1) {
    throw new Error('open one file of bytes and one layout at a time');
  }
  if (files.some(({ size }) => size > LARGEST_FILE)) {
    throw new Error('this page holds up to 1 GiB; bytelane decode takes any size');
  }
  const texts = await Promise.all(
    [...layouts, ...definitions].map(async (file) => ({ name: file.name, text: decodeText(await bytesOf(file)) })),
  );
  const isImported = definitions.length > 0;
  return {
    dump: dump && { name: dump.name, bytes: await bytesOf(dump) },
    layout: isImported ? await imported(texts) : texts[0]?.text,
    isImported,
  };
}
