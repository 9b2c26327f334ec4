import { Gather } from '../../bytes/gather.js';
import { BytelaneError } from '../../errors.js';
import { viewOf } from '../../kernels/lanes.js';
import { badArrow, FlatTable } from './flatbuffer.js';
import { FILE_END, FILE_START } from './footer.js';

// ff ff ff ff | metadata length (u32le) | metadata | body          a length of 0 ends a stream

export interface Message {
  /** A file's `footer` has the schema as its header. Some writers put that nowhere else. */
  readonly kind: 'schema' | 'dictionary' | 'batch' | 'footer';
  /** All of it, from any marker on. */
  readonly bytes: Uint8Array;
  readonly header: FlatTable;
  readonly body: Uint8Array;
}

/** A message whose metadata, up to `end`, has been read. */
type Announced = Pick<Message, 'kind' | 'header'> & { readonly end: number };

const PREFIX = 8;
const MARKER = 0xffffffff;
const KINDS = [undefined, 'schema', 'dictionary', 'batch'] as const;
/** Room for a schema of many thousands of columns. Metadata costs far more than its size once it is read. */
const MAX_METADATA = 4 * 2 ** 20;
/** A footer's length and the magic after it. */
const FOOTER_TAIL = 4 + FILE_END.length;
/** Some writers put padding, or a second end marker, before the footer. */
const FOOTER_SLACK = 64;
const SHORTEST_FOOTER = 16;
const NO_BODY = new Uint8Array(0);
const LOOKALIKES: ReadonlyMap<string, string> = new Map([
  ['PAR1', 'it is Parquet; write the table as Feather'],
  ['FEA1', 'it is Feather of version 1; write version 2'],
]);

/** Cuts Arrow IPC streams and files, one after another, into their messages as the bytes arrive. */
export class MessageCutter {
  /** Whether the last message was part of a file, and not of a stream. */
  isInFile = false;
  readonly #limit: number;
  readonly #gathered = new Gather();
  /** What lies between a file's magic and its first marker. */
  readonly #preamble = new Gather(true);
  #state: 'preamble' | 'prefix' | 'metadata' | 'body' | 'footer' = 'prefix';
  /** The length of the message up to the end of the part that is awaited. */
  #needed = PREFIX;
  #metadata: Announced | undefined;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get held(): number {
    return this.#gathered.length + this.#preamble.length;
  }

  *push(chunk: Uint8Array): Generator<Message> {
    for (let at = 0; ; ) {
      if (this.#state === 'footer') {
        at += yield* this.#readFooter(chunk.subarray(at));
        if (this.#state === 'footer') return;
      }
      const part = chunk.subarray(at, at + this.#needed - this.#gathered.length);
      at += part.length;
      this.#gathered.add(part);
      if (this.#gathered.length < this.#needed) return;
      if (this.#state === 'preamble') yield* this.#readPreamble(this.#gathered.view());
      else if (this.#state === 'prefix') this.#readPrefix(this.#gathered.view());
      else if (this.#state === 'metadata') this.#readMetadata(this.#gathered.view());
      else yield this.#takeMessage();
    }
  }

  /** A stream may end without its end marker, but a file needs its footer. */
  end(): void {
    if (this.#gathered.length > 0 || this.isInFile) {
      throw badArrow('it ends inside a message; check that all of it was sent');
    }
  }

  /** Arrow's Rust library pads the magic with zeros, and polars writes the schema there with no marker or length. */
  *#readPreamble(word: Uint8Array): Generator<Message> {
    if (viewOf(word).getUint32(0) !== MARKER) {
      this.#checkLength('metadata', this.#preamble.length, Math.min(this.#limit, MAX_METADATA));
      this.#preamble.add(word);
      this.#gathered.clear();
      return;
    }
    this.#state = 'prefix';
    const bytes = this.#preamble.take();
    if (bytes.every((byte) => byte === 0)) return;
    const { kind, header } = announced(bytes);
    if (kind !== 'schema') throw badArrow('it has no schema');
    yield { kind, header, bytes, body: NO_BODY };
  }

  #readPrefix(prefix: Uint8Array): void {
    const view = viewOf(prefix);
    if (!this.isInFile && FILE_START.every((byte, at) => prefix[at] === byte)) {
      this.isInFile = true;
      this.#state = 'preamble';
    } else if (view.getUint32(0) !== MARKER) {
      const other = LOOKALIKES.get(String.fromCharCode(...prefix.subarray(0, 4)));
      throw badArrow(other ?? 'a message does not start with ff ff ff ff; send an IPC stream or file, or set from');
    } else if (view.getUint32(4) > 0) {
      this.#await('metadata', view.getUint32(4, true), Math.min(this.#limit, MAX_METADATA));
      return;
    } else if (this.isInFile) this.#state = 'footer';
    this.#gathered.clear();
  }

  #readMetadata(bytes: Uint8Array): void {
    const { kind, header, bodyLength } = announced(bytes.subarray(PREFIX));
    this.#metadata = { kind, header, end: bytes.length };
    this.#await('body', bodyLength, this.#limit);
  }

  /** A footer's length stands only at its end, so it ends where the magic follows a length that fits. */
  *#readFooter(bytes: Uint8Array): Generator<Message, number> {
    const before = this.#gathered.length;
    this.#gathered.add(bytes);
    const all = this.#gathered.view(this.#gathered.length);
    const view = viewOf(all);
    const limit = Math.max(this.#limit, MAX_METADATA);
    for (let end = Math.max(0, before + 1 - FOOTER_TAIL); end + FOOTER_TAIL <= all.length; end++) {
      if (end > limit)
        throw new BytelaneError('TOO_LARGE', `an Arrow file's footer has over ${limit} bytes; send a stream`);
      const length = view.getUint32(end, true);
      const fits = length >= SHORTEST_FOOTER && length <= end && length >= end - FOOTER_SLACK;
      if (!fits || FILE_END.some((byte, at) => all[end + 4 + at] !== byte)) continue;
      const footer = all.subarray(end - length, end);
      const header = FlatTable.root(footer).table(1);
      if (!header) throw badArrow('its footer has no schema');
      this.#gathered.clear();
      this.#state = 'prefix';
      this.isInFile = false;
      yield { kind: 'footer', header, bytes: footer, body: NO_BODY };
      return end + FOOTER_TAIL - before;
    }
    return bytes.length;
  }

  #await(part: 'metadata' | 'body', length: number, limit: number): void {
    this.#checkLength(part, length, limit);
    this.#state = part;
    this.#needed += length;
  }

  #checkLength(part: 'metadata' | 'body', length: number, limit: number): void {
    if (length <= limit) return;
    const what = `an Arrow message's ${part} has ${length} bytes, and the limit is ${limit}`;
    throw new BytelaneError('TOO_LARGE', `${what}; write smaller record batches`);
  }

  #takeMessage(): Message {
    const { kind, header, end } = this.#metadata as Announced;
    const bytes = this.#gathered.take();
    this.#state = 'prefix';
    this.#needed = PREFIX;
    return { kind, header, bytes, body: bytes.subarray(end) };
  }
}

function announced(metadata: Uint8Array): Pick<Message, 'kind' | 'header'> & { readonly bodyLength: number } {
  const message = FlatTable.root(metadata);
  const kind = KINDS[message.integer(1, 1)];
  const header = message.table(2);
  const bodyLength = message.integer(3, 8);
  if (!kind || !header || bodyLength < 0) throw badArrow('a message is neither a schema nor a batch of rows');
  return { kind, header, bodyLength };
}
