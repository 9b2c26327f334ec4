import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { spawnServer } from '../support/server-process.js';
import { type Answer, problemOf, showExplanation, toHex } from './ask.js';

export const TOKEN = '0123';

/** With `hex` or `text` it is a POST. A `subscription` is opened first, and its first line is the output. */
export interface Request {
  path: string;
  headers?: Record<string, string>;
  hex?: string;
  text?: string;
  subscription?: string;
}

export interface Response extends Answer {
  status: number;
  type?: string;
}

export async function firstLine(response: globalThis.Response) {
  let text = '';
  for await (const chunk of response.body?.pipeThrough(new TextDecoderStream()) ?? []) {
    text += chunk;
    if (text.includes('\n')) break;
  }
  return text.split('\n')[0];
}

async function send(url: string, { path, hex, text, subscription, ...request }: Request): Promise<Response> {
  const headers = { authorization: `Bearer ${TOKEN}`, ...request.headers };
  const body = hex === undefined ? text : Buffer.from(hex, 'hex');
  const subscriber = subscription && (await fetch(url + subscription, { headers }));
  const response = await fetch(url + path, { method: body === undefined ? 'GET' : 'POST', headers, body });
  const { status } = response;
  const type = response.headers.get('content-type')?.split(';')[0];
  if (!response.ok) return { status, type, problem: problemOf(await response.json()) };
  if (subscriber) return { status, type, output: `${await response.text()} ${await firstLine(subscriber)}` };
  if (path.startsWith('/v1/explain')) return { status, type, output: showExplanation(await response.json()) };
  if (path === '/v1/feeds') {
    const shown = ['name', 'layout', 'framing', 'order', 'align', 'abi'];
    return { status, type, output: JSON.stringify(await response.json(), shown) };
  }
  const output =
    type === 'application/octet-stream' ? toHex(new Uint8Array(await response.arrayBuffer())) : await response.text();
  return { status, type, output };
}

/** Starts `command serve` with these files, of which settings.yaml is the settings file, and sends it the requests. */
export async function askService(command: string[], files: Record<string, string>, requests: Request[]) {
  const folder = mkdtempSync(join(tmpdir(), 'bytelane-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, 'base64');
  }
  const server = await spawnServer([...command, 'serve', '--config', join(folder, 'settings.yaml')]);
  try {
    const responses: Response[] = [];
    for (const request of requests) responses.push(await send(server.url, request));
    return responses;
  } finally {
    server.child.kill('SIGKILL');
    rmSync(folder, { recursive: true });
  }
}
