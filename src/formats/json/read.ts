import { Numeral, shown } from '../../bytes/fault.js';
import { MAX_MESSAGE, STEP } from '../../bytes/limits.js';
import { Holding, isPauseDue, spend, spendOnBytes } from '../../bytes/meters.js';
import { BytelaneError, quote } from '../../errors.js';
import {
  type Batch,
  finished,
  isFractional,
  type Loose,
  memberNamed,
  type Shape,
  type Steps,
  setField,
} from '../../layout/index.js';
import { badText, type Scanner, TextCursor } from '../text-reader.js';
import { ListBuilder, RecordParser } from './records.js';
import type { Separator } from './template.js';
import { type Mark, placeOf, type Token, Tokens } from './tokens.js';

type Expected = 'list' | 'value' | 'first value' | 'key' | 'first key' | 'colon' | 'comma' | 'line end' | 'nothing';

/** An array or object that is open. */
interface Container {
  /** What the layout has in its place, where that is known. */
  readonly shape: Shape | undefined;
  readonly value: ListBuilder | object;
  key: string;
  keys: number;
  /** What the item cost when this was opened. */
  readonly cost: number;
}

/** `any` has up to 255 dimensions, within 32 levels of layout, in each of 64 types that hold themselves. */
const MAX_DEPTH = 2400;
/** About what a value takes on the heap, in bytes. */
const COST = { atom: 16, numeral: 72, string: 32, container: 64 };
const EMPTY: Uint8Array = new Uint8Array(0);
const WANTED: Readonly<Record<Exclude<Expected, 'comma'>, string>> = {
  list: 'one array of items, such as [1, 2]; for one item a line, use from=ndjson',
  value: 'a value',
  'first value': 'a value or "]"',
  key: 'a field name in double quotes',
  'first key': 'a field name in double quotes, or "}"',
  colon: '":"',
  'line end': 'a line end, as NDJSON has one item a line',
  nothing: 'nothing more after the array; for one item a line, use from=ndjson',
};

/** Reads JSON or NDJSON into items, with exact numbers. Runs of plain records go to the kernel. */
export class JsonScanner implements Scanner<Batch> {
  readonly #item: Shape | undefined;
  readonly #isArray: boolean;
  readonly #maxMessage: number;
  readonly #tokens: Tokens;
  readonly #records: RecordParser | undefined;
  readonly #open: Container[] = [];
  #expected: Expected;
  #items: unknown[] = [];
  #marks: Mark[] = [];
  #itemMark: Mark | undefined;
  /** The memory that the item being read takes. */
  #cost = 0;
  /** The same for the items that have not been handed on, or whose taker is still at work. */
  #costBefore = 0;
  readonly #holding: Holding;

  constructor(item: Shape | undefined, separator: Separator, maxMessage: number, holding = new Holding()) {
    this.#holding = holding;
    this.#item = item;
    this.#isArray = separator === ',';
    this.#maxMessage = maxMessage;
    // A byte may take six characters, as in \u0001.
    this.#tokens = new Tokens(Math.min(6 * maxMessage + 2, 2 ** 28));
    this.#records = item && new RecordParser(item, separator);
    this.#expected = this.#isArray ? 'list' : 'value';
  }

  get held(): number {
    return this.#tokens.held;
  }

  scan(text: Uint8Array, start: TextCursor): Iterable<Batch> {
    this.#tokens.load(text, start, false);
    return this.#read();
  }

