import type { FastifyReply } from 'fastify';

/** Adds to a header that is a list, such as `Vary`, and keeps what a host's hooks have put there. */
export function addToList(reply: FastifyReply, header: string, ...words: string[]): void {
  let list = String(reply.getHeader(header) ?? '');
  for (const word of words) {
    const lowered = word.toLowerCase();
    const present = list.toLowerCase();
    if (!present.includes(lowered) || !present.split(/[\s,]+/).includes(lowered)) list += list ? `, ${word}` : word;
  }
  reply.header(header, list);
}

/** Asks for the connection to end with this answer. HTTP/2 has no such header. */
export function closeAfter(reply: FastifyReply): void {
  if (reply.request.raw.httpVersionMajor !== 2) reply.header('connection', 'close');
}
