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
import { compile, SAME } from '../library/compile.js';
import { scratchFolder, shell } from '../support/cli.js';

/** Without its index signature. */
const DECLARED =
  'type Declared<T> = T extends ArrayLike<unknown> ? T : { [K in keyof T as string extends K ? never : K]: T[K] };';

/** A value as an expression of its very type. */
function literal(value: unknown): string {
  if (ArrayBuffer.isView(value)) return `new ${value[Symbol.toStringTag]}()`;
  if (Array.isArray(value)) return `[${value.map(literal)}]`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null)
    return typeof value === 'number' ? `${value}` : JSON.stringify(value);
  return `{${Object.entries(value).map(([name, part]) => `${JSON.stringify(name)}: ${literal(part)}`)}}`;
}

/** Lines that hold what the layout really gives against its types, for the first of these inputs that it can read. */
function realValues(text: string, inputs: Uint8Array[]): string {
  const options = { framing: 'none', unroll: 'none', count: 1 };
  for (const bytes of inputs) {
    try {
      const parsed = layout(text);
      const [item] = parsed.decodeAll(bytes, options);
      const bare = text.replace(/^set framing.*/m, '');
      const columns = layout(bare).columns(bytes.subarray(0, parsed.read(bytes, 0, { framing: 'none' }).end));
      const served = fromArrow(
        Buffer.concat(createJob('decode', { layout: text, ...options, to: 'arrow' }).end(bytes)),
      );
      return `
        export const item: Item = ${literal(item)};
        export const columns: Columns = ${literal(columns)};
        const served = await new Client('').decode(new Uint8Array(), { layout: text });
        export const values: Declared<typeof served> = ${literal(served)};`;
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
  const cases = rolled(
    (dice) => ({
      text: new TypedLayoutMaker(dice).make(),
      inputs: dice.list(8, () => Uint8Array.from(dice.list(300, () => dice.pick([0, 0, 0, 1, 48])))),
    }),
    4000,
  );
  const random = fc.sample(cases, Number(process.env.LAYOUTS ?? 40));
  const files = Object.assign(
    { 'same.d.ts': SAME + DECLARED },
    ...random.map(({ text, inputs }, index) => comparison(`random${index}`, text, inputs)),
    ...Object.entries(protocols).map(([name, text]) => comparison(name, text)),
  );
  expect(Object.values(files).filter((text) => text.includes('const item:')).length).toBeGreaterThan(random.length / 3);
  const report = compile(files);
  expect(report.slice(0, 3000), files[report.split('(')[0]]).toBe('');
});

async function loaded(module: string) {
  const path = join(scratchFolder(), 'module.ts');
  writeFileSync(path, module.replace("'bytelane'", JSON.stringify(join(process.cwd(), 'src/index.ts'))));
  return (await import(pathToFileURL(path).href)).default;
}

test("a module keeps the layout's text as it is", async () => {
  const text = `a: ascii[to "\\n"] // \`\${a}\`\r\nb: u8`;
  expect(String(await loaded(typedModule(parseLayout(text), text, {})))).toBe(String(layout(text)));
});

test('bytelane types prints a module that needs no other file', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'mode.h'), 'typedef enum { IDLE, RUN } mode_t;\r\n');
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

  const header = await loaded(a);
  expect(header.decodeOne(Uint8Array.of(1, 0, 0x68, 0x69))).toEqual({ mode: 'RUN', w: 0x6968, c: 'hi' });
});

const fields = (count: number, type: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `field${index}: ${type(index)}`).join(', ');

/** Each passes a limit of the compiler's, unless the parser gives up first. */
const EXTREMES = [
  fields(1200, () => 'u8'),
  fields(5000, () => 'u8'),
  `${'{ a: '.repeat(31)}u8${' }'.repeat(31)}`,
  `k: u8, a: ${'switch(k){ 1: '.repeat(30)}u8${' }'.repeat(30)}`,
  `a: u8${'[1]'.repeat(30)}`,
  `a: bytes[1500] = 0x${'ab'.repeat(1500)}, b: ascii[1500] = "${'a b'.repeat(500)}"`,
  `k: u16, b: switch(k){ ${Array.from({ length: 1100 }, (_, index) => index).join('|')}: u8, 0x${'f'.repeat(300)}: u8 }`,
  `k: u16, b: switch(k){ ${Array.from({ length: 300 }, (_, index) => `0x${index.toString(16)}: { a: u8 }`).join()} }`,
  `a: u8, b = ${'('.repeat(60)}a${')'.repeat(60)}, c = ${'a + '.repeat(600)}a`,
  `f0: u8, ${Array.from({ length: 40 }, (_, index) => `f${index + 1} = f${index} + f${index}`).join()}`,
  `${Array.from({ length: 40 }, (_, index) => `type T${index} = T${index + 1}\n`).join('')}type T40 = u8\na: T0`,
  'type A = B\ntype B = A\ntype L = L[u8]\ntype S = switch(k){ 1: S[2], 2: u8 }\nk: u8, a: A, l: L, s: S',
  fields(700, () => 'u8[u8] size u8'),
  ...['', '{', '}', 'a:', 'a: "', '/* a: u8', 'a = ', ',,', 'a: u8(', 'a: u8()', 'switch', 'a: switch(){}', '😀: u8'],
];

test('extreme and broken layouts are no error to the compiler', () => {
  const extremes = EXTREMES.map(
    (text, index) => `
      const layout${index} = layout(${JSON.stringify(text)});
      layout${index}.decode(bytes);
      layout${index}.batches([bytes]);
      layout${index}.encodeOne(layout${index}.decodeOne(bytes));`,
  );
  const program = `import { layout } from 'bytelane'; declare const bytes: Uint8Array;${extremes.join('')}`;
  expect(compile({ 'extremes.ts': program })).toBe('');
});
