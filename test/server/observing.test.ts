import { expect, test } from 'vitest';
import { EXAMPLES } from '../../src/server/examples.js';
import { openSocket, startServer } from '../support/server.js';
import { metric } from '../support/server-process.js';
import { faults, hex, post } from './samples.js';

test('logs each request with its id, and nothing that the client sent', async () => {
  const lines: string[] = [];
  const logStream = { write: (line: string) => void lines.push(line) };
  const { url, ws } = await startServer({ logLevel: 'trace', logStream, token: 'secret-token' });
  const headers = { authorization: 'Bearer secret-token' };
  const good = await post(`${url}/v1/decode?layout=secret_name:u8`, 'secret body', headers);
  await post(`${url}/v1/encode?layout=u8`, '["secret value"]', { ...headers, 'x-request-id': 'from-proxy' });
  await post(`${url}/secret/path`, '', { authorization: 'Bearer secret-guess', 'x-request-id': 'secret "id"' });
  (await openSocket(`${ws}/v1/decode?layout=u8`, ['bytelane', 'bearer.secret-token'])).socket.close();
  await expect
    .poll(() => lines.map((line) => JSON.parse(line)).filter(({ msg }) => msg === 'request'))
    .toMatchObject([
      { reqId: good.headers.get('x-request-id'), method: 'POST', route: '/v1/decode', status: 200 },
      { reqId: 'from-proxy', status: 422, code: 'BAD_VALUE' },
      { route: 'none', status: 404 },
      { route: '/v1/decode', status: 101 },
    ]);
  expect(lines.join('')).not.toContain('secret');
});

test('counts requests, bytes, frames and faults', async () => {
  const { url } = await startServer();
  const answer = await (await post(`${url}/v1/decode?layout=u8&framing=u8`, hex('0107 0108'))).text();
  const expected = {
    'bytelane_requests_total{route="/v1/decode",status="200"}': 1,
    'bytelane_request_duration_seconds_count{route="/v1/decode"}': 1,
    bytelane_received_bytes_total: 4,
    bytelane_sent_bytes_total: answer.length,
    bytelane_frames_total: 2,
    bytelane_items_total: 2,
    bytelane_pool_outstanding_buffers: 0,
    bytelane_buffered_limit_bytes: 536_870_912,
  };
  for (const [series, value] of Object.entries(expected)) await expect.poll(() => metric(url, series)).toBe(value);
  await post(`${url}/v1/decode?layout=u16`, 'a');
  expect(await faults(url, 'TRUNCATED')).toBe(1);
});

test('takes no label from a request', async () => {
  const { url } = await startServer();
  for (const path of ['/unheard', '/v1/unheard', '/v1/bytes/unheard', '/v1/decode?unheard']) await post(url + path);
  const text = await (await fetch(`${url}/metrics`)).text();
  expect(text).toContain('route="/v1/bytes/:name",status="404"');
  expect(text).not.toContain('unheard');
});

test('every example on the OpenAPI page gets the answer shown', async () => {
  const { url } = await startServer();
  const { paths } = await (await fetch(`${url}/openapi.json`)).json();
  const tried: string[] = [];
  for (const [path, methods] of Object.entries<object>(paths)) {
    for (const [method, { operationId, parameters, requestBody, responses }] of Object.entries(methods)) {
      if (!Object.hasOwn(EXAMPLES, operationId)) continue;
      const query = parameters.filter((each) => 'example' in each).map(({ name, example }) => [name, example]);
      const body = requestBody?.content['text/plain'].example;
      const answer = await fetch(`${url}${path}?${new URLSearchParams(query)}`, { method, body });
      const [[type, { example }]] = Object.entries<{ example: unknown }>(responses[200].content);
      expect([answer.status, answer.headers.get('content-type')], path).toEqual([200, expect.stringContaining(type)]);
      const result = type === 'text/plain' ? (await answer.text()).trim() : await answer.json();
      expect(result, path).toEqual(example ?? expect.stringMatching(/^[0-9a-f]{32}$/));
      tried.push(operationId);
    }
  }
  expect(tried.sort()).toEqual(Object.keys(EXAMPLES).sort());
});

test('reports the blank rows of a CSV in a header and a metric', async () => {
  const { url } = await startServer();
  const answer = await post(`${url}/v1/encode?layout=x:u8&from=csv`, 'x\n1\n\n\n2\n');
  expect(answer.headers.get('bytelane-skipped')).toBe('2');
  expect([await metric(url, 'bytelane_skipped_rows_total'), await metric(url, 'bytelane_skipped_bytes_total')]).toEqual(
    [2, 0],
  );
});
