import { BytelaneError, quote } from '../errors.js';
import type { GivenOptions } from '../jobs/declare.js';
import { ConnectionError, faultIn } from './faults.js';

const SCHEME = /^[a-z][a-z\d+.-]*:\/\//i;

/** An `http:` or `https:` URL from any spelling of it: `ws://…`, `localhost:8080`, or in a page, `/path`. */
export function httpUrl(address: string | URL): URL {
  const text = String(address).replace(/^ws(s?):\/\//i, 'http$1://');
  const absolute = SCHEME.test(text) || /^[./]/.test(text) ? text : `http://${text}`;
  try {
    const url = new URL(absolute, globalThis.location?.href);
    if (url.protocol === 'http:' || url.protocol === 'https:') return url;
  } catch {}
  throw new BytelaneError('BAD_OPTION', `${quote(String(address))} is no server address like http://localhost:8080`);
}

function rootCause(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof AggregateError) return rootCause(error.errors[0]);
  return error.cause === undefined ? error.message : rootCause(error.cause);
}

/** A server, and the token for it. */
export class Endpoint {
  readonly token: string | undefined;
  readonly #root: URL;

  /** `address` may have a path, where the server is mounted under a prefix. */
  constructor(address: string | URL, token?: string) {
    this.#root = httpUrl(address);
    if (!this.#root.pathname.endsWith('/')) this.#root.pathname += '/';
    if (token && !/^[\x20-\x7e]+$/.test(token)) throw new BytelaneError('BAD_OPTION', 'a token is printable ASCII');
    this.token = token || undefined;
  }

  get headers(): Record<string, string> {
    return this.token ? { authorization: `Bearer ${this.token}` } : {};
  }

  url(route: string, options: GivenOptions): URL {
    const url = new URL(`v1/${route}`, this.#root);
    for (const [name, value] of Object.entries(options)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    return url;
  }

  /** The whole body of a successful answer: to a POST where there is a `body`, otherwise to a GET. */
  async request(
    route: string,
    options: GivenOptions,
    signal?: AbortSignal,
    body?: Uint8Array,
  ): Promise<Uint8Array<ArrayBuffer>> {
    const method = body === undefined ? 'GET' : 'POST';
    let response: Response;
    let bytes: Uint8Array<ArrayBuffer>;
    try {
      response = await fetch(this.url(route, options), {
        method,
        headers: this.headers,
        body: body as BodyInit,
        signal,
      });
      bytes = new Uint8Array(await response.arrayBuffer());
    } catch (cause) {
      signal?.throwIfAborted();
      throw new ConnectionError(`no answer from ${this.#root.origin}: ${rootCause(cause)}`, { cause });
    }
    if (response.ok) return bytes;
    throw (
      faultIn(new TextDecoder().decode(bytes)) ??
      new ConnectionError(`${this.#root.href} answered ${response.status} ${response.statusText}`.trimEnd())
    );
  }
}
