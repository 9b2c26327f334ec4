import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

const PROTOCOLS = new URL('../src/protocols/', import.meta.url);
const ENDING = '.layout';

/** Puts the layout files into a module, so that any bundler can carry them and TypeScript knows each text. */
export function buildProtocols(): void {
  const files = readdirSync(PROTOCOLS).filter((file) => file.endsWith(ENDING));
  const names = files.map((file) => file.slice(0, -ENDING.length)).sort();
  const identifier = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const text = (name: string): string => readFileSync(new URL(name + ENDING, PROTOCOLS), 'utf8').replaceAll('\r', '');
  const lines = [
    '// Written by scripts/build-protocols.ts from the layout files beside it.',
    ...names.map((name) => `export const ${identifier(name)} = ${JSON.stringify(text(name))};`),
    '/** Every text, by the name that the option `protocol` takes. */',
    'export const protocols: {',
    ...names.map((name) => `  readonly '${name}': typeof ${identifier(name)};`),
    `} = { ${names.map((name) => `'${name}': ${identifier(name)}`).join(', ')} };`,
    'export type ProtocolName = keyof typeof protocols;',
  ];
  writeFileSync(new URL('index.generated.ts', PROTOCOLS), `${lines.join('\n')}\n`);
}
