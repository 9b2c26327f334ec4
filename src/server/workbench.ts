import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BytelaneError } from '../errors.js';
import { UNLISTED } from './unlisted.js';

// The same folder whether this module runs from src/server or from dist/server.
const BUILT = new URL('../../dist/workbench/', import.meta.url);

const TYPES = {
  'index.html': 'text/html; charset=utf-8',
  'app.js': 'text/javascript; charset=utf-8',
  'app.css': 'text/css; charset=utf-8',
  'manual.html': 'text/html; charset=utf-8',
  'manual.css': 'text/css; charset=utf-8',
} as const;

const POLICY = [
  "default-src 'none'",
  // The kernels are WebAssembly. This allows no eval of JavaScript.
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self'",
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const HEADERS = {
  'content-security-policy': POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-cache',
};

type FileName = keyof typeof TYPES;

interface Asset {
  readonly body: Buffer;
  readonly etag: string;
}

async function load(name: FileName): Promise<Asset> {
  try {
    const body = await readFile(new URL(name, BUILT));
    return { body, etag: `"${createHash('sha256').update(body).digest('base64url')}"` };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    throw new BytelaneError('NOT_FOUND', 'the workbench is not built; run npm run build');
  }
}

/** Serves the workbench at the root of its scope. The page holds no secret, so it needs no token. */
export async function addWorkbench(app: FastifyInstance): Promise<void> {
  const assets = new Map<FileName, Asset>();
  const send = async (name: FileName, request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> => {
    const asset = assets.get(name) ?? (await load(name));
    assets.set(name, asset);
    reply.headers(HEADERS).header('etag', asset.etag);
    if (request.headers['if-none-match']?.includes(asset.etag)) return reply.code(304).send();
    return reply.type(TYPES[name]).send(asset.body);
  };

  app.get('/', UNLISTED, (request, reply) => {
    // Under a prefix, the page's relative URLs need the slash.
    const folder = request.url.split('?', 1)[0].split('/').at(-1);
    return folder ? reply.redirect(`./${folder}/`) : send('index.html', request, reply);
  });
  for (const name of ['app.js', 'app.css', 'manual.html', 'manual.css'] as const) {
    app.get(`/${name}`, UNLISTED, (request, reply) => send(name, request, reply));
  }
}
