import { Fault, within } from '../../bytes/fault.js';
import { counted } from '../../errors.js';
import type { Order } from '../../kernels/types.js';
import { SUSPENDED } from '../progress.js';
import type { AnyNode } from '../tree.js';
import type { Steps } from '../values.js';
import { ANY_TYPES, anyElement, type Described, describe, elementCount } from './any-values.js';
import { countedReader } from './array-read.js';
import { listWriter } from './array-write.js';
import type { Kind } from './kind.js';
import { varying } from './measure.js';

// `any` is stored by users, so its bytes never change:
//   [type code: u8] [rank: u8] [one u32 a dimension] [the elements, row by row]

function anyNode(order: Order): AnyNode {
  return { kind: 'any', order, ...varying(2) };
}

export const anyKind: Kind<AnyNode> = {
  named: (name, { order }) => (name === 'any' ? anyNode(order) : undefined),
  name: (_, outer) => `any${outer}`,
  shape: (node) => ({ kind: 'any', node, nullable: false, order: node.order }),
  read({ order }, compiler) {
    const readDimension = compiler.reader(anyElement('u32', order));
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
  },
  write({ order }, compiler) {
    const writeDimension = compiler.writer(anyElement('u32', order));
    return (sink, value) => {
      const state = sink.resume<Described | Steps<Described>>() ?? describe(value, compiler.elementsOf);
      const described = 'type' in state ? state : sink.advance(state);
      if (described === SUSPENDED) return described;
      const { type, shape, values } = described;
      if (described !== state) {
        sink.put(Uint8Array.of(ANY_TYPES.indexOf(type) + 1, shape.length));
        for (const length of shape) writeDimension(sink, length);
      }
      const write = listWriter(anyElement(type, order), compiler, (_, length) => {
        if (length === elementCount(shape)) return;
        const has = `has ${counted(length, 'element')}`;
        throw new Fault('BAD_VALUE', `${has}, but the shape asks for ${elementCount(shape)}; make them agree`);
      });
      try {
        return write(sink, values) === SUSPENDED ? sink.suspend(described) : undefined;
      } catch (thrown) {
        throw within(thrown, 'values');
      }
    };
  },
  skip: () => (sink) => sink.take(2),
  plan: () => ({ op: 'general' }),
};
