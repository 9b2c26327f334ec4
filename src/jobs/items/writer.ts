import { BytelaneError, didYouMean, quote } from '../../errors.js';
import type { Limits, ValueSpelling, ValueWriter } from '../../formats/types.js';
import { projection } from '../../layout/parts.js';
import { type Node, namedFields } from '../../layout/tree.js';
import { type Batch, lengthOf, Packed } from '../../layout/values.js';
import { compileWhere, selected } from '../../layout/where.js';
import type { PieceOutput } from '../output.js';

export interface Selection {
  readonly where?: string;
  readonly pick?: string;
}

export function namesIn(list: string): string[] {
  return list.split(',').map((name) => name.trim());
}

function picked(item: Node, pick: string): Node {
  const refuse = (reason: string): never => {
    throw new BytelaneError('BAD_OPTION', `pick ${reason}`);
  };
  if (item.kind !== 'struct' || item.tuple) return refuse('needs a layout with named fields; leave it out');
  const all = namedFields(item);
  const names = all.map(({ name }) => name);
  const fields = namesIn(pick).map((name, index, asked) => {
    if (asked.indexOf(name) < index) refuse(`names ${quote(name)} twice; name it once`);
    const advice = (): string => didYouMean(name, names) || `; it has ${names.slice(0, 12).join(', ')}`;
    return (
      all[names.indexOf(name)] ?? refuse(`names ${quote(name)}, which is no top-level field of the layout${advice()}`)
    );
  });
  return projection(item, fields);
}

/** The second half of `decode`: items through `where` and `pick` into a spelling. */
export class ItemWriter {
  readonly #shown: Node;
  readonly #keep: ((batch: Batch) => number[]) | undefined;
  readonly #writer: ValueWriter;
  #hasBegun = false;

  constructor(item: Node, { where, pick }: Selection, spelling: ValueSpelling, output: PieceOutput, limits: Limits) {
    this.#shown = pick === undefined ? item : picked(item, pick);
    this.#keep = where === undefined ? undefined : compileWhere(item, where);
    this.#writer = spelling.writer(this.#shown, output, limits);
  }

  get held(): number {
    return this.#writer.held ?? 0;
  }

  /** Writes what precedes the first item, once. The other methods call it themselves. */
  begin(): void {
    if (!this.#hasBegun) this.#writer.begin?.();
    this.#hasBegun = true;
  }

  write(all: Batch): Iterable<void> {
    const batch = this.#keep ? selected(all, this.#keep(all)) : all;
    if (lengthOf(batch) === 0) return [];
    this.begin();
    const isProjected = batch instanceof Packed && batch.element !== this.#shown;
    return this.#writer.write(isProjected ? new Packed(this.#shown, batch.bytes, batch.length) : batch);
  }

  flush(): Iterable<void> {
    return this.#writer.flush?.() ?? [];
  }

  end(): Iterable<void> {
    this.begin();
    return this.#writer.end?.() ?? [];
  }
}
