import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scratchFolder } from '../support/cli.js';

const FLAGS = '--noEmit --strict --module nodenext --target es2023 --skipLibCheck --types node --pretty false';

/** For the programs: `same<A, B>()` compiles only where each type is the other, in optional keys and `any` too. */
export const SAME = `
type Spelled<T, Left = '......'> = 0 extends 1 & T ? 'any' : Left extends \`.\${infer Less}\`
  ? T extends ArrayBufferView ? T : T extends (infer E)[] ? Spelled<E, Less>[]
  : T extends object ? { [K in keyof T]-?: {} extends Pick<T, K> ? ['optional', Spelled<T[K], Less>] : Spelled<T[K], Less> } : T
  : unknown;
type Same<A, B> = [A, B, Spelled<A>, Spelled<B>] extends [B, A, Spelled<B>, Spelled<A>] ? true : false;
declare function same<A, B>(..._: Same<A, B> extends true ? [] : [A, B]): void;
`;

/** What tsc says of these files, in a project that has the built package. Empty where they compile. */
export function compile(files: Record<string, string>, ...flags: string[]): string {
  const project = scratchFolder();
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(resolve('.'), join(project, 'node_modules/bytelane'));
  symlinkSync(resolve('node_modules/@types'), join(project, 'node_modules/@types'));
  for (const [name, text] of Object.entries({ ...files, 'package.json': '{ "type": "module" }' })) {
    writeFileSync(join(project, name), text);
  }
  const words = [resolve('node_modules/typescript/bin/tsc'), ...FLAGS.split(' '), ...flags, ...Object.keys(files)];
  const { stdout, stderr } = spawnSync(process.execPath, words, { cwd: project, encoding: 'utf8' });
  return stdout + stderr;
}
