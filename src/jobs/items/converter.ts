import type { Fault } from '../../bytes/fault.js';
import { STEP } from '../../bytes/limits.js';
import { BytelaneError, type Place } from '../../errors.js';
import type { Fills } from '../../framing/encoder.js';
import {
  type Conversion,
  Cursor,
  conversionOf,
  elementsOf,
  extentsOf,
  type Field,
  filledBy,
  isFilledAt,
  type Move,
  mapOf,
  type Node,
  namedFields,
  offsetOfField,
  Packed,
  type Rule,
  recast,
  type Steps,
  soleField,
} from '../../layout/index.js';
import type { ByteOutput } from '../byte-output.js';
import { ItemEncoder, type Values } from './encoder.js';
import type { Selected, Selection } from './selection.js';
import { type Found, placeIn } from './source.js';

export interface ConverterOptions {
  readonly rule: Rule;
  readonly fields: readonly string[] | undefined;
  readonly selection: Selection;
  readonly maxMessage: number;
  /** The output has the input's framing, because no other was asked for. */
  readonly keepsFraming: boolean;
}

/** The names of the fields that a framing's header is written over. An item that is no struct goes by `whole`. */
function fieldsUnder({ ranges }: Fills, item: Node, whole: string): string[] {
  if (item.kind !== 'struct') return ranges.length > 0 ? [whole] : [];
  const hit = extentsOf(item).filter(({ start, end }) => ranges.some(([from, to]) => start < 8 * to && 8 * from < end));
  return hit.map(({ field }) => field.name);
}

/** With `strip=0` the header is part of the layout. Where `into` leaves it out, the framing would overwrite values. */
function checkHeaderIsKept(from: Node, into: Node, fills: Fills): void {
  if (from.kind !== 'struct') return;
  const header = fieldsUnder(fills, from, '');
  const payload = namedFields(from).filter(({ name }) => !header.includes(name));
  const lost = fieldsUnder(fills, into, soleField(from)?.name ?? '').find((hit) =>
    payload.some(({ name }) => name === hit),
  );
  if (lost === undefined) return;
  const advice = "set reframe=none, or keep the frame's header in into";
  throw new BytelaneError('BAD_OPTION', `the output's framing would write over ${lost}; ${advice}`, { path: lost });
}

/** Items of one layout into another: by the kernels where they can, and otherwise value by value. */
export class ItemConverter {
  readonly #from: Node;
  readonly #into: Node;
  readonly #conversion: Conversion;
  readonly #selection: Selection;
  readonly #output: ByteOutput;
  readonly #encoder: ItemEncoder;
  readonly #moves: readonly Move[] | undefined;

  constructor(from: Node, into: Node, output: ByteOutput, options: ConverterOptions) {
    const { rule, fields, selection, maxMessage } = options;
    if (options.keepsFraming) checkHeaderIsKept(from, into, output.fills);
    const filled = filledBy(into, output.fills);
    const isFilled = (field: Field): boolean => {
      const offset = into.kind === 'struct' ? offsetOfField(into, field) : undefined;
      return isFilledAt(filled, field, offset ?? Number.POSITIVE_INFINITY);
    };
    this.#from = from;
    this.#into = into;
    this.#conversion = conversionOf(from, into, { rule, fields, isFilled });
    this.#selection = selection;
    this.#output = output;
    this.#encoder = new ItemEncoder(into, output, { overflow: rule.overflow, limit: maxMessage, recounts: true });
    this.#moves = into.size && into.size <= Math.min(4 * STEP, maxMessage) ? this.#conversion.moves : undefined;
  }

  *convert(found: Found): Steps {
    for (const chosen of this.#selection.of(found.batch, (index) => placeIn(found, index))) {
      if (chosen) yield* this.#write(found, chosen);
    }
  }

  *#write(found: Found, { batch, indexes: kept }: Selected): Steps {
    const placesFrom =
      (first: number): Values['placeOf'] =>
      (index, fault) =>
        this.#placeOf(found, kept?.[first + index] ?? first + index, fault);
    const { map } = this.#conversion;
    if (!(batch instanceof Packed)) {
      yield* this.#encoder.encode({ values: batch.items, map, placeOf: placesFrom(0) });
      return;
    }
    const done = this.#moves ? yield* this.#recast(this.#moves, batch, placesFrom) : 0;
    if (done === batch.length) return;
    const values = elementsOf(batch.slice(done, batch.length), 0, new Cursor({ keepsStored: true }));
    yield* this.#encoder.encode({ values, map, placeOf: placesFrom(done) });
  }

  /** Returns how many items it wrote. */
  *#recast(moves: readonly Move[], records: Packed, placesFrom: (first: number) => Values['placeOf']): Steps<number> {
    const output = this.#output;
    const size = this.#into.minSize;
    const length = Math.floor((4 * STEP) / size);
    for (let first = 0; first < records.length; first += length) {
      const slice = records.slice(first, first + length);
      const room = slice.length * size;
      const { writer } = output;
      const target = output.isFramed
        ? new Uint8Array(room)
        : writer.reserve(room).subarray(writer.position, writer.position + room);
      const written = recast(moves, slice, target);
      if (output.isFramed) yield* this.#encoder.copy(new Packed(this.#into, target, written), placesFrom(first));
      else writer.advance(written * size);
      if (written < slice.length) return first + written;
      if (!output.isFramed && output.full) yield* output.send();
    }
    return records.length;
  }

  #placeOf(found: Found, index: number, fault: Fault | undefined): Place & { item: number } {
    if (!fault) return placeIn(found, index);
    // The path is the output's. Where just one side wraps its value in a struct, the input's differs by that step.
    const [source, target] = [soleField(this.#from), soleField(this.#into)];
    const inner = target && this.#from.kind !== 'struct' ? fault.steps.slice(1) : fault.steps;
    const steps = source && this.#into.kind !== 'struct' ? [source.name, ...inner] : inner;
    const start = mapOf(this.#from, found.payloads, ...found.itemAt(index)).startOf(steps);
    return { item: found.first + index, offset: found.offsetsAt(index)(start) };
  }
}
