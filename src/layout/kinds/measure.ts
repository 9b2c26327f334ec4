import type { Formula } from '../expr/tree.js';
import type { ArrayNode, Marker, Measure } from '../tree.js';

// Nodes are only measured when they are made. Each syntax checks its own input, as only it knows the line and column.

/** Of a leaf with a fixed size. */
export function sized(size: number, align = 1): Measure {
  return { size, minSize: size, align, startAlign: align, open: false, needsEnd: false, isPlain: true, weight: 1 };
}

/** Of a leaf whose size depends on the data. */
export function varying(minSize: number): Measure {
  return { ...sized(minSize), size: null, isPlain: false };
}

export function measureOf({
  size,
  minSize,
  align,
  startAlign,
  open,
  needsEnd,
  isPlain,
  weight,
  run,
}: Measure): Measure {
  return { size, minSize, align, startAlign, open, needsEnd, isPlain, weight, run };
}

/** Of a member of a run of bit fields. */
export function inRun(shift: number, width: number): Measure {
  return { ...sized(Math.floor((shift + width) / 8)), run: { shift, width } };
}

/** For a node that also works these expressions out. */
export function withFormulas(measure: Measure, ...formulas: readonly (Formula | undefined)[]): Measure {
  return {
    ...measureOf(measure),
    isPlain: false,
    needsEnd: measure.needsEnd || formulas.some((formula) => formula?.needsEnd),
    weight: formulas.reduce((sum, formula) => sum + (formula?.weight ?? 0), measure.weight),
  };
}

export function alignUp(offset: number, align: number): number {
  return align === 1 ? offset : Math.ceil(offset / align) * align;
}

/** The bytes that a fixed-size node touches. */
export function spanOf({ run, minSize }: Measure): number {
  return run ? Math.ceil((run.shift + run.width) / 8) : minSize;
}

/** The size of a node whose values can stay in bytes, and so take the bulk path; otherwise 0. */
export function strideOf({ isPlain, minSize }: Measure): number {
  return isPlain ? minSize : 0;
}

/** What its elements move on to. Those of an array of a fixed size lie end to end, even where `@` has misaligned it. */
export function elementAlign({ size, element }: ArrayNode): number {
  return size === null ? element.startAlign : 1;
}

/** Of so many elements, code units or bytes. */
export function repeated(element: Measure, count: ArrayNode['count'] | Marker): Measure {
  const own = { ...measureOf(element), run: undefined };
  const unknown = { ...own, size: null, minSize: 0, isPlain: false, weight: 1 };
  switch (count.kind) {
    case 'fixed': {
      const size = count.value === 0 ? 0 : element.size === null ? null : element.size * count.value;
      const weight = Math.max(1, count.value * element.weight);
      return { ...own, size, minSize: element.minSize * count.value, weight };
    }
    case 'prefix': {
      const { minSize, align } = count.node;
      return { ...unknown, minSize, align: Math.max(element.align, align), startAlign: align };
    }
    case 'formula':
      return withFormulas(
        { ...unknown, open: element.open || count.formula.expression.op === 'remaining' },
        count.formula,
      );
    case 'until':
      return withFormulas({ ...unknown, minSize: element.minSize }, count.condition);
    case 'marker':
      return { ...unknown, minSize: count.bytes.length };
    case 'rest':
      return { ...unknown, open: true, needsEnd: true };
  }
}
