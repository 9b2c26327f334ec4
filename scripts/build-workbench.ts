import { copyFile, mkdir, rm, writeFile } from 'node:fs/promises';
import { build } from 'esbuild';
import { manualPage } from './build-manual.js';
import { notices } from './licences.js';

const SOURCE = 'src/workbench';
const TARGET = 'dist/workbench';

/** Writes the page and its manual. */
export async function buildWorkbench(): Promise<void> {
  const { outputFiles, metafile } = await build({
    entryPoints: [
      { in: `${SOURCE}/main.ts`, out: 'app' },
      { in: `${SOURCE}/styles/app.css`, out: 'app' },
      { in: `${SOURCE}/styles/manual.css`, out: 'manual' },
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
  await writeFile(`${TARGET}/manual.html`, manualPage());
  for (const { path, text } of outputFiles) await writeFile(path, path.endsWith('.js') ? text + licences : text);
}
