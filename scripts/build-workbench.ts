import { copyFile, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { build } from 'esbuild';

const SOURCE = 'src/workbench';
const TARGET = 'dist/workbench';

async function licenceOf(folder: string): Promise<string> {
  const name = (await readdir(folder)).find((file) => /^licen[cs]e/i.test(file));
  if (!name) throw new Error(`${folder} is bundled into the workbench, but has no licence file`);
  return `${folder.split('node_modules/').at(-1)}\n\n${await readFile(`${folder}/${name}`, 'utf8')}`;
}

/** The bundle holds copies of other packages, so it carries their licences. */
async function notices(inputs: readonly string[]): Promise<string> {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return `/*!\n${(await Promise.all([...folders].sort().map(licenceOf))).join('\n')}*/\n`;
}

/** Writes the page as three files, in place of the modules that tsc made of its source. */
export async function buildWorkbench(): Promise<void> {
  const { outputFiles, metafile } = await build({
    entryPoints: [
      { in: `${SOURCE}/main.ts`, out: 'app' },
      { in: `${SOURCE}/styles/app.css`, out: 'app' },
    ],
    outdir: TARGET,
    bundle: true,
    format: 'esm',
    target: ['chrome120', 'firefox120', 'safari17'],
    minify: true,
    metafile: true,
    write: false,
  });
  const licences = await notices(Object.keys(metafile.inputs));
  await rm(TARGET, { recursive: true, force: true });
  await mkdir(TARGET, { recursive: true });
  await copyFile(`${SOURCE}/index.html`, `${TARGET}/index.html`);
  for (const { path, text } of outputFiles) await writeFile(path, path.endsWith('.js') ? text + licences : text);
}
