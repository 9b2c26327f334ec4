/**
 * What replicas say to each other about a feed, one NATS message each:
 *
 *   version  flags  sender  definition  sequence  part of a publication
 *   u8       u8     8 bytes u32         u48       the rest
 *
 * A message without DATA is a heartbeat. Its sequence is that of the sender's next part, so that a lost last part
 * is noticed too. In place of a part it may carry a Note in JSON, which replicas of version 0.1 pass over.
 */
export interface Envelope {
  readonly flags: number;
  /** Random for each process, in hex. */
  readonly sender: string;
  /** A checksum of the feed's framing and layout, as replicas that differ there would misread each other. */
  readonly definition: number;
  readonly sequence: number;
  readonly part: Uint8Array;
}

export interface Note {
  /** Why the sequence has a hole here. */
  readonly gap?: string;
  /** The replica that a command, or the answer to one, is for. */
  readonly to?: string;
  /** Pairs an answer with its command. */
  readonly id?: number;
  /** In base64, with the number of its items. */
  readonly command?: string;
  readonly count?: number;
  /** In an answer: why the command was not written. */
  readonly refusal?: string;
}

export const DATA = 1;
export const FIRST_PART = 2;
export const LAST_PART = 4;
/** The sender is the one that connects to the feed's device. */
export const LEADING = 8;
/** The sender has just connected, and asks the others for a heartbeat. */
export const HELLO = 16;
/** The sender is shutting down, with everything sent. */
export const GOODBYE = 32;
/** The sender would connect to the feed's device, if no other does. */
export const CANDIDATE = 64;
/** The sender marks a gap when it cuts a source. Replicas of version 0.1 do not, so the others must for them. */
export const MARKS_CUTS = 128;

export const HEADER_SIZE = 20;
const VERSION = 1;

export function seal({ flags, sender, definition, sequence, part }: Envelope): Uint8Array {
  const message = Buffer.allocUnsafe(HEADER_SIZE + part.length);
  message[0] = VERSION;
  message[1] = flags;
  message.write(sender, 2, 8, 'hex');
  message.writeUInt32BE(definition, 10);
  message.writeUIntBE(sequence, 14, 6);
  message.set(part, HEADER_SIZE);
  return message;
}

/** Undefined for a message that no replica sent. */
export function unseal(bytes: Uint8Array): Envelope | undefined {
  if (bytes.length < HEADER_SIZE || bytes[0] !== VERSION) return undefined;
  const message = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    flags: message[1],
    sender: message.toString('hex', 2, 10),
    definition: message.readUInt32BE(10),
    sequence: message.readUIntBE(14, 6),
    part: message.subarray(HEADER_SIZE),
  };
}

export function noteIn({ flags, part }: Envelope): Note {
  if (flags & DATA || part.length === 0) return {};
  try {
    return Object(JSON.parse(Buffer.from(part).toString()));
  } catch {
    return {};
  }
}
