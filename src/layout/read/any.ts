import { Fault, within } from '../../bytes/fault.js';
import { ANY_TYPES, anyElement, elementCount } from '../any.js';
import { SUSPENDED } from '../progress.js';
import type { AnyNode } from '../tree.js';
import { countedReader } from './arrays.js';
import type { Read } from './cursor.js';
import type { Compiler } from './index.js';
import { leafReader } from './leaves.js';

export function anyReader({ order }: AnyNode, compiler: Compiler): Read {
  const readDimension = leafReader(anyElement('u32', order));
  let count = 0;
  const readers = ANY_TYPES.map((type) => countedReader(anyElement(type, order), compiler, () => count));
  return (cursor) => {
    const { at, bytes, offset } = cursor;
    if (at + 2 > cursor.end) return cursor.lacking(2);
    const [code, rank] = [bytes[at], bytes[at + 1]];
    if (code < 1 || code > ANY_TYPES.length) {
      const predicate = `at offset ${offset} has the type code ${code}, but those of any are 1 to ${ANY_TYPES.length}`;
      throw new Fault('BAD_VALUE', `${predicate}; check skip and the layout`, offset);
    }
    if (at + 2 + 4 * rank > cursor.end) return cursor.lacking(2 + 4 * rank);
    cursor.at += 2;
    const shape = Array.from({ length: rank }, () => readDimension(cursor) as number);
    count = elementCount(shape);
    try {
      const values = readers[code - 1](cursor);
      if (values !== SUSPENDED) return { type: ANY_TYPES[code - 1], shape, values };
    } catch (thrown) {
      throw within(thrown, 'values');
    }
    cursor.at = at;
    return SUSPENDED;
  };
}
