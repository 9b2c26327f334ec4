import type { TypedArray } from '../bytes/scalars.js';
import type { Value } from '../layout/index.js';

/** One entry for each item: a typed array where that is a number, and otherwise a list. */
export type Column = TypedArray | Value[];

/** Some items: a column for each field of a struct, or one column where the item is no struct. */
export type Values = Column | { [field: string]: Column };

/** What can be encoded: `Values`, or a list of items. */
export type Encodable<Shape = Record<string, unknown>> =
  TypedArray | readonly unknown[] | { readonly [Field in keyof Shape]: TypedArray | readonly unknown[] };
