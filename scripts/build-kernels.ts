import { writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const KERNELS = new URL('../src/kernels/', import.meta.url);
const FLAGS = ['--enable', 'simd', '--runtime', 'stub', '--optimizeLevel', '3', '--noAssert', '--use', 'abort='];

async function compile(): Promise<Uint8Array> {
  let binary: Uint8Array | undefined;
  const baseDir = fileURLToPath(new URL('assembly/', KERNELS));
  const { error, stderr } = await asc.main(['index.ts', '--baseDir', baseDir, '--outFile', 'kernels.wasm', ...FLAGS], {
    writeFile: (_name: string, contents: Uint8Array | string): void => {
      if (typeof contents !== 'string') binary = contents;
    },
  });
  if (error || !binary) throw new Error(`The kernels do not compile:\n${stderr.toString()}`);
  return binary;
}

/** Compiles src/kernels/assembly into a module that holds it as base64, so that any bundler can carry it. */
export async function buildKernels(): Promise<void> {
  const base64 = Buffer.from(await compile()).toString('base64');
  const source = `// Written by scripts/build-kernels.ts.\nexport const WASM_BASE64: string = '${base64}';\n`;
  await writeFile(new URL('wasm.generated.ts', KERNELS), source);
}
