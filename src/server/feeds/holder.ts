import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Backoff } from '../../backoff.js';
import { BytelaneError } from '../../errors.js';
import type { Command } from './commands.js';
import { Dialogue, deviceAway } from './dialogue.js';
import type { Feed } from './feed.js';
import { Intake } from './intake.js';
import { Cut, type Line } from './sources/line.js';
import { type DialledSource, reasonOf } from './sources/types.js';

/** Two replicas that claim a device at the same moment hear of each other within this time, and one gives way. */
const CLAIM_MS = 200;
const SENDS_A_SECOND = 10;
const SENDS_AT_ONCE = 20;

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => {});
}

/** Keeps a line to a dialled source open, for as long as this replica is the one to hold it. */
export class Holder {
  readonly #source: DialledSource;
  readonly #feed: Feed;
  readonly #backoff = new Backoff();
  readonly #stopping = new AbortController();
  #term = new AbortController();
  #terms: Promise<void> = Promise.resolve();
  #open: { readonly line: Line; readonly dialogue: Dialogue } | undefined;
  /** The device has hung up in good order, which is a gap only if it cannot be reached again. */
  #isBetweenCalls = false;
  #complaint: string | undefined;
  #sendsFreeAt = 0;

  constructor(source: DialledSource, feed: Feed) {
    this.#source = source;
    this.#feed = feed;
  }

  async start(): Promise<void> {
    await this.#source.prepare?.();
    if (this.#feed.topic) this.#feed.topic.stand(true);
    else this.lead(true);
  }

  lead(leading: boolean): void {
    this.#term.abort();
    // What has not been published yet may reach the next holder too.
    this.#open?.line.cut(new Cut('another replica takes over the device'));
    if (!leading || this.#stopping.signal.aborted) return;
    this.#term = new AbortController();
    const { signal } = this.#term;
    this.#terms = this.#terms.then(() => this.#serve(signal));
  }

  /** Resolves when the line has been drained and closed. Only then may another replica have the device. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#term.abort();
    this.#open?.dialogue.end();
    await this.#terms;
    this.#feed.topic?.stand(false);
  }

  /** Resolves when it is written. */
  async send(command: Command): Promise<void> {
    if (!this.#open) throw deviceAway();
    const now = performance.now();
    const freeAt = Math.max(now, this.#sendsFreeAt) + 1000 / SENDS_A_SECOND;
    if (freeAt - now > (1000 * SENDS_AT_ONCE) / SENDS_A_SECOND) {
      throw new BytelaneError(
        'BUSY',
        `a device takes ${SENDS_A_SECOND} sends a second, so nothing was sent; slow down`,
      );
    }
    this.#sendsFreeAt = freeAt;
    await this.#open.dialogue.send(command);
  }

  async #serve(term: AbortSignal): Promise<void> {
    const { topic, service } = this.#feed;
    if (topic) await pause(CLAIM_MS, term);
    for (; !term.aborted; await this.#backoff.pause(term)) {
      const started = performance.now();
      const line = await this.#source.dial(term, service.settings.maxMessage).catch((error: unknown) => {
        if (!term.aborted) this.#complain(reasonOf(error));
      });
      if (line) await this.#read(line, term);
      else this.#giveUpCall('the device cannot be reached');
      if (line || !topic || topic.peers === 0 || term.aborted) continue;
      // The device may be plugged into another replica. Each gets time for an attempt before this one tries again.
      topic.stand(false);
      await pause(topic.peers * (performance.now() - started + 2 * CLAIM_MS), this.#stopping.signal);
      await this.#backoff.pause(this.#stopping.signal);
      topic.stand(!this.#stopping.signal.aborted);
    }
    this.#giveUpCall('another replica takes over the device');
  }

  async #read(line: Line, term: AbortSignal): Promise<void> {
    const feed = this.#feed;
    if (term.aborted) {
      line.end();
      return;
    }
    feed.log.info('connected to the device');
    this.#complaint = undefined;
    const intake = new Intake(line, this.#source, feed);
    const dialogue = this.#converse(line, intake);
    this.#open = { line, dialogue };
    const ending = await intake.read();
    this.#open = undefined;
    dialogue.end();
    this.#isBetweenCalls = !ending;
    if (!ending) return;
    // A fault's detail may quote the input.
    const reason = ending instanceof BytelaneError ? ending.code : reasonOf(ending);
    feed.gap(ending instanceof Cut ? reason : `the line to the device was lost (${reason})`);
  }

  #converse(line: Line, intake: Intake): Dialogue {
    const feed = this.#feed;
    const { clients } = feed.service;
    const dialogue = new Dialogue(line, feed.definition.poll, feed.counters);
    let muteSince: number | undefined;
    intake.onItems = (count): void => {
      muteSince = undefined;
      dialogue.heard(count);
    };
    dialogue.onTimeout = (): void => {
      feed.counters.timeouts++;
      feed.warn({}, 'a poll had no answer in time');
      // The next answer must not be read as the rest of this one.
      intake.abandonItem();
      muteSince ??= clients.now;
      // With polls on their way, TCP sends no keep-alive, and takes a quarter of an hour to notice a pulled cable.
      if (line.driver.socket && clients.overdue(muteSince)) line.end(new Error('it answers no polls'));
    };
    return dialogue;
  }

  #giveUpCall(reason: string): void {
    if (this.#isBetweenCalls) this.#feed.gap(reason);
    this.#isBetweenCalls = false;
  }

  #complain(reason: string): void {
    if (reason !== this.#complaint) this.#feed.log.warn({ reason }, 'no connection to the device; trying again');
    this.#complaint = reason;
  }
}
