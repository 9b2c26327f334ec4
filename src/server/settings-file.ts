import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Document, isPair, LineCounter, parseDocument, visit } from 'yaml';
import { BytelaneError } from '../errors.js';
import { decodeText } from '../formats/encoding.js';
import { type SettingsSource, settingNamed } from './settings.js';

const WORDS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** The items that a poll sends are values for a layout, which takes digits for a number but no word for a truth. */
function readWordsInPolls(document: Document): void {
  visit(document, {
    Scalar(role, scalar, path): void {
      const keys = path.flatMap((step) => (isPair(step) ? String(step.key) : []));
      const isSent = keys[2] === 'poll' && keys[3] === 'send' && role !== 'key' && scalar.type === 'PLAIN';
      if (isSent && WORDS.has(String(scalar.value))) scalar.value = WORDS.get(String(scalar.value));
    },
  });
}

function parseFile(path: string): unknown {
  const lineCounter = new LineCounter();
  // Text copied from a web page has no-break spaces.
  const text = decodeText(readFileSync(path)).replace(/\r\n?/g, '\n').replaceAll('\u00a0', ' ');
  // Every scalar stays text, so that a token such as 0123 is kept as typed. A pretty error would print the token's line.
  const options = { schema: 'failsafe', merge: true, prettyErrors: false, logLevel: 'error', lineCounter } as const;
  const document = parseDocument(text, options);
  const [mistake] = document.errors;
  readWordsInPolls(document);
  if (!mistake) return document.toJS();
  const { line, col } = lineCounter.linePos(mistake.pos[0]);
  const faulty = text.split('\n')[line - 1] ?? '';
  const isFormat = /^\s*(?:layout|framing)\s*:/.test(faulty);
  const advice = /^ *\t/.test(faulty)
    ? '; this line is indented with a tab, and YAML takes only spaces'
    : isFormat
      ? '; put the value in double quotes'
      : '';
  throw new BytelaneError('BAD_OPTION', `${path} is not valid YAML: ${mistake.message}${advice}`, {
    line,
    column: col,
  });
}

/** The settings in a YAML file. Its `layouts` folder is relative to the file. */
export function settingsFile(path: string): SettingsSource {
  let parsed: unknown;
  try {
    parsed = parseFile(path) || {};
  } catch (error) {
    if (error instanceof BytelaneError) throw error;
    throw new BytelaneError('BAD_OPTION', `the settings file ${path} cannot be read: ${(error as Error).message}`);
  }
  if (typeof parsed !== 'object' || Array.isArray(parsed)) {
    throw new BytelaneError('BAD_OPTION', `${path} must hold settings by name, one a line, such as "port: 8080"`);
  }
  const entries = Object.entries(parsed as object).flatMap(([key, value]): [string, unknown][] => {
    const name = settingNamed(key);
    // An empty token is refused, not taken as none: the server would be open by accident.
    if (value === '' || value === null) return name && name !== 'token' ? [] : [[key, '']];
    return [[key, name === 'layouts' && typeof value === 'string' ? resolve(dirname(path), value) : value]];
  });
  return { values: Object.fromEntries(entries), label: (key) => `${key} in ${path}` };
}
