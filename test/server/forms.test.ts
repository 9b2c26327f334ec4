import { setImmediate as turn } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { openConnection } from '../support/connection.js';
import { openSocket, startServer } from '../support/server.js';
import { chunk, requestHead } from '../support/wire.js';
import { buffered, hex, post, words } from './samples.js';

type Part = [name: string, value: string | Uint8Array];

/** A form as Node's own fetch writes it. Bytes are uploaded as a file. */
async function formOf(...parts: Part[]) {
  const form = new FormData();
  for (const [name, value] of parts) {
    if (typeof value === 'string') form.append(name, value);
    else form.append(name, new Blob([value]), `${name}.bin`);
  }
  const written = new Response(form);
  const headers = { 'content-type': written.headers.get('content-type') as string };
  return { headers, body: Buffer.from(await written.arrayBuffer()) };
}

async function send(url: string, ...parts: Part[]) {
  const { headers, body } = await formOf(...parts);
  return post(url, body, headers);
}

describe('a form', () => {
  test.each(['false', 'true'])('gives its file as the input and its fields as options, stream=%s', async (stream) => {
    const { url } = await startServer();
    const { values, bytes } = words(200_000);
    const answer = await send(`${url}/v1/decode?skip=2`, ['layout', 'u16'], ['stream', stream], ['upload', bytes]);
    expect(await answer.json()).toEqual(values.slice(1));
    expect(answer.headers.has('content-length')).toBe(stream === 'false');
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('serves a byte tool and a feed', async () => {
    const { url, ws } = await startServer({ feeds: { imu: { layout: 'u8' } } });
    expect(await (await send(`${url}/v1/bytes/xor`, ['key', '20'], ['file', hex('4142')])).text()).toBe('ab');
    const { messages } = await openSocket(`${ws}/v1/feeds/imu`);
    expect((await send(`${url}/v1/feeds/imu`, ['layout', 'u16'], ['file', hex('0506')])).status).toBe(400);
    expect(await (await send(`${url}/v1/feeds/imu`, ['file', hex('0708')])).json()).toEqual({ count: 2 });
    await expect.poll(() => messages.flatMap((message) => JSON.parse(String(message)))).toEqual([7, 8]);
  });

  test('carries two layouts of 256 KiB, as a field and as a file in UTF-16', async () => {
    const { url } = await startServer();
    const layout = (type: string) => `${type} //`.padEnd(256 * 1024, '{');
    const into = Buffer.from(`\ufeff${layout('u16')}`, 'utf16le');
    const answer = await send(`${url}/v1/convert?to=hex`, ['layout', layout('u8')], ['into', into], ['f', hex('07')]);
    expect((await answer.text()).trim()).toBe('0007');
  });

  test('may be gzipped, and may have an empty file', async () => {
    const { url } = await startServer();
    const { values, bytes } = words(100_000);
    const { headers, body } = await formOf(['layout', 'u16'], ['file', bytes]);
    const answer = await post(`${url}/v1/decode`, gzipSync(body), { ...headers, 'content-encoding': 'gzip' });
    expect(await answer.json()).toEqual(values);
    expect(await (await send(`${url}/v1/decode?layout=u8`, ['file', hex('')])).json()).toEqual([]);
  });

  test('holds its file, and not its wrapping, to max-message', async () => {
    const { url } = await startServer({ maxMessage: 4 });
    expect(await (await send(`${url}/v1/convert`, ['file', Buffer.from('abcd')])).text()).toBe('abcd');
    expect((await send(`${url}/v1/convert`, ['file', Buffer.from('abcde')])).status).toBe(413);
  });

  test('gives the same when it comes a byte at a time, with near misses of its boundary', async () => {
    const { port } = await startServer();
    const file = '\r\r\n\r\n-\r\n--\r\n--edg\r\n--ed\r';
    const body =
      'preamble\r\n--edge\r\nContent-Disposition: form-data; name=to\r\n\r\nhex\r\n' +
      `--edge\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\n${file}\r\n--edge--\r\nepilogue`;
    const { socket, write, closed } = await openConnection(port);
    socket.setNoDelay();
    const type = 'Multipart/Form-Data; charset=utf-8; boundary="edge"';
    const headers = { 'content-type': type, 'transfer-encoding': 'chunked', connection: 'close' };
    await write(requestHead('POST /v1/convert', headers));
    for (const byte of Buffer.from(body)) await write(chunk(Buffer.of(byte))).then(() => turn());
    await write('0\r\n\r\n');
    expect((await closed).split('\r\n\r\n')[1].trim()).toBe(Buffer.from(file).toString('hex'));
  });

  const file: Part = ['file', hex('07')];
  test.each<[string, string, Part[], number, string]>([
    ['no file', '', [['layout', 'u8']], 400, 'has no file'],
    ['two files', '?layout=u8', [file, ['other', hex('08')]], 400, '"file" and "other"'],
    ['a field after its file', '?layout=u8', [file, ['to', 'csv']], 400, 'put fields first'],
    [
      'its layout after a long file',
      '',
      [
        ['file', Buffer.alloc(300_000)],
        ['layout', 'u8'],
      ],
      400,
      'before the file',
    ],
    ['an option that the query has too', '?layout=u8', [['layout', 'u16'], file], 400, 'given 2 times'],
    ['an unknown field', '?layout=u8', [['__proto__', 'a'], file], 400, '__proto__'],
    ['too long a layout', '', [['layout', 'u8'.padEnd(256 * 1024 + 1)], file], 400, '256 KiB'],
    ['its input as a field', '?layout=u8', [['data', 'a'.repeat(3 * 2 ** 20)]], 413, 'as a file'],
    ['too many parts', '?layout=u8', Array(65).fill(['a', 'b']), 413, 'parts'],
  ])('with %s is refused', async (_, query, parts, status, mention) => {
    const { url } = await startServer();
    const answer = await send(`${url}/v1/decode${query}`, ...parts);
    expect(await answer.json()).toMatchObject({ status, detail: expect.stringContaining(mention) });
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('that is cut short anywhere is refused', async () => {
    const { url } = await startServer();
    const { headers, body } = await formOf(['layout', 'u8'], ['file', hex('010203')]);
    for (let length = 0; length < body.lastIndexOf('--') + 2; length += 3) {
      const answer = await post(`${url}/v1/decode`, body.subarray(0, length), headers);
      expect(await answer.json(), `${length} bytes`).toMatchObject({ code: 'BAD_TEXT' });
    }
  });

  test.each([
    ['has no boundary', 'multipart/form-data', ''],
    ['has a part in base64', 'multipart/form-data; boundary=b', 'Content-Transfer-Encoding: base64\r\n'],
  ])('that %s is 415', async (_, type, header) => {
    const { url } = await startServer();
    const body = `--b\r\nContent-Disposition: form-data; name=file\r\n${header}\r\nYQ==\r\n--b--\r\n`;
    expect((await post(`${url}/v1/convert`, body, { 'content-type': type })).status).toBe(415);
  });

  test('that stalls in a field is held in the budget, and times out', async () => {
    const { url, port } = await startServer({ timeout: 1 });
    const { headers, body } = await formOf(['layout', 'u8'.padEnd(100_000)], file);
    const { write, closed } = await openConnection(port);
    await write(requestHead('POST /v1/decode', { ...headers, 'content-length': body.length }));
    await write(body.subarray(0, 90_000));
    await expect.poll(() => buffered(url)).toBe(90_000);
    expect(await closed).toMatch(/^HTTP\/1.1 408 /);
  });
});

describe('options in a JSON body', () => {
  const json = { 'content-type': 'application/json' };

  test.each([
    ['decode', { layout: 'u8', data: '07' }, json],
    ['encode?to=hex', { layout: 'u8', values: [7] }, json],
    ['decode', { layout: 'u8' }, {}],
    ['convert', { layout: 'u8', into: 'u16', data: '07' }, json],
    ['convert', { from: 'hex', data: '07' }, { 'content-type': 'application/x-www-form-urlencoded' }],
    ['bytes/checksum', { kind: 'crc32', data: '07' }, json],
  ])('for %s, %j, are sent to the query', async (route, body, headers) => {
    const answer = await post(`${(await startServer()).url}/v1/${route}`, JSON.stringify(body), headers);
    expect(await answer.json()).toMatchObject({ code: 'BAD_OPTION', detail: expect.stringContaining('in the query') });
  });

  test.each([
    ['convert', { from: 'a', subject: 'b', text: 'c' }, json],
    ['convert?to=raw', { layout: 'u8' }, json],
    ['convert', { layout: 'u8' }, { 'content-type': 'application/octet-stream' }],
  ])('are not seen in the input of %s, %j', async (route, body, headers) => {
    const answer = await post(`${(await startServer()).url}/v1/${route}`, JSON.stringify(body), headers);
    expect(await answer.json()).toEqual(body);
  });
});
