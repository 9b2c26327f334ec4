import { expect } from 'vitest';
import { explain, type ParseOptions, parseLayout } from '../../../src/layout/index.js';

/** A layout in one line, as `a:u8@0 b:u16be@1 =3`. */
export function outline(text: string, options?: ParseOptions) {
  const { size, fields } = explain(parseLayout(text, options));
  return [...fields.map(({ path, type, offset }) => `${path}:${type}@${offset}`), `=${size}`].join(' ');
}

/** Expects BAD_LAYOUT at the `^` in `marked`, which is no part of the layout. */
export function expectMistake(marked: string, mentions: string, options?: ParseOptions) {
  const lines = marked.slice(0, marked.indexOf('^')).split(/\r\n?|\n/);
  const place = { line: lines.length, column: lines.at(-1).length + 1 };
  const error = { code: 'BAD_LAYOUT', message: expect.stringContaining(mentions), ...place };
  expect(() => parseLayout(marked.replace('^', ''), options)).toThrow(expect.objectContaining(error));
}
