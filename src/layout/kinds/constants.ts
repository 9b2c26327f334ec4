import { Fault, shown } from '../../bytes/fault.js';
import { fromHex } from '../../bytes/hex.js';
import type { Key } from '../expr/tree.js';
import type { LeafShape } from '../shape.js';
import type { Constant } from '../tree.js';
import { bareValue } from '../values.js';

function spelled(key: Key | null): string {
  const isWhole = key !== null && typeof key !== 'string' && Number.isInteger(Number(key)) && key > 9;
  return isWhole ? `${key} (0x${key.toString(16)})` : shown(key);
}

/** Throws where a value is not the field's constant. A decoded one comes with its offset. */
export function constantChecker(shape: LeafShape, constant: Constant): (value: unknown, offset?: number) => void {
  const expected = shape.keyOf(constant);
  const bytes = shape.kind === 'bytes' ? fromHex(expected as string) : undefined;
  const isSameBytes = (value: unknown): boolean =>
    value instanceof Uint8Array && value.length === bytes?.length && bytes.every((byte, at) => byte === value[at]);
  return (given, offset) => {
    if ((given === expected && typeof given === 'number' && given !== 0) || isSameBytes(given)) return;
    const value = bareValue(given);
    const actual = value === null && shape.nullable ? null : shape.keyOf(value);
    if (Object.is(actual, expected)) return;
    const where = offset === undefined ? '' : `at offset ${offset} `;
    const advice = offset === undefined ? 'leave it out' : 'check skip, order and the layout';
    const predicate = (): string => `${where}is ${spelled(actual)}, but must be ${spelled(expected)}; ${advice}`;
    throw new Fault('BAD_VALUE', predicate, offset).asMismatch();
  };
}
