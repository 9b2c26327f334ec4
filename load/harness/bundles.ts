import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

/** A browser's minified bundle of these exports, from the package whose entry is that file. */
export async function bundleOf(entry: string, names: string): Promise<{ text: string; gzipped: number }> {
  const stdin = { contents: `export { ${names} } from ${JSON.stringify(entry)};`, resolveDir: dirname(entry) };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    logLevel: 'error',
  });
  return { text: outputFiles[0].text, gzipped: gzipSync(outputFiles[0].contents).length };
}
