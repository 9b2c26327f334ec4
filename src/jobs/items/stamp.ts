import { BytelaneError, quote } from '../../errors.js';
import {
  type Batch,
  isRow,
  type Member,
  memberNamed,
  Packed,
  parseLayout,
  type RecordShape,
  type Shape,
  shapeOf,
  structNode,
  timeText,
} from '../../layout/index.js';

const SIZE = 8;
const MICROSECONDS = { decimals: 6, epochDay: 0 };

function member(name: string, shape: Shape, offset: number | null): Member {
  return { name, key: name, shape, offset, isOptional: false, isDerived: false, isShared: false };
}

/**
 * Gives items their time of arrival as a first field. An item without fields becomes the field `value`. Plain items
 * stay in bytes, with the time behind each, so that their own fields keep their offsets.
 */
export class Stamp {
  readonly shape: RecordShape;
  readonly #name: string;
  readonly #isRow: boolean;

  /** Throws BAD_OPTION. */
  constructor(item: Shape, name: string) {
    if (!/^(?!(?:true|false|_)$)[a-z_]\w*$/i.test(name)) {
      throw new BytelaneError('BAD_OPTION', `stamp must be a name for the new field, such as at, not ${quote(name)}`);
    }
    if (isRow(item) ? memberNamed(item, name) : name === 'value') {
      throw new BytelaneError('BAD_OPTION', `the item has a field ${name} already; give stamp another name`);
    }
    const { isPlain, minSize } = item.node;
    const members = [
      member(name, shapeOf(parseLayout('i64le time(us)')), isPlain ? minSize : null),
      ...(isRow(item) ? item.members : [member('value', item, isPlain ? 0 : null)]),
    ];
    const fields = members.map(({ name, shape, offset }) => ({ name, node: shape.node, offset: offset as number }));
    const node = isPlain ? structNode(fields, { size: minSize + SIZE }) : item.node;
    this.shape = { kind: 'record', node, nullable: false, members, tuple: false };
    this.#name = name;
    this.#isRow = isRow(item);
  }

  /** `time` is in microseconds since 1970. */
  put(batch: Batch, time: number): Batch {
    if (!(batch instanceof Packed)) {
      const [name, text] = [this.#name, timeText(time, MICROSECONDS)];
      return {
        items: batch.items.map((value) => ({ [name]: text, ...(this.#isRow ? (value as object) : { value }) })),
      };
    }
    const size = batch.element.minSize;
    const bytes = new Uint8Array(batch.length * (size + SIZE));
    const [view, count] = [new DataView(bytes.buffer), BigInt(time)];
    for (let index = 0, at = 0; index < batch.length; index++, at += size + SIZE) {
      bytes.set(batch.bytes.subarray(index * size, (index + 1) * size), at);
      view.setBigInt64(at + size, count, true);
    }
    return new Packed(this.shape.node, bytes, batch.length);
  }
}
