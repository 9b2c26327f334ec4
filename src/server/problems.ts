import { BytelaneError, type ErrorCode, type Problem } from '../errors.js';

export const PROBLEM_TYPE = 'application/problem+json';

/** Faults for which HTTP has a more exact status than that of their code. */
export const HTTP_FAULTS = {
  'method-not-allowed': { code: 'NOT_FOUND', status: 405, title: 'The path does not take this method' },
  'unsupported-media-type': { code: 'BAD_OPTION', status: 415, title: 'The body is packed in an unknown way' },
  'headers-too-large': { code: 'TOO_LARGE', status: 431, title: 'The URL and headers are too large' },
} as const satisfies Record<string, { code: ErrorCode; status: number; title: string }>;

type HttpFaultName = keyof typeof HTTP_FAULTS;

export class HttpFault extends BytelaneError {
  readonly kind: HttpFaultName;

  constructor(kind: HttpFaultName, detail: string) {
    super(HTTP_FAULTS[kind].code, detail);
    this.kind = kind;
  }

  override get status(): number {
    return HTTP_FAULTS[this.kind].status;
  }

  override get title(): string {
    return HTTP_FAULTS[this.kind].title;
  }
}

/** What a client is told of a fault (RFC 9457). */
export interface Failure extends Omit<Problem, 'code'> {
  readonly type: string;
  readonly code: ErrorCode | 'INTERNAL';
}

function typeOf(name: string): string {
  return `urn:bytelane:problem:${name.toLowerCase().replaceAll('_', '-')}`;
}

/** A bug has no place in the catalogue, and its message is for the log alone. */
const INTERNAL: Failure = {
  type: typeOf('INTERNAL'),
  title: 'The server failed',
  status: 500,
  code: 'INTERNAL',
  detail: 'this is a fault of the server, not of the request; its log has the cause',
};

export function failureOf(error: unknown): Failure {
  if (!(error instanceof BytelaneError)) return INTERNAL;
  return { type: typeOf(error instanceof HttpFault ? error.kind : error.code), ...error.toJSON() };
}
