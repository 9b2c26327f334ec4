import type { TypedArray } from '../bytes/scalars.js';
import type { Row } from './values.js';

// An object literal is several times quicker than storing each key in turn, so the library generates one for each
// struct. Keys are escaped as JSON. Jobs never generate code, because their layouts come from the network.

export type RowMaker = (values: readonly unknown[]) => Row;

let mayGenerate = true;

/** Undefined where the runtime forbids it, as a content security policy does. */
export function generated<Made>(parameters: string, body: string): Made | undefined {
  if (!mayGenerate) return undefined;
  try {
    return new Function(parameters, body) as Made;
  } catch (refusal) {
    if (!(refusal instanceof EvalError)) throw refusal;
    mayGenerate = false;
    return undefined;
  }
}

/** Makes `__proto__` a field like any other. */
export function setField(row: object, name: string, value: unknown): void {
  if (name === '__proto__')
    Object.defineProperty(row, name, { value, writable: true, enumerable: true, configurable: true });
  else (row as Record<string, unknown>)[name] = value;
}

/** Never gives what every object inherits, such as `constructor`. */
export function getField(row: object, name: string): unknown {
  const value = (row as Record<string, unknown>)[name];
  return (typeof value === 'function' || name === '__proto__') && !Object.hasOwn(row, name) ? undefined : value;
}

function literal(names: readonly string[], valueAt: (index: number) => string): string {
  const key = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  return `{${names.map((name, index) => `${key(name)}:${valueAt(index)}`)}}`;
}

/** Leaves out the fields that are absent. */
export function plainRowMaker(names: readonly string[]): RowMaker {
  return (values) => {
    const row: Row = {};
    for (let index = 0; index < names.length; index++) {
      if (values[index] !== undefined) setField(row, names[index], values[index]);
    }
    return row;
  };
}

export function rowMaker(names: readonly string[]): RowMaker {
  return (
    generated<RowMaker>('values', `return ${literal(names, (index) => `values[${index}]`)}`) ?? plainRowMaker(names)
  );
}

export type RowsMaker = (columns: readonly (TypedArray | unknown[])[], length: number) => Row[];

/** Makes rows from one column a field. */
export function rowsMaker(names: readonly string[]): RowsMaker {
  const body = `
    const [${names.map((_, index) => `column${index}`)}] = columns, rows = new Array(length);
    for (let at = 0; at < length; at++) rows[at] = ${literal(names, (index) => `column${index}[at]`)};
    return rows;`;
  const makeRow = plainRowMaker(names);
  return (
    generated<RowsMaker>('columns, length', body) ??
    ((columns, length) => Array.from({ length }, (_, at) => makeRow(columns.map((column) => column[at]))))
  );
}
