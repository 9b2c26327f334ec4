import { Fault } from '../../bytes/fault.js';
import { parseScalar } from '../../bytes/scalars.js';
import { F64, Mapper } from '../mapping/mapper.js';
import { TIME_UNITS } from '../mapping/time.js';
import { SUSPENDED } from '../progress.js';
import type { NumberShape } from '../shape.js';
import type { MappedNode, Mapping } from '../tree.js';
import { bareValue, Stored } from '../values.js';
import type { Kind, ShapeOf } from './kind.js';
import { measureOf } from './measure.js';
import { scalarNode } from './scalar.js';

/** A number with more steps in its mapping. */
export function mappedNode(node: MappedNode | MappedNode['base'], mapping: Mapping): MappedNode {
  return node.kind === 'mapped'
    ? { ...node, ...mapping }
    : { kind: 'mapped', base: node, ...mapping, ...measureOf(node) };
}

export function enumNode(base: MappedNode | MappedNode['base'], names: ReadonlyMap<string, bigint>): MappedNode {
  return mappedNode(base, { names });
}

export function mapperOf(node: MappedNode, shapeOf: ShapeOf): Mapper {
  return new Mapper(node, shapeOf(node.base) as NumberShape);
}

/** Whether its value may not tell what was stored. */
function losesBits({ coding, scale, none }: Mapping): boolean {
  return coding !== undefined || scale !== undefined || none !== undefined;
}

export const mappedKind: Kind<MappedNode> = {
  named(name, { order, pack }) {
    const [, coding, bits, suffix] = /^(sm|bcd)(\d\d?)([a-z]*)$/.exec(name) ?? [];
    const type = Number(bits) <= 64 ? parseScalar(`u${bits}${suffix}`, order) : undefined;
    return type && mappedNode(scalarNode(type, pack), { coding: coding as Mapping['coding'] });
  },
  name({ base, coding, scale, time }, outer, nameOf) {
    const stored = nameOf(base, outer);
    const modifier = time ? ` time(${TIME_UNITS[time.decimals / 3]})` : scale ? ` ${scale.text}` : '';
    return (coding ? coding + stored.slice(1) : stored) + modifier;
  },
  shape(node, shapeOf) {
    const { names, scale, time, unit, none } = node;
    const base = shapeOf(node.base) as NumberShape;
    const mapper = mapperOf(node, shapeOf);
    const signed = node.coding === 'sm' ? parseScalar(`i${base.type.name.slice(1)}`, 'le') : undefined;
    return {
      kind: 'number',
      node,
      nullable: none !== undefined,
      unit,
      type: scale ? F64 : (signed ?? base.type),
      range: scale ? undefined : mapper.range,
      lane: losesBits(node) ? undefined : base.lane,
      names: names && new Map([...names].map(([name, raw]) => [name, mapper.numberOf(raw)])),
      time,
      keyOf(value, overflow) {
        const raw = mapper.rawOf(value, overflow);
        return raw === null ? null : mapper.numberOf(raw);
      },
    };
  },
  read(node, compiler) {
    const read = compiler.reader(node.base);
    const mapper = mapperOf(node, compiler.shapeOf);
    return (cursor) => {
      const { at } = cursor;
      const stored = read(cursor);
      if (stored === SUSPENDED) return stored;
      const value = mapper.valueOf((cursor.keepsStored ? bareValue(stored) : stored) as number);
      if (value !== undefined) return cursor.keepsStored ? new Stored(value, stored) : value;
      const offset = cursor.offsetOf(at);
      const what = `is 0x${(stored as number).toString(16)}, which has a digit above 9`;
      throw new Fault('BAD_VALUE', `at offset ${offset} ${what}; check the layout, or give it a null value`, offset);
    };
  },
  write(node, compiler) {
    const write = compiler.writer(node.base);
    const mapper = mapperOf(node, compiler.shapeOf);
    return (sink, value) =>
      write(sink, value instanceof Stored ? value.stored : mapper.storedOf(mapper.rawOf(value, sink.overflow)));
  },
  isAlwaysValid: ({ base, coding }) => base.kind !== 'numeral' && coding !== 'bcd',
  skip: ({ base }, compiler) => compiler.skipper(base),
  plan({ base, none, coding, names, scale, time }, compiler) {
    const stored = compiler.part(base);
    return stored.op === 'number' ? { ...stored, mapping: { none, coding, names, scale, time } } : stored;
  },
};
