import { readFileSync, writeFileSync } from 'node:fs';
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib';
import type { Answer, Question } from './ask.js';
import type { Replicated } from './replica.js';
import type { Request, Response } from './service.js';

/** What the release was asked, and what it answered. Only record/main.ts writes it, and only from that release. */
export interface Fixture {
  groups: Record<string, { question: Question; answer: Answer }[]>;
  /** `files` are a settings file and a layouts folder, in base64. */
  service: { files: Record<string, string>; exchanges: { request: Request; response: Response }[] };
  replicas: Replicated[];
}

const FILE = new URL('0.1.0.json.br', import.meta.url);

export const readFixture = (): Fixture => JSON.parse(brotliDecompressSync(readFileSync(FILE)).toString());

export const writeFixture = (fixture: Fixture) => writeFileSync(FILE, brotliCompressSync(JSON.stringify(fixture)));
