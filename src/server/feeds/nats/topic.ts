import { randomBytes } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { Gather } from '../../../bytes/gather.js';
import { BytelaneError } from '../../../errors.js';
import type { Account } from '../../budget.js';
import {
  CANDIDATE,
  DATA,
  type Envelope,
  FIRST_PART,
  GOODBYE,
  HEADER_SIZE,
  HELLO,
  LAST_PART,
  LEADING,
  MARKS_CUTS,
  type Note,
  noteIn,
  seal,
  unseal,
} from './envelope.js';
import { type Peer, Roster } from './roster.js';

/** Sent and not yet heard back. It keeps a burst far below the backlog at which NATS drops a slow consumer. */
const WINDOW = 2 ** 20;
const LARGEST_PART = 256 * 1024;
/** Heartbeats without hearing itself after which a replica gives up: before the others take it for dead. */
const DEAF_AFTER = 4;

export const HEARTBEAT_MS = 1000;

/** One subject of a connection to NATS. */
export interface Wire {
  readonly maxPayload: number;
  /** Milliseconds for our subscription to reach the other servers of a cluster; 0 for a server that is alone. */
  readonly crossing: number;
  send(message: Uint8Array): void;
  /** Our first message has come back, so we may both publish and subscribe, and the cluster knows of us. */
  proven(): void;
}

/** What a topic tells its feed. */
export interface TopicListener {
  /** A whole publication of another replica, in that replica's order. */
  receive(publication: Uint8Array): void;
  /** Items were or may have been missed. */
  gap(reason: string): void;
  /** Whether this is now the one replica that connects to the feed's device. */
  lead(leading: boolean): void;
  /** A note that is addressed to this replica. */
  note(note: Note, sender: string): void;
}

interface Outgoing {
  readonly bytes: Uint8Array;
  sent: number;
  resolve(): void;
  reject(error: Error): void;
}

/** One feed among the replicas. NATS may lose messages and limits their size; this makes them whole or a known gap. */
export class Topic {
  readonly #self = randomBytes(8).toString('hex');
  readonly #roster = new Roster();
  readonly #definition: number;
  readonly #account: Account;
  readonly #listener: TopicListener;
  /** Oldest first. Those before `#sending` are all sent. */
  readonly #outgoing: Outgoing[] = [];
  #sending = 0;
  #inFlight = 0;
  #wire: Wire | undefined;
  #sequence = 0;
  #isProven = false;
  #proving: NodeJS.Timeout | undefined;
  #candidate = false;
  #leading = false;
  /** The others have had a heartbeat's time to answer our hello. */
  #settled = false;
  #unheard = 0;
  #lastBeat = 0;
  #booked = 0;

  constructor(definition: number, account: Account, listener: TopicListener) {
    this.#definition = definition;
    this.#account = account;
    this.#listener = listener;
  }

  get connected(): boolean {
    return this.#isProven;
  }

  /** It no longer hears its own messages, or the process has stood still: the others may have taken it for dead. */
  get deaf(): boolean {
    return this.#unheard >= DEAF_AFTER || this.#hasStood;
  }

