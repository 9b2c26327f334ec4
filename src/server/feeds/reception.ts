import { BytelaneError } from '../../errors.js';
import type { Feed } from './feed.js';
import { Intake } from './intake.js';
import { Cut, type Line } from './sources/line.js';
import type { ListeningSource } from './sources/types.js';

/** Reads the devices that come to a listening source. */
export class Reception {
  readonly #source: ListeningSource;
  readonly #feed: Feed;
  readonly #reading = new Set<Promise<void>>();

  constructor(source: ListeningSource, feed: Feed) {
    this.#source = source;
    this.#feed = feed;
  }

  start(): Promise<void> {
    const accept = (line: Line): void => {
      const reading = this.#read(line).then(() => void this.#reading.delete(reading));
      this.#reading.add(reading);
    };
    return this.#source.listen(accept, (message, err) => this.#feed.log.error({ err }, message));
  }

  /** Resolves when the lines have been drained. */
  async stop(): Promise<void> {
    await this.#source.stop();
    await Promise.all(this.#reading);
  }

  /** A device that leaves, or is sent away for bad data, is no gap: anyone who reached the port could cause one. */
  async #read(line: Line): Promise<void> {
    const { carries } = this.#source;
    const intake = new Intake(line, this.#source, this.#feed);
    const ending = await intake.read();
    const isCut = ending instanceof Cut && (intake.hasHeard || carries === 'stream');
    const lacksRoom = ending instanceof BytelaneError && ending.code === 'BUSY' && intake.hasHeard;
    if (isCut) this.#feed.gap(ending.message);
    else if (lacksRoom) this.#feed.gap('there was no room for what a device sent (max-buffered)');
  }
}
