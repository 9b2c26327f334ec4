import { ORDERS } from '../../../bytes/scalars.js';
import { didYouMean } from '../../../errors.js';
import type { Order } from '../../../kernels/types.js';
import { unquote } from '../literals.js';
import { fail, type Token, type TokenCursor } from '../source.js';
import { isNumeral } from './integers.js';
import { isBuiltIn } from './names.js';

/** The defaults that a layout's `set` lines give. */
export interface Settings {
  readonly framing?: string;
  readonly order?: Order;
  readonly align?: 1 | 2 | 4 | 8;
  readonly skip?: number;
  readonly unroll?: string;
}

export interface Declared {
  readonly name: Token;
  /** The positions of its type's first token, and of the one after its last. */
  readonly start: number;
  readonly end: number;
}

export interface Declarations {
  readonly settings: Settings;
  /** Where each setting's value stands. */
  readonly spots: Partial<Record<keyof Settings, Token>>;
  readonly types: ReadonlyMap<string, Declared>;
}

/** What each takes, and its value where the text suits it. */
const SETTINGS: Readonly<Record<keyof Settings, readonly [string, (text: string) => unknown]>> = {
  framing: ['a framing, such as "u16"', (text) => text || undefined],
  order: [ORDERS.join(', '), (text) => ORDERS.find((order) => order === text.toLowerCase())],
  align: ['1, 2, 4 or 8', (text) => (/^[1248]$/.test(text) ? Number(text) : undefined)],
  skip: ['a number of bytes', (text) => (/^(?:\d{1,15}|0x[\da-f]{1,13})$/i.test(text) ? Number(text) : undefined)],
  unroll: ['the path of an array', (text) => text || undefined],
};

export function seesDeclaration(cursor: TokenCursor): boolean {
  return (cursor.sees('type') || cursor.sees('set')) && cursor.peek(1).kind === 'word' && cursor.sees('=', 2);
}

function readSetting(cursor: TokenCursor, name: Token, settings: Record<string, unknown>): void {
  const known = Object.keys(SETTINGS);
  if (!known.includes(name.text)) {
    fail(
      name,
      `there is no setting ${name.text}${didYouMean(name.text, known) || `; a layout can set ${known.join(', ')}`}`,
    );
  }
  if (name.text in settings) fail(name, `${name.text} is already set; remove one`);
  const [start, first] = [cursor.position, cursor.peek()];
  while (!cursor.peek().startsLine) cursor.next();
  const text = cursor.position === start + 1 && first.kind === 'quoted' ? unquote(first) : cursor.textFrom(start);
  const [expected, read] = SETTINGS[name.text as keyof Settings];
  settings[name.text] = read(text) ?? fail(text ? first : name, `${name.text} takes ${expected}, alone on its line`);
}

/** `set order le` and `type Point { … }` would otherwise be told that `set` or `type` is an unknown type. */
function refuseWithoutEquals(cursor: TokenCursor): void {
  const name = cursor.peek(1);
  const isSetting = cursor.sees('set') && Object.hasOwn(SETTINGS, name.text);
  const isType = cursor.sees('type') && name.kind === 'word' && (cursor.sees('{', 2) || cursor.sees(':', 2));
  if (isSetting || isType)
    fail(cursor.peek(2), `expected "=" after the name, as in ${cursor.peek().text} ${name.text} = …`);
}

/** Reads the `type` and `set` lines, and leaves the cursor at the item. Types are parsed where they are used. */
export function readDeclarations(cursor: TokenCursor): Declarations {
  const settings: Record<string, unknown> = {};
  const spots: Record<string, Token> = {};
  const types = new Map<string, Declared>();
  while (seesDeclaration(cursor)) {
    const [keyword, name] = [cursor.next(), cursor.next(), cursor.next()];
    if (keyword.text === 'set') {
      const spot = cursor.peek();
      readSetting(cursor, name, settings);
      spots[name.text] = spot;
      continue;
    }
    if (isBuiltIn(name) || isNumeral(name))
      fail(name, `${name.text} is ${isNumeral(name) ? 'a number' : 'a built-in type'}; choose another name`);
    if (types.has(name.text)) fail(name, `the type ${name.text} is already declared; rename one`);
    const start = cursor.position;
    // The branches of a switch, or the fields of `bits`, may open on the next line.
    const goesOn = (): boolean =>
      cursor.sees('{') && /^(?:bits(?: [bl]e)?|switch ?\(.*\))$/i.test(cursor.textFrom(start));
    do cursor.position += cursor.past(0);
    while (!cursor.done && !cursor.sees(',') && (!cursor.peek().startsLine || goesOn()));
    types.set(name.text, { name, start, end: cursor.position });
    cursor.accept(',');
  }
  if (!types.has(cursor.peek().text)) refuseWithoutEquals(cursor);
  return { settings, spots, types };
}
