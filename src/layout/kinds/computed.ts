import { Fault, shown } from '../../bytes/fault.js';
import { toBit, toFloat } from '../../bytes/numbers.js';
import { fixedType } from '../../bytes/scalars.js';
import type { Formula, Key } from '../expr/tree.js';
import { F64 } from '../mapping/mapper.js';
import { SUSPENDED } from '../progress.js';
import type { LeafShape, NumberShape } from '../shape.js';
import type { ComputedNode } from '../tree.js';
import { type Kind, UNKNOWN } from './kind.js';
import { sized, withFormulas } from './measure.js';
import { scalarNode } from './scalar.js';
import { toText } from './text.js';

export function computedNode(formula: Formula, unit?: string): ComputedNode {
  return { kind: 'computed', formula, unit, ...withFormulas(sized(0), formula) };
}

function resultOf({ formula }: ComputedNode, key: Key | null, offset?: number): unknown {
  const { kind } = formula.expression.type;
  if (typeof key !== 'bigint') return kind === 'bool' && key !== null ? key !== 0 : key;
  if (kind === 'float') return Number(key);
  const what = `is ${shown(key)}, beyond the 2^53 that a computed field holds exactly; divide it, or take fewer bits`;
  throw new Fault('OUT_OF_RANGE', offset === undefined ? what : `at offset ${offset} ${what}`, offset);
}

export const computedKind: Kind<ComputedNode> = {
  name: ({ formula }) => `= ${formula.text}`,
  shape(node, shapeOf) {
    const { kind, nullable } = node.formula.expression.type;
    const common = { node, nullable, unit: node.unit };
    if (kind === 'text') return { kind, ...common, encoding: 'utf8', keyOf: toText };
    if (kind !== 'bool') {
      return {
        kind: 'number',
        ...common,
        type: F64,
        isWhole: kind === 'integer',
        keyOf: (value) => toFloat(value, F64),
      };
    }
    const { type, range } = shapeOf(scalarNode(fixedType('bool', 1, 'le'))) as NumberShape;
    return { kind: 'number', ...common, type, range, keyOf: toBit };
  },
  read(node, compiler) {
    const evaluate = compiler.evaluator(node.formula);
    return (cursor) => {
      const key = evaluate(cursor);
      return key === SUSPENDED ? key : resultOf(node, key, cursor.offset);
    };
  },
  write(node, compiler) {
    const evaluate = compiler.evaluator(node.formula);
    const shape = compiler.shapeOf(node) as LeafShape;
    return (sink, given): undefined => {
      const key = evaluate(sink);
      const stated =
        given === undefined || given === null ? given : Number.isNaN(given) ? Number.NaN : shape.keyOf(given);
      sink.derived = key !== UNKNOWN ? key : stated === undefined ? sink.unknown : stated;
      if (key === UNKNOWN) return;
      const value = resultOf(node, key);
      const own = typeof key === 'bigint' ? value : key;
      // Columns have NaN for null.
      if (stated === undefined || stated === own || Object.is(stated ?? Number.NaN, own ?? Number.NaN)) return;
      throw new Fault('BAD_VALUE', `is ${shown(given)}, but ${node.formula.text} is ${shown(value)}; leave it out`);
    };
  },
  plan: ({ formula }, compiler) => ({ op: 'computed', term: compiler.term(formula) }),
};
