import type { Row } from './values.js';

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

/** Leaves out the fields that are absent. */
export function rowOf(names: readonly string[], values: readonly unknown[]): Row {
  const row: Row = {};
  for (let index = 0; index < names.length; index++) {
    if (values[index] !== undefined) setField(row, names[index], values[index]);
  }
  return row;
}
