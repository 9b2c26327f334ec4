import { Gather } from '../../bytes/gather.js';
import { BytelaneError } from '../../errors.js';
import { viewOf } from '../../kernels/lanes.js';
import { badArrow, FlatTable } from './flatbuffer.js';

// ff ff ff ff | metadata length (u32le) | metadata | body          a length of 0 ends a stream
// A file is "ARROW1\0\0", a stream, and a footer that repeats the schema and where the messages lie.

export interface Message {
  readonly kind: 'schema' | 'dictionary' | 'batch';
  /** All of it, from its marker on. */
  readonly bytes: Uint8Array;
  readonly header: FlatTable;
  readonly body: Uint8Array;
}

/** A message whose metadata, up to `end`, has been read. */
type Announced = Pick<Message, 'kind' | 'header'> & { readonly end: number };

const PREFIX = 8;
const MARKER = 0xffffffff;
const FILE_MAGIC = 'ARROW1\0\0';
/** The footer's length (u32le), and the magic again. */
const FOOTER_TAIL = 10;
const KINDS = [undefined, 'schema', 'dictionary', 'batch'] as const;
/** Room for a schema of many thousands of columns. Metadata costs far more than its size once it is read. */
const MAX_METADATA = 4 * 2 ** 20;

/** Cuts Arrow IPC streams, one after another, or a file, into their messages as the bytes arrive. */
export class MessageCutter {
  readonly #limit: number;
  readonly #gathered = new Gather();
  #state: 'prefix' | 'metadata' | 'body' | 'footer' = 'prefix';
  /** The length of the message up to the end of the part that is awaited. */
  #needed = PREFIX;
  #metadata: Announced | undefined;
  #isFile = false;
  #started = false;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get held(): number {
    return this.#gathered.length;
  }

  *push(chunk: Uint8Array): Generator<Message> {
    let at = 0;
    while (this.#state !== 'footer') {
      const part = chunk.subarray(at, at + this.#needed - this.#gathered.length);
      at += part.length;
      this.#gathered.add(part);
      if (this.#gathered.length < this.#needed) return;
      if (this.#state === 'prefix') this.#readPrefix(this.#gathered.view());
      else if (this.#state === 'metadata') this.#readMetadata(this.#gathered.view());
      else yield this.#takeMessage();
    }
    if (this.#gathered.length <= MAX_METADATA) this.#gathered.add(chunk.subarray(at, at + MAX_METADATA));
  }

  /** A stream may end without its end marker, but a file may not. */
  end(): void {
    if (this.#state !== 'footer' && (this.#gathered.length > 0 || this.#isFile)) {
      throw badArrow('it ends inside a message; check that all of it was sent');
    }
  }

  /** The schema in a file's footer, after `end`. Some writers put it nowhere else. */
  footerSchema(): FlatTable | undefined {
    const footer = this.#gathered.view();
    if (footer.length < FOOTER_TAIL || footer.length > MAX_METADATA) return undefined;
    const end = footer.length - FOOTER_TAIL;
    const start = end - viewOf(footer).getUint32(end, true);
    return start < 0 ? undefined : FlatTable.root(footer.subarray(start, end)).table(1);
  }

  #readPrefix(prefix: Uint8Array): void {
    const view = viewOf(prefix);
    const length = view.getUint32(4, true);
    const isMagic = !this.#started && String.fromCharCode(...prefix) === FILE_MAGIC;
    this.#started = true;
    this.#isFile ||= isMagic;
    if (!isMagic && view.getUint32(0) !== MARKER) {
      throw badArrow('a message does not start with ff ff ff ff; send an IPC stream or file, or set from');
    }
    if (!isMagic && length > 0) {
      this.#await('metadata', length, Math.min(this.#limit, MAX_METADATA));
      return;
    }
    this.#gathered.clear();
    if (!isMagic && this.#isFile) this.#state = 'footer';
  }

  #readMetadata(bytes: Uint8Array): void {
    const message = FlatTable.root(bytes.subarray(PREFIX));
    const kind = KINDS[message.integer(1, 1)];
    const header = message.table(2);
    const bodyLength = message.integer(3, 8);
    if (!kind || !header || bodyLength < 0) throw badArrow('a message is neither a schema nor a batch of rows');
    this.#metadata = { kind, header, end: bytes.length };
    this.#await('body', bodyLength, this.#limit);
  }

  #await(part: 'metadata' | 'body', length: number, limit: number): void {
    if (length > limit) {
      const what = `an Arrow message's ${part} has ${length} bytes, and the limit is ${limit}`;
      throw new BytelaneError('TOO_LARGE', `${what}; write smaller record batches`);
    }
    this.#state = part;
    this.#needed += length;
  }

  #takeMessage(): Message {
    const { kind, header, end } = this.#metadata as Announced;
    const bytes = this.#gathered.take();
    this.#state = 'prefix';
    this.#needed = PREFIX;
    return { kind, bytes, header, body: bytes.subarray(end) };
  }
}
