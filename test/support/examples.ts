import { expect } from 'vitest';
import { launch, shell } from './cli.js';

// In a `js` block, `console.log(x); // text` promises that output. In a `console` block, each `$ command` is followed
// by its output. A block with a name after its language is a file that the reader saves.

const NEXT = '--- next command ---';
const WITH_WEBSOCKET = 'WebSocket' in globalThis ? [] : ['--experimental-websocket'];
const STEP = /^\$ (.*<<'END'\n(?:.*\n)*?END|(?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm;

export function examplesOf(text: string) {
  return [...text.matchAll(/^```(\w+)(?: (\S+))?\n(.*?)^```$/gms)].map((match) => ({
    kind: match[1],
    file: match[2],
    code: match[3],
    line: text.slice(0, match.index).split('\n').length,
  }));
}

const squeezed = (text) => text.replace(/\s+/g, ' ').trim();

export async function runModule(code) {
  const promised = [...code.matchAll(/console\.log\(.*; \/\/ (.*)$/gm)].map((match) => match[1]);
  const { status, stdout, stderr } = await launch([
    process.execPath,
    ...WITH_WEBSOCKET,
    '--input-type=module',
    '-e',
    code,
  ]).ended;
  expect(status, stderr).toBe(0);
  if (promised.length > 0) expect(squeezed(stdout)).toBe(squeezed(promised.join('\n')));
}

export async function runCommands(code, folder) {
  const steps = [...code.matchAll(STEP)];
  const { stdout } = await shell(`exec 2>&1\n${steps.map((step) => step[1]).join(`\necho '${NEXT}'\n`)}`, folder);
  expect(stdout.split(`${NEXT}\n`).map((printed) => printed.trim())).toEqual(steps.map((step) => step[2].trim()));
}