  get #hasStood(): boolean {
    return performance.now() - this.#lastBeat > (DEAF_AFTER + 1) * HEARTBEAT_MS;
  }

  get leading(): boolean {
    return this.#leading;
  }

  /** The other replica that holds the device. */
  get leader(): string | undefined {
    return this.#roster.living.find(([, flags]) => flags & LEADING)?.[0];
  }

  /** How many other replicas are alive. */
  get peers(): number {
    return this.#roster.living.length;
  }

  attach(wire: Wire): void {
    this.#wire = wire;
    this.#lastBeat = performance.now();
    this.#send(HELLO);
  }

  detach(): void {
    if (!this.#wire) return;
    this.#wire = undefined;
    this.#settled = this.#isProven = false;
    clearTimeout(this.#proving);
    this.#proving = undefined;
    this.#sending = this.#inFlight = this.#unheard = 0;
    this.#roster.loseTouch();
    this.#listener.gap('NATS was lost');
    this.#book();
    this.#elect();
    const unsure = new BytelaneError('BUSY', 'NATS was lost on the way: either all of it was published, or none');
    for (const { reject } of this.#outgoing.splice(0)) reject(unsure);
  }

  /** Resolves when NATS has handed all of it back, and so to every other replica that it can reach. */
  publish(bytes: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      if (!this.connected || this.#hasStood)
        throw new BytelaneError('BUSY', 'NATS cannot be reached, so nothing was published; retry shortly');
      this.#outgoing.push({ bytes, sent: 0, resolve, reject });
      this.#sendParts();
    });
  }

  /** Items from our sources were lost. The hole in the sequence tells the others, however late they hear of it. */
  markGap(reason: string): void {
    this.#sequence++;
    this.tell({ gap: reason });
  }

  /** Returns false for a note that is too long for NATS. */
  tell(note: Note): boolean {
    const part = Buffer.from(JSON.stringify(note));
    const fits = HEADER_SIZE + part.length <= (this.#wire?.maxPayload ?? Number.POSITIVE_INFINITY);
    if (fits) this.#send(0, part);
    return fits;
  }

  beat(): void {
    this.#unheard++;
    this.#lastBeat = performance.now();
    this.#settled = this.#isProven;
    // Whether it crashed or is cut off, what is published there no longer comes.
    if (this.#roster.age()) this.#listener.gap('a replica vanished without a goodbye');
    this.#book();
    this.#elect();
    this.#send(0);
  }

  /** Offers to hold the device, or lets another replica have it at once. */
  stand(candidate: boolean): void {
    this.#candidate = candidate;
    this.#elect();
    this.#send(0);
  }

  sayGoodbye(): void {
    this.#send(GOODBYE);
  }

  receive(message: Uint8Array): void {
    const envelope = this.#wire && !this.#hasStood && unseal(message);
    if (!envelope) return;
    if (envelope.sender === this.#self) {
      this.#hearBack(envelope);
      return;
    }
    const { flags, sequence, sender } = envelope;
    const letsGo = flags & GOODBYE ? sequence > 0 : this.#roster.leads(sender) && !(flags & LEADING);
    if (letsGo && !(flags & MARKS_CUTS)) this.#listener.gap('a replica of an older release has let its sources go');
    // In a cluster, a stranger's earlier items may have set out before our subscription reached its server.
    const peer = this.#roster.hear(envelope, this.#wire?.crossing ? this.#isProven : this.#settled);
    const note = noteIn(envelope);
    if (sequence !== peer.expected) this.#miss(peer, note.gap ?? 'items from another replica were lost on the way');
    peer.expected = flags & DATA ? sequence + 1 : sequence;
    if (flags & DATA) this.#gather(peer, envelope);
    if (flags & HELLO) {
      peer.parts = undefined;
      this.#send(0);
    }
    if (flags & GOODBYE) this.#roster.forget(sender);
    if (!(flags & DATA) || this.#leading) this.#elect();
    if (note.to === this.#self) this.#listener.note(note, sender);
    this.#book();
  }

  #gather(peer: Peer, { flags, definition, part }: Envelope): void {
    if (flags & FIRST_PART) peer.parts = new Gather();
    if (!peer.parts) return;
    if (definition !== this.#definition) {
      this.#miss(peer, 'another replica has a different layout or framing for this feed');
      return;
    }
    peer.parts.add(part);
    if (flags & LAST_PART) {
      this.#listener.receive(peer.parts.take());
      peer.parts = undefined;
    } else if (this.#account.overdrawn) {
      this.#miss(peer, 'there was no room for items from another replica (max-buffered)');
    }
  }

  #miss(peer: Peer, reason: string): void {
    peer.parts = undefined;
    this.#listener.gap(reason);
  }

  #hearBack({ flags, part }: Envelope): void {
    this.#unheard = 0;
    this.#proving ??= setTimeout(() => {
      this.#isProven = true;
      this.#wire?.proven();
    }, this.#wire?.crossing);
    const [oldest] = this.#outgoing;
    if (!(flags & DATA) || !oldest) return;
    this.#inFlight -= part.length;
    if (flags & LAST_PART) {
      this.#outgoing.shift();
      this.#sending--;
      oldest.resolve();
    }
    this.#sendParts();
  }

  #sendParts(): void {
    const size = Math.min(LARGEST_PART, (this.#wire as Wire).maxPayload - HEADER_SIZE);
    while (this.#sending < this.#outgoing.length && this.#inFlight < WINDOW) {
      const next = this.#outgoing[this.#sending];
      const part = next.bytes.subarray(next.sent, next.sent + size);
      const isLast = next.sent + part.length === next.bytes.length;
      this.#send(DATA | (next.sent === 0 ? FIRST_PART : 0) | (isLast ? LAST_PART : 0), part);
      this.#sequence++;
      this.#inFlight += part.length;
      next.sent += part.length;
      if (isLast) this.#sending++;
    }
  }

  #send(kind: number, part: Uint8Array = new Uint8Array(0)): void {
    const flags = kind | MARKS_CUTS | (this.#leading ? LEADING : 0) | (this.#candidate ? CANDIDATE : 0);
    this.#wire?.send(seal({ flags, sender: this.#self, definition: this.#definition, sequence: this.#sequence, part }));
  }

  #elect(): void {
    const leading = this.#candidate && this.#settled && this.#roster.favours(this.#self, this.#leading);
    if (leading === this.#leading) return;
    this.#leading = leading;
    this.#listener.lead(leading);
    this.#send(0);
  }

  #book(): void {
    const { held } = this.#roster;
    this.#account.add(held - this.#booked);
    this.#booked = held;
  }
}
