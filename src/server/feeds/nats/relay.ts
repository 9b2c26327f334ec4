import { BytelaneError } from '../../../errors.js';
import { type Command, LONGEST_COMMAND } from '../commands.js';
import { deviceAway, SEND_MS } from '../dialogue.js';
import type { Note } from './envelope.js';
import type { Topic } from './topic.js';

const ANSWER_MS = SEND_MS + 1000;

/** Carries commands to the replica that holds the device. Each is addressed to one replica, and never repeated. */
export class Relay {
  readonly #topic: Topic;
  readonly #send: (command: Command) => Promise<void>;
  readonly #asked = new Map<number, (refusal: string | undefined) => void>();
  #lastId = 0;

  /** `send` writes to the device of this replica. */
  constructor(topic: Topic, send: (command: Command) => Promise<void>) {
    this.#topic = topic;
    this.#send = send;
  }

  ask({ bytes, count }: Command): Promise<void> {
    return new Promise((resolve, reject) => {
      const to = this.#topic.leader;
      if (to === undefined) throw deviceAway();
      const id = ++this.#lastId;
      if (!this.#topic.tell({ id, to, count, command: Buffer.from(bytes).toString('base64') })) {
        throw new BytelaneError('TOO_LARGE', "the command is over NATS's max_payload; send fewer items");
      }
      const settle = (refusal: string | undefined): void => {
        clearTimeout(timer);
        this.#asked.delete(id);
        if (refusal === undefined) resolve();
        else reject(new BytelaneError('BUSY', refusal));
      };
      const timer = setTimeout(settle, ANSWER_MS, "the device's replica did not answer: it may have sent all, or none");
      this.#asked.set(id, settle);
    });
  }

  /** Takes a note that is addressed to this replica. */
  hear({ id = 0, command, count, refusal }: Note, sender: string): void {
    if (typeof command !== 'string') {
      this.#asked.get(id)?.(refusal);
      return;
    }
    const bytes = Buffer.from(command, 'base64');
    if (bytes.length > LONGEST_COMMAND) return;
    this.#send({ bytes, count: Number(count) || 1 }).then(
      () => this.#topic.tell({ id, to: sender }),
      (error: Error) => this.#topic.tell({ id, to: sender, refusal: error.message }),
    );
  }
}
