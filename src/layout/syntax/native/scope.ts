import { shapeOf } from '../../describe.js';
import { type Head, memberHeads, type Names } from '../../expr/paths.js';
import type { Reference, Variable } from '../../expr/tree.js';
import { isLeaf } from '../../shape.js';
import { type Field, type Holder, innerOf, type Node } from '../../tree.js';

/** The fields of an open struct, or what an `until` sees of its element. Each has its position, to tell which are earlier. */
type Frame = Map<string, Found>;

interface Found extends Head {
  readonly holder: Holder;
  readonly position: number;
}

/** The frames at some point, and how many names each had then. */
export type View = readonly (readonly [Frame, number])[];

/** A name in an expression, and the fields that it stands for. In a type that holds itself, there may be several. */
interface Use {
  readonly name: string;
  readonly reference: Reference;
  readonly heads: Found[];
}

/** Collects the uses within a named type of fields outside it. */
export interface Boundary {
  readonly frames: number;
  readonly uses: Use[];
}

/** What all parts of one layout share. */
export interface Tally {
  slots: number;
  /** Throws once parsing has taken too much work. */
  spend(work: number): void;
}

/** A type that holds itself has a scope of its own, so a path into it is followed through its value. */
function withinWrappers(node: Node): Node {
  const inner = node.kind === 'named' ? undefined : innerOf(node);
  return inner ? withinWrappers(inner) : node;
}

/** Finds the earlier fields that expressions name, and gives those a variable to put their values in. */
export class Scope implements Names {
  readonly boundaries: Boundary[] = [];
  readonly #frames: Frame[] = [];
  readonly #variables = new Map<Holder, Map<string, Variable>>();
  readonly #tally: Tally;

  constructor(tally: Tally) {
    this.#tally = tally;
  }

  variable(): Variable {
    return { slot: this.#tally.slots++ };
  }

  /** Runs `parse` with a frame for a struct's fields, or for the element before an `until`. */
  within<Result>(parse: () => Result, element?: Holder): Result {
    const frame: Frame = new Map();
    for (const [name, head] of element ? memberHeads(shapeOf(element.node)) : []) {
      frame.set(name, { ...head, holder: element as Holder, position: frame.size });
    }
    this.#tally.spend(frame.size);
    this.#frames.push(frame);
    try {
      return parse();
    } finally {
      this.#frames.pop();
    }
  }

  declare(field: Field): void {
    const frame = this.#frames[this.#frames.length - 1];
    const head = { shape: shapeOf(field.node), isOptional: field.condition !== undefined, steps: [] };
    frame.set(field.name, { ...head, holder: field, position: frame.size });
  }

  /** Whether the innermost struct has such a field. */
  owns(name: string): boolean {
    return this.#frames[this.#frames.length - 1].has(name);
  }

  find(name: string): Found | undefined {
    return this.#frames.findLast((frame) => frame.has(name))?.get(name);
  }

  all(): string[] {
    return this.#frames.flatMap((frame) => [...frame.keys()]);
  }

  spend(work: number): void {
    this.#tally.spend(work);
  }

  bind(name: string, unbound: Omit<Reference, 'variable'>): Reference {
    const head = this.find(name) as Found;
    const known = this.#variables.get(head.holder) ?? new Map<string, Variable>();
    const key = JSON.stringify([
      unbound.use === 'key',
      unbound.steps.map((step) => (typeof step === 'string' ? step : 0)),
    ]);
    const reference = { ...unbound, variable: known.get(key) ?? this.variable() };
    if (!known.has(key)) this.#attachTo(head, reference);
    this.#variables.set(head.holder, known.set(key, reference.variable));
    const use = { name, reference, heads: [head] };
    const level = this.#frames.findLastIndex((frame) => frame.has(name));
    for (const { frames, uses } of this.boundaries) if (level < frames) uses.push(use);
    return reference;
  }

  boundary(): Boundary {
    return { frames: this.#frames.length, uses: [] };
  }

  view(): View {
    return this.#frames.map((frame) => [frame, frame.size]);
  }

  /** Where a type is used within itself, a name in it may stand for a nearer field. Both then set one variable. */
  rebind({ uses }: Boundary, view: View): void {
    this.#tally.spend(uses.length);
    for (const { name, reference, heads } of uses) {
      const [frame] = view.findLast(([each, size]) => (each.get(name)?.position ?? size) < size) ?? [];
      const head = frame?.get(name) as Found;
      if (heads.some(({ holder }) => holder === head.holder)) continue;
      if (heads.push(head) === 2) {
        reference.variable = { ...reference.variable, ...this.variable() };
        this.#attachTo(heads[0], reference);
      }
      this.#attachTo(head, reference);
    }
  }

  #attachTo({ holder }: Found, reference: Reference): void {
    this.#attach(holder, reference, 0);
    if (holder.bindings?.at(-1)?.variable === reference.variable) return;
    holder.resets ??= [];
    holder.resets.push(reference.variable);
  }

  /** Follows the path as far as fields and branches lead, so that most variables need only a key. */
  #attach(holder: Holder, reference: Reference, taken: number): void {
    const { steps, use, variable } = reference;
    const node = withinWrappers(holder.node);
    const shape = shapeOf(holder.node);
    this.#tally.spend(node.kind === 'struct' ? 1 + (node.fields.length >> 4) : 1);
    if (node.kind === 'switch') {
      for (const branch of node.branches) this.#attach(branch, reference, taken);
    } else if (node.kind === 'struct' && typeof steps[taken] === 'string') {
      const field = node.fields.find(({ name }) => name === steps[taken]);
      if (field) this.#attach(field, reference, taken + 1);
    } else if (!isLeaf(shape) || taken === steps.length) {
      holder.bindings ??= [];
      holder.bindings.push({ variable, stepsLeft: isLeaf(shape) && use === 'key' ? undefined : steps.length - taken });
    }
  }
}
