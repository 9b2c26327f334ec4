import { Backoff } from '../backoff.js';
import { BytelaneError } from '../errors.js';
import type { GivenOptions } from '../jobs/declare.js';
import { Channel, type Message } from './channel.js';
import type { Endpoint } from './endpoint.js';
import { ConnectionError } from './faults.js';

export interface Following {
  readonly signal?: AbortSignal;
  /** Called whenever the subscription starts or starts again. */
  readonly onOpen?: () => void;
  /** Called when it is lost. Items are missed from then until the next `onOpen`. */
  readonly onClose?: (reason: Error) => void;
}

const MAX_UNREAD = 64 * 2 ** 20;

function mayPass(error: unknown): error is Error {
  return (
    error instanceof ConnectionError || (error instanceof BytelaneError && ['BUSY', 'TIMEOUT'].includes(error.code))
  );
}

/**
 * A feed's messages, across reconnections. It gives up on what would only happen again (a wrong name, option or
 * token), and on a server that was never reached, as that is more likely a wrong address than an outage.
 */
export async function* follow(
  endpoint: Endpoint,
  name: string,
  options: GivenOptions,
  { signal, onOpen, onClose }: Following,
): AsyncGenerator<Message, never> {
  let reached = false;
  for (const backoff = new Backoff(); ; await backoff.pause(signal)) {
    let channel: Channel | undefined;
    try {
      channel = await Channel.open(endpoint, `feeds/${encodeURIComponent(name)}`, options, signal);
      channel.maxUnread = MAX_UNREAD;
      reached = true;
      onOpen?.();
      yield* channel.messages();
      throw new ConnectionError('the server closed the subscription');
    } catch (error) {
      signal?.throwIfAborted();
      if (!mayPass(error) || (!reached && error instanceof ConnectionError)) throw error;
      if (channel) onClose?.(error);
    } finally {
      channel?.close();
    }
  }
}
