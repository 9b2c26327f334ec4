// The server that bytelane is measured against: Fastify and ws, with a hand-written loop for each layout.
import Fastify, { type FastifyRequest } from 'fastify';
import { WebSocketServer } from 'ws';
import { MiB, type Reading, readingBytes, readReadings } from '../harness/data.js';
import { itchToNdjson } from '../harness/itch.js';

type WithBytes = FastifyRequest<{ Body: Buffer }>;

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

const app = Fastify({ bodyLimit: 64 * MiB });
app.addContentTypeParser('application/octet-stream', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
// Fastify's own JSON parser also searches the text for prototype poisoning, which would slow the peer down.
app.addContentTypeParser('application/json', { parseAs: 'string' }, (_request, body, done) =>
  done(null, JSON.parse(body as string)),
);

app.post('/echo', async ({ body }: WithBytes) => body);

app.post('/decode/f32', async ({ body }: WithBytes) => {
  const view = viewOf(body);
  const values = new Array(body.length / 4);
  for (let index = 0; index < values.length; index++) values[index] = view.getFloat32(4 * index);
  return JSON.stringify(values);
});

app.post('/decode/i16', async ({ body }: WithBytes) => {
  const view = viewOf(body);
  const values = new Array(body.length / 2);
  for (let index = 0; index < values.length; index++) values[index] = view.getInt16(2 * index);
  return JSON.stringify(values);
});

app.post('/decode/records', async ({ body }: WithBytes) => JSON.stringify(readReadings(body)));

app.post('/decode/itch', async ({ body }: WithBytes) => Buffer.concat(itchToNdjson(body)));

app.post('/encode/f32', async ({ body }: FastifyRequest<{ Body: number[] }>) => {
  const bytes = Buffer.allocUnsafe(4 * body.length);
  const view = viewOf(bytes);
  for (let index = 0; index < body.length; index++) view.setFloat32(4 * index, body[index]);
  return bytes;
});

app.post('/encode/records', async ({ body }: FastifyRequest<{ Body: Reading[] }>) => readingBytes(body));

new WebSocketServer({ server: app.server }).on('connection', (socket) => {
  socket.on('message', (message) => socket.send(message));
});

console.log(`listening at ${await app.listen({ host: '127.0.0.1', port: 0 })}`);
