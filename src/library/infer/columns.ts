import type { Columns, Value } from '../../layout/index.js';
import type { Computed } from './computed.js';
import type {
  IsComputed,
  IsOptional,
  NameOf,
  NumberBase,
  Parts,
  PartsOf,
  RecordBase,
  Shown,
  TypeIn,
} from './grammar.js';
import type { IntegerIn, Numeric } from './numbers.js';
import type { Mark, Pair, Split } from './tokens.js';
import type { Flat, ValueOf } from './values.js';

type Constant =
  | Numeric
  | Mark
  | Pair
  | `${'(' | ')' | ','}${string}`
  | ('abs' | 'min' | 'max' | 'floor' | 'ceil' | 'round' | 'popcount' | 'scale10');

/** Whether a count is the same for every item; both, where it is arithmetic on numbers alone. */
type IsFixed<Count> = [IntegerIn<Count>] extends [never]
  ? Split<Count, ' '> extends [Constant, ...Constant[]]
    ? boolean
    : false
  : true;

type AreFixed<Counts> = Counts extends [infer First, ...infer Rest]
  ? IsFixed<First> extends infer Is
    ? Is extends true
      ? AreFixed<Rest>
      : false
    : never
  : true;

/** The typed array that holds such a column; never where it is a list. A missing number is NaN. */
export type Numbers<Base, Traits, Missing> = Base extends 'bool'
  ? [Missing] extends [never]
    ? Uint8Array
    : Float64Array
  : Base extends NumberBase<infer List>
    ? 'scale' extends Traits
      ? Float64Array
      : List extends bigint[]
        ? never
        : [Missing] extends [never]
          ? List
          : Float64Array
    : never;

type Listed<Item, Absent> = (Item | Absent)[];

/** `Absent` is null where the value, or a struct around it, may be left out. A struct within itself is a list. */
type ColumnOf<Type, Scope, Absent, Around = never> =
  PartsOf<Type, Scope> extends Parts<infer Base, infer Counts, infer Traits>
    ? [Base, Counts] extends [RecordBase<(infer Entries)[]>, []]
      ? Base extends Around
        ? Listed<ValueOf<Type, Scope>, Absent>
        : TableOf<Shown<Entries>, Scope | Entries, Absent, Around | Base>
      : AreFixed<Counts> extends infer Is
        ? [Numbers<Base, Traits, Absent | Extract<Traits, 'null'>>] extends [never]
          ? Listed<ValueOf<Type, Scope>, Absent>
          : Is extends true
            ? Numbers<Base, Traits, Absent | Extract<Traits, 'null'>>
            : Listed<ValueOf<Type, Scope>, Absent>
        : never
    : Columns[string];

type ComputedColumn<Item, Absent> = [Item] extends [number | null]
  ? Float64Array
  : [Item] extends [boolean | null]
    ? Numbers<'bool', never, Absent | Extract<Item, null>>
    : [Item] extends [string | null]
      ? Listed<Item, Absent>
      : Float64Array | Uint8Array | Listed<Value, null>;

type AbsentIf<Entry, Scope, Absent> = true extends IsOptional<Entry, Scope> ? null : Absent;

type TableOf<Fields, Scope, Absent, Around> = Flat<{
  [Entry in Fields & string as NameOf<Entry>]: IsComputed<Entry> extends true
    ? ComputedColumn<Computed<Entry, Scope>, AbsentIf<Entry, Scope, Absent>>
    : ColumnOf<TypeIn<Entry>, Scope, AbsentIf<Entry, Scope, Absent>, Around>;
}>;

export type ColumnsOf<Type, Scope> =
  PartsOf<Type, Scope> extends Parts<infer Base, infer Counts>
    ? [Base, Counts] extends [RecordBase, []]
      ? ColumnOf<Type, Scope, never>
      : { value: ColumnOf<Type, Scope, never> }
    : Columns;
