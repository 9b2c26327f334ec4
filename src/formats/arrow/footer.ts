import { BufferWriter } from '../../bytes/writer.js';
import { FlatTable } from './flatbuffer.js';

// A file:  "ARROW1\0\0" | a stream | footer | its length (u32le) | "ARROW1"
// The footer repeats the schema, and lists where each record batch lies.

export const FILE_START: Uint8Array = new TextEncoder().encode('ARROW1\0\0');
export const FILE_END: Uint8Array = FILE_START.subarray(0, 6);

const VERSION_5 = 4;
const BLOCK_SIZE = 24;

/** Notes the record batches of a file as they are written, and makes its end. */
export class Footer {
  readonly #schemaMetadata: Uint8Array;
  readonly #blocks = new BufferWriter({ order: 'le' });
  #offset: number;

  constructor(schemaMessage: Uint8Array) {
    this.#schemaMetadata = schemaMessage.subarray(8);
    this.#offset = FILE_START.length + schemaMessage.length;
  }

  get held(): number {
    return this.#blocks.length;
  }

  add(metadataLength: number, bodyLength: number): void {
    for (const number of [this.#offset, metadataLength, bodyLength]) this.#blocks.i64(BigInt(number));
    this.#offset += metadataLength + bodyLength;
  }

  /**
   * The footer is a FlatBuffer, whose offsets count from where they stand. So it can point into a copy of the schema's
   * message:  0 root | 4 slots | 16 table | 32 padding | 36 count of batches | 40 batches | the message
   */
  bytes(): Uint8Array {
    const blocks = this.#blocks.bytes();
    const schema = 40 + blocks.length + (FlatTable.root(this.#schemaMetadata).table(2) as FlatTable).start;
    const writer = new BufferWriter({ order: 'le' });
    writer.u32(16);
    // The sizes of the slots and of the table, then where it has its version, schema, dictionaries and batches.
    for (const slot of [12, 16, 4, 8, 0, 12]) writer.u16(slot);
    for (const word of [16 - 4, VERSION_5, schema - 24, 36 - 28, 0, blocks.length / BLOCK_SIZE]) writer.u32(word);
    writer.bytes(blocks);
    writer.bytes(this.#schemaMetadata);
    writer.u32(writer.length);
    writer.bytes(FILE_END);
    return writer.bytes();
  }
}
