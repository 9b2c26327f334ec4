import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { BytelaneError, quote } from '../errors.js';
import { addToList } from './http/headers.js';
import type { Settings } from './settings.js';

const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'GET, POST',
  'access-control-allow-headers': 'authorization, content-type, content-encoding, x-request-id',
  'access-control-max-age': '600',
};

// Digests have one length, so that the comparison does not tell the token's.
function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

function offeredToken(headers: IncomingHttpHeaders): string | undefined {
  return (
    /^bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ??
    /(?:^|,) ?bearer\.([^\s,]+)/.exec(headers['sec-websocket-protocol'] ?? '')?.[1]
  );
}

// The scheme is left out of it, as TLS may end at a proxy.
function isOwnOrigin(origin: string, host: string): boolean {
  if (!URL.canParse(origin)) return false;
  const { protocol, host: originHost } = new URL(origin);
  const own = `${protocol}//${host}`;
  return originHost !== '' && URL.canParse(own) && new URL(own).host === originHost;
}

/** Who may call. Both checks need only the headers, so they come before any body is read or connection upgraded. */
export class Access {
  readonly #token: Buffer | undefined;
  readonly #origins: ReadonlySet<string>;

  constructor({ token, origins }: Settings) {
    this.#token = token === undefined ? undefined : digest(token);
    this.#origins = new Set(origins);
  }

  /** CORS alone would hide the answer from a foreign page, yet still do its work. */
  checkOrigin(request: FastifyRequest, reply: FastifyReply): void {
    const { origin } = request.headers;
    addToList(reply, 'vary', 'Origin');
    if (origin === undefined) return;
    if (!this.#origins.has(origin) && !this.#origins.has('*') && !isOwnOrigin(origin, request.host)) {
      throw new BytelaneError('FORBIDDEN', `pages from ${quote(origin)} may not call this server; add it to origins`);
    }
    reply.header('access-control-allow-origin', origin);
    addToList(reply, 'access-control-expose-headers', 'bytelane-skipped', 'retry-after', 'x-request-id');
    if (request.method === 'OPTIONS') reply.headers(PREFLIGHT_HEADERS);
  }

  checkToken({ headers }: FastifyRequest): void {
    if (!this.#token) return;
    const offered = offeredToken(headers);
    if (offered !== undefined && timingSafeEqual(digest(offered), this.#token)) return;
    const advice = 'send Authorization: Bearer TOKEN, or the WebSocket subprotocols bytelane, bearer.TOKEN';
    throw new BytelaneError('UNAUTHORIZED', `the token is ${offered === undefined ? 'missing' : 'wrong'}; ${advice}`);
  }
}
