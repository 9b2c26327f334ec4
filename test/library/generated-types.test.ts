import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromArrow } from '../../src/client/from-arrow.js';
import { BytelaneError, createJob, layout } from '../../src/index.js';
import { parseLayout } from '../../src/layout/index.js';
import { typedModule } from '../../src/library/declare/index.js';
import { protocols } from '../../src/protocols/index.generated.js';
import { rolled } from '../generators/dice.js';
import { TypedLayoutMaker } from '../generators/typed-layouts.js';
import { scratchFolder, shell } from '../support/cli.js';
import { compile, SAME } from './compile.js';

/** A value as an expression of its very type. */
function literal(value: unknown): string {
  if (ArrayBuffer.isView(value)) return `new ${value.constructor.name}()`;
  if (Array.isArray(value)) return `[${value.map(literal)}]`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return typeof value === 'number' ? `${value}` : JSON.stringify(value);
  return `{${Object.entries(value).map(([name, part]) => `${JSON.stringify(name)}: ${literal(part)}`)}}`;
}

/** Lines that hold what the layout really gives against its types, for the first of these inputs that it can read. */
function realValues(text: string, inputs: Uint8Array[]): string {
  const parsed = layout(text);
  const options = { framing: 'none', unroll: 'none', count: 1 };
  for (const bytes of inputs) {
    try {
      const [item] = parsed.decodeAll(bytes, options);
      const bare = text.replace(/^set framing.*/m, '');
      const columns = layout(bare).columns(bytes.subarray(0, parsed.read(bytes, 0, { framing: 'none' }).end));
      const served = fromArrow(Buffer.concat(createJob('decode', { layout: text, ...options, to: 'arrow' }).end(bytes)));
      return `
        export const item: Item = ${literal(item)};
        export const columns: Columns = ${literal(columns)};
        const served = await new Client('').decode(new Uint8Array(), { layout: text });
        export const values: typeof served = ${literal(served)};`;
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
    }
  }
  return '';
}

function comparison(name: string, text: string, inputs: Uint8Array[] = []): Record<string, string> {
  const program = `
    import { type Infer, type InferInput, layout } from 'bytelane';
    import { Client } from 'bytelane/client';
    import type { Columns, Input, Item, Items } from './${name}.js';
    const text = ${JSON.stringify(text)};
    const inferred = layout(text);
    declare const [input, decoded]: [Input, Item];
    same<Infer<typeof inferred>, Item>();
    for await (const each of inferred.stream([])) same<typeof each, Items[number]>();
    ${/^set unroll/m.test(text) ? '' : 'for await (const batch of inferred.batches([])) same<typeof batch, Columns>();'}
    export const taken: [InferInput<typeof inferred>, InferInput<typeof inferred>, Input] = [input, decoded, decoded];
    ${realValues(text, inputs)}`;
  return { [`${name}.ts`]: typedModule(parseLayout(text), text, {}), [`${name}-compared.ts`]: program };
}

test('for random layouts and the protocols, inferred types are the generated ones, and real values have them', () => {
  const cases = rolled((dice) => ({
    text: new TypedLayoutMaker(dice).make(),
    inputs: dice.list(8, () => Uint8Array.from(dice.list(300, () => dice.pick([0, 0, 0, 1, 48])))),
  }), 4000);
  const random = fc.sample(cases, Number(process.env.LAYOUTS ?? 40));
  const files = Object.assign(
    { 'same.d.ts': SAME },
    ...random.map(({ text, inputs }, index) => comparison(`random${index}`, text, inputs)),
    ...Object.entries(protocols).map(([name, text]) => comparison(name, text)),
  );
  expect(Object.values(files).filter((text) => text.includes('const item:')).length).toBeGreaterThan(random.length / 3);
  const report = compile(files);
  expect(report.slice(0, 3000), files[report.split('(')[0]]).toBe('');
});

test('bytelane types prints a module that needs no other file', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'mode.h'), 'typedef enum { IDLE, RUN } mode_t; // `${not} \\n code`\r\n');
  writeFileSync(join(folder, 'a.h'), '#include "mode.h"\nstruct a { mode_t mode; union { short w; char c[2]; }; };');
  const script = "bytelane types --layout @a.h --abi avr > a.ts; bytelane types --layout '<hQ' > b.ts";
  expect(await shell(script, folder)).toMatchObject({ status: 0 });
  const [a, b] = ['a.ts', 'b.ts'].map((name) => readFileSync(join(folder, name), 'utf8'));
  const program = `${SAME}
    import type { Infer } from 'bytelane';
    import a from './a.js';
    import b from './b.js';
    same<Infer<typeof a>, { mode: 'IDLE' | 'RUN' | number; w: number; c: string }>();
    a.encodeOne({ mode: 'RUN', w: 1 });
    export const pair: [number, bigint] = b.decode(new Uint8Array())[0];`;
  expect(compile({ 'a.ts': a, 'b.ts': b, 'program.ts': program })).toBe('');

  writeFileSync(join(folder, 'a.ts'), a.replace("'bytelane'", JSON.stringify(join(process.cwd(), 'src/index.ts'))));
  const { default: header } = await import(pathToFileURL(join(folder, 'a.ts')).href);
  expect(header.decodeOne(Uint8Array.of(1, 0, 0x68, 0x69))).toEqual({ mode: 'RUN', w: 0x6968, c: 'hi' });
});
