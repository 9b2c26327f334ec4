import type { FastifyReply } from 'fastify';

/** Adds to a header that is a list, such as `Vary`, and keeps what a host's hooks have put there. */
export function addToList(reply: FastifyReply, header: string, ...words: string[]): void {
  const present = String(reply.getHeader(header) ?? '').match(/[^\s,]+/g) ?? [];
  const missing = words.filter((word) => !present.some((each) => each.toLowerCase() === word.toLowerCase()));
  if (missing.length > 0) reply.header(header, [...present, ...missing].join(', '));
}

/** Asks for the connection to end with this answer. HTTP/2 has no such header. */
export function closeAfter(reply: FastifyReply): void {
  if (reply.request.raw.httpVersionMajor !== 2) reply.header('connection', 'close');
}
