import { unescape as unescapeUrl } from 'node:querystring';
import { BytelaneError } from '../../../errors.js';

export interface NatsServer {
  /** `HOST:PORT`. It is all of a URL that may be logged. */
  readonly address: string;
  readonly credentials: { user: string; pass: string } | { token: string } | undefined;
  /** Where TLS is a must: the hosts, one of which its certificate must name. */
  readonly tlsNames: readonly string[] | undefined;
}

export function hostOf(address: string): string {
  return address.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
}

function readUrl(text: string): URL {
  const whole = text.includes('://') ? text : `nats://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (url?.hostname && (url.protocol === 'nats:' || url.protocol === 'tls:')) return url;
  throw new BytelaneError('BAD_OPTION', 'nats must be a URL such as nats://localhost:4222 or tls://user:pass@host');
}

function credentialsOf({ username, password }: URL): NatsServer['credentials'] {
  const [user, pass] = [username, password].map((part) => unescapeUrl(part));
  if (pass) return { user, pass };
  return user ? { token: user } : undefined;
}

/** The servers of the setting, and those that the cluster has told of. */
export class NatsServers {
  readonly #given: readonly NatsServer[];
  #discovered: readonly NatsServer[] = [];

  /** The first URL lends its credentials to those that have none, and its `tls://` to all. */
  constructor(setting: string) {
    const urls = setting.split(',').map(readUrl);
    this.#given = urls.map((url) => ({
      address: `${url.hostname}:${url.port || 4222}`,
      credentials: credentialsOf(url) ?? credentialsOf(urls[0]),
      tlsNames: [url, urls[0]].some(({ protocol }) => protocol === 'tls:') ? [hostOf(url.hostname)] : undefined,
    }));
  }

  /** They are met as the server that told of them was. Clusters tell of IP addresses, which few certificates name. */
  discover(teller: NatsServer, isEncrypted: boolean, addresses: readonly string[]): void {
    const names = teller.tlsNames ?? (isEncrypted ? [hostOf(teller.address)] : undefined);
    this.#discovered = addresses
      .filter((address) => !this.#given.some((server) => server.address === address))
      .map((address) => ({ ...teller, address, tlsNames: names && [names[0], hostOf(address)] }));
  }

  /** The order in which to try them: the given ones first, by chance so that replicas spread, and `left` last. */
  order(left?: NatsServer): NatsServer[] {
    const rank = (server: NatsServer): number =>
      Math.random() + (this.#given.includes(server) ? 0 : 1) + (server.address === left?.address ? 2 : 0);
    return [...this.#given, ...this.#discovered]
      .map((server) => ({ server, rank: rank(server) }))
      .sort((one, other) => one.rank - other.rank)
      .map(({ server }) => server);
  }
}
