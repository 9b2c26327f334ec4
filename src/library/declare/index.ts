import { arrayClassOf } from '../../bytes/scalars.js';
import { arrangementOf } from '../../jobs/layout-option.js';
import { columnType, inTable, isRow, type Node, type Shape, shapeOf, unrollingOf } from '../../layout/index.js';
import type { LayoutOptions } from '../index.js';
import { arrayOf, objectOf, TypePrinter, written } from './printer.js';

/** The columns of such values, as `batches` gives them. */
function columnOf(shape: Shape, mayBeAbsent: boolean, items: TypePrinter): string {
  if (isRow(shape)) {
    return objectOf(
      shape.members.map((each) => [each.name, columnOf(each.shape, mayBeAbsent || each.isOptional, items)]),
    );
  }
  const type = columnType(inTable(shape, mayBeAbsent));
  return (type && arrayClassOf(type)?.name) ?? arrayOf([...items.of(shape), ...(mayBeAbsent ? ['null'] : [])]);
}

function quoted(text: string): string {
  // A template literal would turn CR into LF.
  return `\`${text.replace(/[\\`]|\$(?=\{)/g, '\\$&').replaceAll('\r', '\\r')}\``;
}

/** A TypeScript module whose default export is the layout, with all its types. `text` must need no other files. */
export function typedModule(item: Node, text: string, options: LayoutOptions): string {
  const imports = new Set<string>();
  const [items, inputs] = [new TypePrinter(false, imports), new TypePrinter(true, imports)];
  const shape = shapeOf(item);
  const { unroll } = arrangementOf(item, options, {});
  const streamed = unroll === undefined ? shape : unrollingOf(shape, unroll).element;
  const table = columnOf(streamed, false, items);
  const types = [
    ['One decoded item.', 'Item', written(items.of(shape))],
    ['An item to encode.', 'Input', written(inputs.of(shape))],
    ['What `decode` gives.', 'Items', streamed === shape ? items.listOf(shape, ['Item']) : items.listOf(streamed)],
    ['What `batches` gives.', 'Columns', isRow(streamed) ? table : objectOf([['value', table]])],
  ];
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings = given.map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  const parameters = [quoted(text), ...(settings.length > 0 ? [`{ ${settings.join(', ')} }`] : [])];
  const names = [...[...imports].sort().map((name) => `type ${name}`), 'layout'];
  return `${[
    `// Written by \`bytelane types\`.\nimport { ${names.join(', ')} } from 'bytelane';`,
    ...types.map(([comment, name, type]) => `/** ${comment} */\nexport type ${name} = ${type};`),
    ...[...items.aliases, ...inputs.aliases].map(([name, type]) => `export type ${name} = ${type};`),
    `export default layout<Items, Item, Input, Columns>(${parameters.join(', ')});`,
  ].join('\n\n')}\n`;
}
