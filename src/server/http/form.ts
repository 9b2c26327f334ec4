import { setImmediate as settle } from 'node:timers/promises';
import type { BusboyFileStream, BusboyInstance } from '@fastify/busboy';
import { BytelaneError, quote } from '../../errors.js';
import { decodeText } from '../../formats/encoding.js';
import type { GivenOptions } from '../../jobs/declare.js';
import { HttpFault } from '../problems.js';

/** All of a form but its file: room for two layouts in UTF-16, and the rest. */
export const FORM_OVERHEAD: number = 2 * 2 ** 20;
const MOST_PARTS = 64;
/** These are options even when they are uploaded, as by `curl -F layout=@imu.h`. */
const LAYOUT_NAMES = ['layout', 'into'];
const UNENCODED = ['7bit', '8bit', 'binary'];

export function isForm(contentType: string | undefined): contentType is string {
  return contentType !== undefined && /^multipart\/form-data\s*(?:;|$)/i.test(contentType);
}

/** A multipart/form-data body as it arrives: fields, and then one file. */
export class Form {
  /** The name of the file's part, once that has begun. */
  fileName: string | undefined;
  readonly #parser: BusboyInstance;
  readonly #fields: [name: string, chunks: Buffer[]][] = [];
  #file: Buffer[] = [];
  #overhead = 0;
  #complete = false;
  #fault: BytelaneError | undefined;

  static async open(contentType: string): Promise<Form> {
    const { Busboy } = await import('@fastify/busboy');
    const headers = { 'content-type': contentType };
    try {
      // Fields come as bytes too, to be read like a layout file in any encoding.
      return new Form(new Busboy({ headers, isPartAFile: () => true, limits: { parts: MOST_PARTS } }));
    } catch {
      const advice = 'leave Content-Type to the program that makes the form';
      throw new HttpFault('unsupported-media-type', `multipart/form-data needs a boundary; ${advice}`);
    }
  }

  private constructor(parser: BusboyInstance) {
    this.#parser = parser
      .on('file', (name, part, filename, encoding, type) => {
        this.#onPart(name ?? '', part, filename !== undefined || type === 'application/octet-stream', encoding);
      })
      .on('partsLimit', () => {
        this.#fault ??= new BytelaneError(
          'TOO_LARGE',
          `the form has over ${MOST_PARTS} parts; send options and a file`,
        );
      })
      .on('error', () => {
        const advice = 'send all of it, with the boundary that Content-Type names';
        this.#fault ??= new BytelaneError('BAD_TEXT', `the form ends before its last boundary; ${advice}`);
      })
      .on('finish', () => {
        this.#complete = true;
      });
  }

  /** As a query gives them: a repeated one is a list. */
  get fields(): GivenOptions {
    const fields = new Map<string, string | string[]>();
    for (const [name, chunks] of this.#fields) {
      const text = decodeText(Buffer.concat(chunks));
      fields.set(name, fields.has(name) ? [fields.get(name) ?? [], text].flat() : text);
    }
    return Object.fromEntries(fields);
  }

  async write(chunk: Uint8Array): Promise<void> {
    this.#overhead += chunk.length;
    this.#parser.write(chunk);
    await this.#parsed();
    if (this.#overhead <= FORM_OVERHEAD) return;
    const advice = 'send the input as a file, as curl -F file=@NAME does';
    throw new BytelaneError('TOO_LARGE', `the form has over ${FORM_OVERHEAD} bytes beside its file; ${advice}`);
  }

  async end(): Promise<void> {
    this.#parser.end();
    await this.#parsed();
    if (!this.#complete) throw new BytelaneError('BAD_TEXT', 'the form is malformed; check its boundaries and headers');
    if (this.fileName !== undefined) return;
    throw new BytelaneError('BAD_OPTION', 'the form has no file; send the input as one, as curl -F file=@NAME does');
  }

  /** The bytes of the file that have come since the last call. */
  takeFile(): Buffer {
    const chunks = this.#file;
    this.#file = [];
    return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  }

  // The parser is a chain of streams that do no I/O and are never paused, so one turn of the event loop empties it.
  async #parsed(): Promise<void> {
    await settle();
    if (this.#fault) throw this.#fault;
  }

  #onPart(name: string, part: BusboyFileStream, isUpload: boolean, encoding: string): void {
    // The parser reports a part's error as its own too.
    part.on('error', () => {});
    const isFile = name === 'file' || (isUpload && !LAYOUT_NAMES.includes(name));
    this.#fault ??= this.#refusal(name, isFile, encoding);
    if (isFile) {
      this.fileName = name;
      part.on('data', (chunk: Buffer) => {
        this.#overhead -= chunk.length;
        this.#file.push(chunk);
      });
    } else {
      const chunks: Buffer[] = [];
      this.#fields.push([name, chunks]);
      part.on('data', (chunk: Buffer) => {
        chunks.push(chunk);
        // A chunk costs far more than one byte.
        if (chunks.length > 256) chunks.push(Buffer.concat(chunks.splice(0)));
      });
    }
  }

  #refusal(name: string, isFile: boolean, encoding: string): BytelaneError | undefined {
    if (!UNENCODED.includes(encoding)) {
      const detail = `the part ${quote(name)} has Content-Transfer-Encoding ${quote(encoding)}; send it as it is`;
      return new HttpFault('unsupported-media-type', detail);
    }
    if (this.fileName === undefined) return undefined;
    const detail = isFile
      ? `the form has the files ${quote(this.fileName)} and ${quote(name)}; send one in each request`
      : `the field ${quote(name)} comes after the file; put fields first`;
    return new BytelaneError('BAD_OPTION', detail);
  }
}
