import { toHex } from '../../bytes/hex.js';
import { MAX_MESSAGE } from '../../bytes/limits.js';
import type { DecodeOptions } from './settings.js';

/** What the page shows, to be asked of the service. */
export interface Request {
  /** The service's root, ending in a slash. */
  readonly root: URL;
  readonly options: DecodeOptions;
  readonly bytes: Uint8Array;
  readonly fileName: string | undefined;
  readonly needsToken: boolean;
}

/** Bytes beyond this are not written into code or a link. */
export const LONGEST_INLINE: number = 16 * 1024;

function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export function curlCommand({ root, options, bytes, fileName, needsToken }: Request): string {
  const isInline = fileName === undefined && bytes.length <= LONGEST_INLINE;
  const streams = bytes.length > MAX_MESSAGE;
  const query = { ...options, ...(isInline && { from: 'hex' }), ...(streams && { stream: 'true' }) };
  // Without ./, a file called - would mean standard input.
  const path = `./${fileName ?? 'input.bin'}`;
  const body = streams
    ? `--request POST --globoff --upload-file ${shellWord(path)}`
    : `--data-binary ${shellWord(isInline ? toHex(bytes) : `@${path}`)}`;
  return [
    `curl ${shellWord(new URL('v1/decode', root).href)}`,
    ...(needsToken ? ['--header "Authorization: Bearer $BYTELANE_TOKEN"'] : []),
    ...Object.entries(query).map(([name, value]) => `--url-query ${shellWord(`${name}=${value}`)}`),
    body,
  ].join(' \\\n  ');
}

/** A layout that is too long for a command is named as this file, which the page can save. */
export const LAYOUT_FILE = 'device.layout';

export function shellCommand({ options, bytes, fileName }: Request): string {
  const isInline = fileName === undefined && bytes.length <= LONGEST_INLINE;
  const isLong = (options.layout ?? '').length > LONGEST_INLINE;
  const flags = { ...options, ...(isLong && { layout: `@${LAYOUT_FILE}` }), ...(isInline && { from: 'hex' }) };
  return [
    isInline
      ? `echo ${shellWord(toHex(bytes))} | bytelane decode`
      : `bytelane decode ${shellWord(`./${fileName ?? 'input.bin'}`)}`,
    ...Object.entries(flags).map(([name, value]) => `--${name}${value.startsWith('-') ? '=' : ' '}${shellWord(value)}`),
  ].join(' \\\n  ');
}

/** As a second argument, or nothing. */
function optionsText(options: DecodeOptions, names: readonly (keyof DecodeOptions)[]): string {
  const given = names.filter((name) => options[name] !== undefined);
  const isNumber = (name: string): boolean => /^(?:skip|count|align|pack)$/.test(name);
  const pairs = given.map(
    (name) => `${name}: ${JSON.stringify(isNumber(name) ? Number(options[name]) : options[name])}`,
  );
  return given.length > 0 ? `, { ${pairs.join(', ')} }` : '';
}

export function typeScriptCode({ options, bytes, fileName }: Request): string {
  const { protocol, layout = '' } = options;
  const isInline = fileName === undefined && bytes.length <= LONGEST_INLINE;
  const text = protocol ? `protocols[${JSON.stringify(protocol)}]` : `\`${layout.replace(/[\\`]|\$\{/g, '\\$&')}\``;
  const input = isInline
    ? `[Buffer.from("${toHex(bytes)}", "hex")]`
    : `createReadStream(${JSON.stringify(fileName ?? 'input.bin')})`;
  const reading = optionsText(options, ['framing', 'skip', 'count', 'branch', 'unroll', 'where']);
  return [
    ...(isInline ? [] : ['import { createReadStream } from "node:fs";']),
    'import { layout } from "bytelane";',
    ...(protocol ? ['import { protocols } from "bytelane/protocols";'] : []),
    '',
    `const device = layout(${text}${optionsText(options, ['order', 'align', 'abi', 'type', 'define', 'pack'])});`,
    '',
    `const input = ${input};`,
    `for await (const item of device.stream(input${reading})) {`,
    '  console.log(item);',
    '}',
  ].join('\n');
}

export function webSocketCode({ root, options, bytes, needsToken }: Request): string {
  const url = new URL('v1/decode', root).href.replace(/^http/, 'ws');
  const data =
    bytes.length <= LONGEST_INLINE
      ? `const hex = "${toHex(bytes)}";\nconst bytes = Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));`
      : 'const bytes = new Uint8Array(); // Your bytes: send them in as many pieces as you like.';
  return [
    data,
    `const options = new URLSearchParams(${JSON.stringify(options, undefined, 2)});`,
    ...(needsToken ? ['const token = ""; // The token that the server was started with.'] : []),
    `const socket = new WebSocket(${JSON.stringify(`${url}?`)} + options${needsToken ? ', ["bytelane", "bearer." + token]' : ''});`,
    'socket.onopen = () => {',
    '  socket.send(bytes);',
    '  socket.send(""); // An empty text message ends the input.',
    '};',
    'socket.onmessage = ({ data }) => console.log(JSON.parse(data)); // Items, or { $error }.',
  ].join('\n');
}

// JSON's escapes are YAML's too, but YAML allows fewer characters to stand unescaped.
function yamlText(text: string): string {
  return JSON.stringify(text).replace(
    /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function feedYaml({ options: { skip, count, branch, unroll, where, ...options } }: Request): string {
  const chosen = Object.entries({ branch, where }).filter(([, value]) => value !== undefined);
  return [
    'feeds:',
    '  device:',
    '    source: tcp://127.0.0.1:9000 # or udp://HOST:PORT, or tcp-client://HOST:PORT',
    ...Object.entries(options).map(([name, value]) => `    ${name}: ${yamlText(value)}`),
    ...(unroll
      ? [`    # To unroll, start the layout with this line: set unroll = ${unroll.replace(/\s+/g, ' ')}`]
      : []),
    ...chosen.map(([name, value]) => `    # A subscriber may ask for ${name}: ${yamlText(value as string)}`),
    ...(Number(skip) > 0 ? ['    # A feed has no skip: its sources start at the first item.'] : []),
  ].join('\n');
}
