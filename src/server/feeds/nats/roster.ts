import type { Gather } from '../../../bytes/gather.js';
import { CANDIDATE, type Envelope, HELLO, LEADING } from './envelope.js';

/** Heartbeats after which a silent replica is taken for dead. It has by then given up on NATS, and on any device. */
const DEAD_AFTER = 6;
/** A dead replica is remembered this much longer, so that what was missed is noticed should it return. */
const FORGOTTEN_AFTER = 3600;

/** Another replica, as heard on one feed. */
export interface Peer {
  /** The sequence number that it should send next. */
  expected: number;
  flags: number;
  /** Our heartbeats since it was last heard. */
  silence: number;
  /** The publication that is arriving. Undefined between publications, and while one that began unheard passes. */
  parts: Gather | undefined;
}

/** The other replicas of a feed. All of them hear the same heartbeats, so they agree on a leader without a vote. */
export class Roster {
  readonly #peers = new Map<string, Peer>();

  /** Bytes of unfinished publications. */
  get held(): number {
    let bytes = 0;
    for (const { parts } of this.#peers.values()) bytes += parts?.length ?? 0;
    return bytes;
  }

  /** The ids of the replicas that are alive, with their flags. */
  get living(): [sender: string, flags: number][] {
    return [...this.#peers].flatMap(([sender, { flags, silence }]) => (silence < DEAD_AFTER ? [[sender, flags]] : []));
  }

  leads(sender: string): boolean {
    return ((this.#peers.get(sender)?.flags ?? 0) & LEADING) !== 0;
  }

  /** `isSettled` says that all whom we could reach have answered our hello. */
  hear({ sender, sequence, flags }: Envelope, isSettled: boolean): Peer {
    // What a stranger sent before we connected is no loss. What it dropped before it connected is, and so is what it
    // sent from beyond a partition.
    const expected = flags & HELLO || isSettled ? 0 : sequence;
    const peer = this.#peers.get(sender) ?? { expected, flags, silence: 0, parts: undefined };
    this.#peers.set(sender, peer);
    peer.flags = flags;
    peer.silence = 0;
    return peer;
  }

  forget(sender: string): void {
    this.#peers.delete(sender);
  }

  /** Our connection is gone. Sequence numbers stay: a replica that returns after us may have dropped items meanwhile. */
  loseTouch(): void {
    for (const peer of this.#peers.values()) Object.assign(peer, { flags: 0, parts: undefined });
  }

  /** Counts a heartbeat of ours. Returns whether a replica has just died. */
  age(): boolean {
    let died = false;
    for (const [sender, peer] of this.#peers) {
      if (++peer.silence === FORGOTTEN_AFTER) this.forget(sender);
      if (peer.silence !== DEAD_AFTER) continue;
      peer.parts = undefined;
      died = true;
    }
    return died;
  }

  /** A leader stays, so that a new replica interrupts nothing. Between two leaders or none, the lowest id wins. */
  favours(self: string, leading: boolean): boolean {
    for (const [sender, flags] of this.living) {
      const outranks = sender < self;
      if (flags & LEADING ? outranks || !leading : flags & CANDIDATE && outranks && !leading) return false;
    }
    return true;
  }
}
