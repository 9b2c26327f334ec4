import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings } from '../../src/server/settings.js';
import { settingsFile } from '../../src/server/settings-file.js';
import { scratchFolder } from '../support/cli.js';

function fromFile(content: string | Buffer, folder = scratchFolder()) {
  const path = join(folder, 'settings.yaml');
  writeFileSync(path, content);
  return readSettings(settingsFile(path));
}

test('has the documented defaults', () => {
  expect(readSettings()).toEqual({
    host: '127.0.0.1',
    port: 8080,
    origins: [],
    maxMessage: 67_108_864,
    maxBuffered: 536_870_912,
    maxConnections: 10_000,
    timeout: 30,
    logLevel: 'info',
  });
});

test.each([
  ['1000', 1000],
  ['64MiB', 67_108_864],
  [' 1.5 kib ', 1536],
  ['2GB', 2e9],
  [4096, 4096],
])('reads the size %s', (maxBuffered, bytes) => {
  expect(readSettings({ values: { maxBuffered } }).maxBuffered).toBe(bytes);
});

test.each([
  [{ maxMessage: '64M' }, 'such as 64MiB, not "64M"'],
  [{ maxMessage: 0 }, 'such as 64MiB'],
  [{ maxMessage: '2GiB' }, 'at most 1GiB'],
  [{ port: 65_536 }, 'from 0 to 65535'],
  [{ maxConnections: '-1' }, 'whole number'],
  [{ timeout: '5m' }, 'seconds'],
  [{ origins: 'example.com' }, 'https://app.example.com'],
  [{ origins: ['https://*.example.com'] }, 'https://app.example.com'],
  [{ logLevel: 'loud' }, 'one of silent'],
  [{ token: '' }, 'not empty'],
  [{ 'max-mesage': 1 }, 'the nearest is max-message'],
  [{ 'max-message': 1, maxMessage: 2 }, 'given twice'],
])('refuses %j', (values, mention) => {
  expect(() => readSettings({ values })).toThrow(mention);
});

test.each([
  ['UTF-8 with a mark', (text: string) => `\ufeff${text}`],
  ['UTF-16 with CRLF', (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['Windows-1252 with CR', (text: string) => Buffer.from(text.replaceAll('\n', '\r'), 'latin1')],
])('reads a file in %s', (_, save) => {
  const folder = scratchFolder();
  const text =
    '# °C\nPort: 90\nmax_message: 1KiB\ntoken: 0123\nnats:\nlayouts: é\norigins:\n  - http://a:81\nfeeds: {a: {layout: u8}}\n';
  expect(fromFile(save(text), folder)).toMatchObject({
    port: 90,
    maxMessage: 1024,
    token: '0123',
    nats: undefined,
    layouts: join(folder, 'é'),
    origins: ['http://a:81'],
    feeds: { a: { layout: 'u8' } },
  });
});

test('takes a file of comments as no settings', () => {
  expect(fromFile('# port: 1\n')).toEqual(readSettings());
});

test.each([
  ['port: 1\ntoken: "hunter2\n', 'not valid YAML'],
  ['token: hunter2 hunter2', 'token in'],
  ['token:\n', 'not empty'],
  ['token=hunter2', 'by name'],
  ['token: a\ntoken: hunter2', 'unique'],
])('names the fault in %j without repeating the token', (text, mention) => {
  expect(() => fromFile(text)).toThrow(mention);
  expect(() => fromFile(text)).not.toThrow('hunter2');
});
