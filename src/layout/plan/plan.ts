import type { Checksum } from '../../bytes/checksums/index.js';
import type { FixedType, VarintType } from '../../bytes/scalars.js';
import type { Encoding } from '../../bytes/text.js';
import type { Label, Linear, Operation, Reference, ValueType } from '../expr/tree.js';
import type { Shape } from '../shape.js';
import type { BitOrder, Constant, Mapping, NumeralNode } from '../tree.js';

/**
 * What the fast paths do with a layout, as data. They know one way to fail: at a `general` part, and at anything wrong
 * or unusual, they give up the whole item. The general path then reads or writes it, and words any error.
 */
export interface Plan {
  readonly item: Part;
  /** What expressions take from each slot of the scope. */
  readonly uses: ReadonlyMap<number, ReadonlySet<Use>>;
}

/** What a part does. Sizes and offsets are in bytes, but within a `stream` in bits. */
export type Action =
  | NumberAction
  | ComputedAction
  | RunAction
  | ListAction
  | RecordAction
  | ChoiceAction
  | RegionAction
  | PaddedAction
  | CheckAction
  | StreamAction
  | ShiftedAction
  | { readonly op: 'general' };

export type Part<Own extends Action = Action> = Own & {
  /** Of its value. Its `node` is the one that the part was made from. */
  readonly shape: Shape;
  /** How far it moves the place; null where that depends on the data. */
  readonly size: number | null;
  /** Whatever holds it first moves on to a multiple of this, counted from the item's start. */
  readonly align: number;
};

export type Storage =
  | { readonly as: 'fixed'; readonly type: FixedType }
  | { readonly as: 'varint'; readonly type: VarintType }
  | { readonly as: NumeralNode['notation']; readonly length: number }
  | {
      readonly as: 'bits';
      readonly kind: 'uint' | 'int' | 'bool';
      readonly width: number;
      readonly order: BitOrder;
      /** The bits of its first byte that lie before it; 0 within a stream. */
      readonly shift: number;
    };

export interface NumberAction {
  readonly op: 'number';
  readonly storage: Storage;
  /** Empty where the value is the stored number. */
  readonly mapping: Mapping;
}

export interface ComputedAction {
  readonly op: 'computed';
  readonly term: Term;
}

/** How many elements or bytes there are. */
export type Extent =
  | { readonly by: 'fixed'; readonly count: number }
  | { readonly by: 'prefix'; readonly prefix: Part }
  | { readonly by: 'rest' }
  | {
      readonly by: 'term';
      readonly term: Term;
      /** For writing: the count is `(slot × times + plus) / over`, so the slot's field can be worked out. */
      readonly linear?: Omit<Linear, 'field'> & { readonly slot: number };
    };

/** Text, or without an encoding bytes. Text of a fixed length ends at a NUL, and then loses any `fill` at its end. */
export interface RunAction {
  readonly op: 'run';
  readonly extent: Extent | { readonly by: 'marker'; readonly marker: Uint8Array };
  readonly encoding?: Exclude<Encoding, 'utf16'>;
  readonly fill?: string;
}

/** A part whose value expressions may use. */
export interface Holding {
  readonly part: Part;
  /** These take its key, length or set bits, as `Plan.uses` says. */
  readonly slots: readonly number[];
  /** Parts of it set these, which are null until then. */
  readonly resets: readonly number[];
}

export interface ListAction {
  readonly op: 'list';
  readonly element: Holding;
  /** Each element first moves on to a multiple of this. */
  readonly elementAlign: number;
  /** `until` is tested after each element. `rest` goes on while a byte is left, or in a stream an element's bits. */
  readonly extent: Extent | { readonly by: 'until'; readonly term: Term };
}

export interface PlannedField extends Holding {
  /** Undefined for padding. */
  readonly name: string | undefined;
  /** From its record's start. Without it, the field follows the one before. */
  readonly offset: number | undefined;
  /** Where this does not hold, the field is absent and its slots are null. */
  readonly condition: Term | undefined;
  readonly constant: Constant | undefined;
  /** Padding that is passed over unread, by its size. */
  readonly isSkipped: boolean;
  /** For writing: it may be left out, as a checksum, a computed field, or what a `linear` extent works out. */
  readonly isWorkedOut: boolean;
}

/** Where its size is fixed, every field has an offset, and fields may overlap. Otherwise none has. */
export interface RecordAction {
  readonly op: 'record';
  readonly fields: readonly PlannedField[];
  readonly tuple: boolean;
  /** Without a fixed size, it ends at a multiple of this. */
  readonly endAlign: number;
  /** The slot that takes the place of its start, for the checks among its fields. */
  readonly start: number | undefined;
}

export interface ChoiceAction {
  readonly op: 'choice';
  readonly selector: Term;
  /** The one without labels takes all other values, and null. */
  readonly branches: readonly (Holding & { readonly labels: readonly Label[] })[];
}

/** `inner` takes just these bytes. A loose one reads zeros past their end, and may leave some. */
export interface RegionAction {
  readonly op: 'region';
  readonly inner: Part;
  readonly extent: Extent;
  readonly isLoose: boolean;
}

export interface PaddedAction {
  readonly op: 'padded';
  readonly inner: Part;
  readonly multiple: number;
}

/** `inner` is the sum from `start` + `from` up to its own place + `to`, with itself as zeros, and then of `extra`. */
export interface CheckAction {
  readonly op: 'check';
  readonly inner: Part;
  readonly checksum: Checksum;
  readonly start: number;
  readonly from: Term | undefined;
  readonly to: Term | undefined;
  readonly extra: Term | undefined;
}

/** Places count bits within it. It ends at the next whole byte; with a `shift`, in the byte that it has reached. */
export interface StreamAction {
  readonly op: 'stream';
  readonly inner: Part;
  readonly shift: number | undefined;
}

/** Within a stream: `inner` counts bytes again, and may start at any bit. */
export interface ShiftedAction {
  readonly op: 'shifted';
  readonly inner: Part;
  readonly order: BitOrder;
}

export type Use = Reference['use'];

/** An expression over slots. expr/evaluate.ts says what each operation means. */
export type Term = { readonly kind: Exclude<ValueType['kind'], 'mixed'>; readonly nullable: boolean } & (
  | { readonly op: 'literal'; readonly value: number | bigint | string }
  | { readonly op: 'slot'; readonly slot: number; readonly use: Use }
  | { readonly op: Exclude<Operation['op'], 'number'>; readonly operands: readonly Term[] }
  | {
      readonly op: 'table';
      readonly selector: Term;
      readonly rows: readonly { readonly labels: readonly Label[]; readonly value: Term }[];
    }
  | { readonly op: 'general' }
);
