// The bridge that one would write by hand: net, ws and JSON.stringify. With `batching`, one message for each read.
import { createServer as createHttpServer } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { WebSocketServer } from 'ws';

const batches = process.argv[2] === 'batching';

const devices = createServer((socket) => {
  let rest: Buffer = Buffer.alloc(0);
  socket.on('data', (chunk: Buffer) => {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const items: object[] = [];
    let at = 0;
    for (
      ;
      at + 2 <= bytes.length && at + 2 + bytes.readUInt16LE(at) <= bytes.length;
      at += 2 + bytes.readUInt16LE(at)
    ) {
      const acc = [bytes.readFloatLE(at + 6), bytes.readFloatLE(at + 10), bytes.readFloatLE(at + 14)];
      items.push({ t: bytes.readUInt32LE(at + 2), acc });
    }
    rest = bytes.subarray(at);
    if (!batches) for (const item of items) broadcast([item]);
    else if (items.length > 0) broadcast(items);
  });
}).listen(0, '127.0.0.1');

// It tells its source's port as bytelane does, so that one driver serves both.
const http = createHttpServer((_request, response) => {
  response.end(JSON.stringify([{ source: `tcp://127.0.0.1:${(devices.address() as AddressInfo).port}` }]));
});
const subscribers = new WebSocketServer({ server: http });

function broadcast(items: readonly object[]): void {
  const text = JSON.stringify(items);
  for (const subscriber of subscribers.clients) subscriber.send(text);
}

http.listen(0, '127.0.0.1', () => console.log(`listening at http://127.0.0.1:${(http.address() as AddressInfo).port}`));
