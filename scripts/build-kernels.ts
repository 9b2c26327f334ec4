import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { INTERPRETER_MEMORY } from '../src/kernels/interpreter/abi.js';
import { MEMORY_SIZE } from '../src/kernels/simd/abi.js';

const KERNELS = new URL('../src/kernels/', import.meta.url);
const GENERATED = new URL('wasm.generated.ts', KERNELS);
const MODULES = {
  WASM_BASE64: 'index.ts',
  ARRAYS_BASE64: 'arrays.ts',
  DIVIDE_BASE64: 'divide.ts',
  INTERPRETER_BASE64: 'interpreter/index.ts',
};
const FLAGS = '--enable simd --runtime stub --use abort= -O3 --noAssert';

async function compile(entry: string): Promise<Uint8Array> {
  const { default: asc } = await import('assemblyscript/asc');
  let binary: Uint8Array | undefined;
  const baseDir = fileURLToPath(KERNELS);
  const pages = String(Math.ceil((entry === MODULES.INTERPRETER_BASE64 ? INTERPRETER_MEMORY : MEMORY_SIZE) / 65_536));
  const flags = [...FLAGS.split(' '), '--initialMemory', pages, '--maximumMemory', pages];
  const command = [`assembly/${entry}`, '--baseDir', baseDir, '--outFile', 'kernels.wasm', ...flags];
  const { error, stderr } = await asc.main(command, {
    writeFile: (_name: string, contents: Uint8Array | string): void => {
      if (typeof contents !== 'string') binary = contents;
    },
  });
  if (error || !binary) throw new Error(`The kernels do not compile:\n${stderr.toString()}`);
  return binary;
}

/** Node 20 inlines no WebAssembly calls itself, and `@inline` on a function is no TypeScript that a linter can read. */
async function inlineEverything(binary: Uint8Array): Promise<Uint8Array> {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const module = binaryen.readBinary(binary);
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt } = binaryen.Features;
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt);
  binaryen.setAlwaysInlineMaxSize(10_000);
  module.runPasses(['inlining-optimizing']);
  const inlined = module.emitBinary();
  module.dispose();
  return inlined;
}

/** A digest of everything that the module is made from. */
function fingerprint(): string {
  const assembly = ['assembly/', 'assembly/interpreter/'].flatMap((folder) =>
    readdirSync(new URL(folder, KERNELS)).flatMap((name) => (name.includes('.') ? folder + name : [])),
  );
  const inputs = [...assembly, 'simd/abi.ts', 'interpreter/abi.ts', import.meta.url, '../../package-lock.json'];
  const hash = createHash('sha256');
  for (const input of inputs.map((path) => new URL(path, KERNELS)).filter(existsSync)) hash.update(readFileSync(input));
  return hash.digest('hex');
}

/**
 * Compiles src/kernels/assembly into a module that holds it as base64, so that any bundler can carry it. The compiler
 * takes seconds to load, and is left alone where nothing has changed.
 */
export async function buildKernels(): Promise<void> {
  const header = `// Written by scripts/build-kernels.ts from sources ${fingerprint()}.\n`;
  if (existsSync(GENERATED) && readFileSync(GENERATED, 'utf8').startsWith(header)) return;
  let text = header;
  for (const [name, entry] of Object.entries(MODULES)) {
    const base64 = Buffer.from(await inlineEverything(await compile(entry))).toString('base64');
    text += `export const ${name}: string = '${base64}';\n`;
  }
  writeFileSync(GENERATED, text);
}