  *finish(end: TextCursor): Generator<Batch> {
    this.#tokens.load(EMPTY, end, true);
    yield* this.#read();
    if (this.#open.length === 0 && (!this.#isArray || this.#expected === 'list' || this.#expected === 'nothing'))
      return;
    throw badText(`the JSON ends early: expected ${this.#wanted()}`, end.place);
  }

  *#read(): Generator<Batch> {
    try {
      for (;;) {
        const records = this.#readRun();
        if (records) {
          if (this.#items.length > 0) yield* this.#handOn();
          yield records;
          continue;
        }
        const token = this.#tokens.next();
        if (token === 'more') break;
        this.#accept(token);
        spend(1);
        if (isPauseDue()) yield* this.#handOn();
      }
    } catch (fault) {
      if (this.#items.length > 0) yield* this.#handOn();
      throw fault;
    }
    if (this.#items.length > 0) yield* this.#handOn();
    this.#holding.bytes = this.#cost;
  }

  /** Where a value may start, gives the kernel a try. Returns the items that it read. */
  #readRun(): Batch | undefined {
    if (this.#expected === 'line end' && this.#tokens.passLineEnd()) this.#expected = 'value';
    if (this.#expected !== 'value' && this.#expected !== 'first value') return undefined;
    const top = this.#open.at(-1);
    while (top?.value instanceof ListBuilder && top.value.addRun(this.#tokens)) this.#repack(top, top.value);
    const records = top ? undefined : this.#records?.parse(this.#tokens);
    if (records) this.#expected = 'value';
    return records;
  }

  *#handOn(): Generator<Loose> {
    const [items, marks] = [this.#items, this.#marks];
    [this.#items, this.#marks] = [[], []];
    this.#holding.bytes = this.#costBefore + this.#cost;
    yield { items, placeOf: (index) => placeOf(marks[index]) };
    this.#costBefore = 0;
    this.#holding.bytes = this.#cost;
  }

  #accept(token: Token): void {
    const expected = this.#expected;
    const top = this.#open.at(-1);
    const closer = !top || top.value instanceof ListBuilder ? ']' : '}';
    if (token === closer && (expected === 'comma' || expected === 'first value' || expected === 'first key'))
      this.#close();
    else if (token === ',' && expected === 'comma') this.#expected = closer === ']' ? 'value' : 'key';
    else if (token === ':' && expected === 'colon') this.#expected = 'value';
    else if (token === '[' && expected === 'list') this.#expected = 'first value';
    else if (token === 'string' && top && (expected === 'key' || expected === 'first key')) this.#acceptKey(top);
    else if (expected === 'value' || expected === 'first value') this.#acceptValue(token, top);
    else throw this.#unexpected(token);
  }

  #acceptKey(object: Container): void {
    object.key = this.#tokens.value as string;
    if (Object.hasOwn(object.value, object.key)) {
      const detail = `the field ${quote(object.key)} is given twice; give it once`;
      throw new BytelaneError('BAD_VALUE', detail, placeOf(this.#tokens.mark));
    }
    this.#charge(COST.string + object.key.length);
    // Each time that an object doubles, all its keys move at once.
    if ((++object.keys & (object.keys - 1)) === 0) spend(object.keys);
    this.#expected = 'colon';
  }

  #acceptValue(token: Token, parent: Container | undefined): void {
    if (!parent) this.#itemMark = this.#tokens.mark;
    const { value } = this.#tokens;
    if (token === 'atom' || token === 'string') {
      this.#charge(costOf(value));
      this.#complete(value === null ? this.#nullIn(parent) : value);
      return;
    }
    if (token !== '[' && token !== '{') throw this.#unexpected(token);
    if (this.#open.length === MAX_DEPTH)
      throw this.#tokens.fault(`the JSON is nested more than ${MAX_DEPTH} deep; no layout is`);
    const shape = parent ? shapeWithin(parent) : this.#item;
    const container = token === '{' ? {} : new ListBuilder(shape?.kind === 'list' ? shape.element : undefined);
    this.#charge(COST.container);
    this.#open.push({ shape, value: container, key: '', keys: 0, cost: this.#cost });
    this.#expected = token === '[' ? 'first value' : 'first key';
  }

  /** JavaScript, pandas and polars all write NaN as null. */
  #nullIn(parent: Container | undefined): number | null {
    const shape = parent ? shapeWithin(parent) : this.#item;
    return shape && isFractional(shape) && !shape.nullable ? Number.NaN : null;
  }

  #close(): void {
    const closed = this.#open.pop();
    if (closed) this.#complete(closed.value instanceof ListBuilder ? closed.value.finish() : closed.value);
    else this.#expected = 'nothing';
  }

  #complete(value: unknown): void {
    const parent = this.#open.at(-1);
    this.#expected = parent || this.#isArray ? 'comma' : 'line end';
    if (!parent) {
      this.#items.push(value);
      this.#marks.push(this.#itemMark as Mark);
      this.#costBefore += this.#cost;
      this.#cost = 0;
    } else if (parent.value instanceof ListBuilder) {
      parent.value.add(value);
      if (parent.value.packedBytes > 0) this.#repack(parent, parent.value);
    } else setField(parent.value, parent.key, value);
  }

  /** A packed list costs just its bytes, whatever its elements cost before. */
  #repack(container: Container, list: ListBuilder): void {
    this.#cost = container.cost;
    this.#charge(list.packedBytes);
    if (list.packedBytes > this.#maxMessage) throw this.#tooLarge(`is longer than ${this.#maxMessage} bytes`);
  }

  #charge(cost: number): void {
    this.#cost += cost;
    if (this.#cost > 4 * Math.max(this.#maxMessage, MAX_MESSAGE))
      throw this.#tooLarge('has too many values to hold at once');
  }

  #tooLarge(what: string): BytelaneError {
    return new BytelaneError('TOO_LARGE', `an item ${what}; use smaller items`, placeOf(this.#itemMark as Mark));
  }

  #wanted(): string {
    if (this.#expected !== 'comma') return WANTED[this.#expected];
    const top = this.#open.at(-1);
    return !top || top.value instanceof ListBuilder ? '"," or "]"' : '"," or "}"';
  }

  #unexpected(token: Token): BytelaneError {
    const { value } = this.#tokens;
    // Python's words for these are taken only where a value may stand.
    if (token === 'atom' && typeof value === 'number' && !Number.isFinite(value))
      return this.#tokens.notJson(`${value}`);
    const found = token === 'atom' || token === 'string' ? shown(value) : `"${token}"`;
    return this.#tokens.fault(`found ${found} in the JSON, but expected ${this.#wanted()}`);
  }
}

function costOf(value: unknown): number {
  if (typeof value === 'string') return COST.string + value.length;
  return value instanceof Numeral ? COST.numeral + value.text.length : COST.atom;
}

function shapeWithin({ shape, key }: Container): Shape | undefined {
  const inner =
    shape?.kind === 'list' ? shape.element : shape?.kind === 'record' ? memberNamed(shape, key)?.shape : undefined;
  return inner?.kind === 'repeat' ? inner.target : inner;
}

/** Reads JSON that lies within something else, such as a table's cells. */
export class JsonCells {
  /** The values that it has given. */
  readonly #kept = new Holding();

  /** One value, with exact numbers, for the encoder. */
  *read(bytes: Uint8Array): Steps<unknown> {
    const [cursor, holding] = [new TextCursor(), new Holding()];
    const scanner = new JsonScanner(undefined, '\n', MAX_MESSAGE, holding);
    let [value, count] = [undefined as unknown, 0];
    spend(16);
    for (let at = 0; at <= bytes.length; ) {
      const part = bytes.subarray(at, at + STEP);
      for (const { items } of (part.length > 0
        ? scanner.scan(part, cursor)
        : scanner.finish(cursor)) as Iterable<Loose>) {
        if (count === 0 && items.length > 0) this.#kept.bytes += holding.bytes;
        if (count === 0) [value] = items;
        count += items.length;
        if (items.length === 0 || count > 1) yield;
      }
      cursor.pass(part);
      spendOnBytes(4 * part.length);
      at += part.length || 1;
      if (isPauseDue()) yield;
    }
    if (count === 1) return value;
    throw badText(`expected one JSON value, but found ${count}`, cursor.place);
  }

  /** The values that it has given are no longer kept. */
  letGo(): void {
    this.#kept.bytes = 0;
  }
}

/** One short JSON value. */
export function parseJson(text: string): unknown {
  return finished(new JsonCells().read(new TextEncoder().encode(text)));
}
