import { readdir, readFile } from 'node:fs/promises';

async function licenceOf(folder: string): Promise<string> {
  const name = (await readdir(folder)).find((file) => /^licen[cs]e/i.test(file));
  if (!name) throw new Error(`${folder} is bundled, but has no licence file`);
  return `${folder.split('node_modules/').at(-1)}\n\n${await readFile(`${folder}/${name}`, 'utf8')}`;
}

/** A bundle holds copies of other packages, so it carries their licences. */
export async function notices(inputs: readonly string[]): Promise<string> {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return `/*!\n${(await Promise.all([...folders].sort().map(licenceOf))).join('\n')}*/\n`;
}
