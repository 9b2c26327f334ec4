import * as op from '../../kernels/interpreter/abi.js';
import { isInteger, registerOperand, TooLong } from '../../kernels/interpreter/program.js';
import {
  type CheckAction,
  type ChoiceAction,
  type Extent,
  falliblePart,
  type Holding,
  isLeaf,
  type Key,
  type LeafShape,
  type ListAction,
  type Node,
  type Part,
  type Plan,
  type PlannedField,
  type RecordAction,
  type RegionAction,
  type ShiftedAction,
  type StreamAction,
} from '../../layout/index.js';
import { type Coder, NeverFast } from './coder.js';
import { compute, type Purpose, readNumber, readRun, storedAt, type Tools, type Wish } from './leaves.js';
import type { Printer } from './printer.js';
import { describeSum } from './sums.js';
import type { Terms } from './terms.js';

/** Parts are written out for each use, which a short layout can make very many. */
const MOST_VISITS = 65_536;
/** A fixed list of up to so many values is written out, rather than looped over. */
const LIGHT = 32;
const MOST_INDEXED = 256;
const USUAL_ZEROS = 256;

const UNUSED: Purpose = { printer: undefined, wishes: [] };

function wishesAt(wishes: readonly Wish[], step: string | number | undefined): Wish[] {
  const inner = wishes.filter(({ steps }) => steps.length > 0 && String(steps[0]) === String(step));
  return inner.map((wish) => ({ ...wish, steps: wish.steps.slice(1) }));
}

/** Turns the parts of a Plan into instructions that read them. */
export class Walk implements Tools {
  readonly coder: Coder;
  readonly terms: Terms;
  /** The bytes have been read before, so their constants and checksums hold, and they took the wanted branches. */
  trusts = false;
  /** For `branch`: what each switch must take, and a register that is set where it does. */
  readonly wanted = new Map<Node, { readonly branch: Node; readonly register: number }>();
  /** The slots that it has set. */
  readonly bound = new Set<number>();
  readonly #plan: Plan;
  readonly #light: number;
  readonly #starts = new Map<number, number>();
  /** Bits to a place of the Plan. */
  #unit = 8;
  /** How many copies the place lies within. */
  #copies = 0;
  #visits = 0;
  /** The item's start, from which alignment counts, is not in sight. */
  #isAdrift = false;

  constructor(plan: Plan, { coder, terms }: Tools) {
    const { isPlain, weight } = plan.item.shape.node;
    this.#plan = plan;
    // Without loops, a plain item can run a block at a time.
    this.#light = isPlain && weight <= op.MOST_CELLS ? op.MOST_CELLS : LIGHT;
    this.coder = coder;
    this.terms = terms;
  }

  item(purpose: Purpose): void {
    this.#hold({ part: this.#plan.item, slots: [], resets: [] }, purpose);
  }

  /** One element of the item, which is a list. The one that ends an `until` is left to the general path. */
  element(purpose: Purpose): void {
    const { coder, terms } = this;
    const list = this.#plan.item;
    if (list.op !== 'list' || list.element.part.shape.node.needsEnd) throw new NeverFast();
    const { element, extent } = list;
    this.#isAdrift = true;
    this.#align(list.elementAlign);
    this.#reset(element.resets);
    this.#hold(element, purpose);
    if (extent.by === 'until' && !this.trusts)
      coder.either(
        terms.unless(extent.term),
        () => coder.giveWay(),
        () => undefined,
      );
  }

  #hold({ part, slots }: Holding, purpose: Purpose): void {
    const suits = ({ steps, targets }: Wish): boolean =>
      !isLeaf(part.shape) || (steps.length === 0 && (!targets || targets.includes(part.shape)));
    this.#part(part, { ...purpose, wishes: [...purpose.wishes.filter(suits), ...this.#wishesOf(slots)] });
  }

  #wishesOf(slots: readonly number[]): Wish[] {
    for (const slot of slots) this.bound.add(slot);
    return slots.flatMap((slot) =>
      Array.from(this.#plan.uses.get(slot) ?? [], (use) => ({ use, register: this.terms.slot(slot, use), steps: [] })),
    );
  }

  #reset(slots: readonly number[]): void {
    for (const { register } of this.#wishesOf(slots)) this.terms.set(register, null);
  }

  #part(part: Part, purpose: Purpose): void {
    const { coder } = this;
    const bits = (part.size ?? 0) * this.#unit;
    if (++this.#visits > MOST_VISITS) throw new TooLong();
    const needsBytes = part.op === 'run' || part.op === 'region' || part.op === 'padded' || part.op === 'stream';
    if (part.op === 'general' || bits > 8 * op.WINDOW_SIZE || (needsBytes && this.#unit === 1)) coder.giveWay();
    else if (part.op === 'number') {
      readNumber(this, part, purpose);
      coder.move(bits);
    } else if (part.op === 'computed') compute(this, part, purpose);
    else if (part.op === 'run') {
      const { extent } = part;
      readRun(this, part, purpose, extent.by === 'prefix' || extent.by === 'term' ? this.#count(extent) : undefined);
    } else if (part.op === 'record') this.#record(part, purpose);
    else if (part.op === 'list') this.#list(part, purpose);
    else if (part.op === 'choice') this.#choice(part, purpose);
    else if (part.op === 'region') this.#region(part, purpose);
    else if (part.op === 'check') this.#check(part, purpose);
    else if (part.op === 'stream') this.#stream(part, purpose);
    else if (part.op === 'shifted') this.#shifted(part, purpose);
    else {
      const start = this.#save();
      this.#part(part.inner, purpose);
      coder.arrive();
      coder.do(op.ALIGN, { a: 8 * Math.min(part.multiple, 2 * op.WINDOW_SIZE), b: start });
    }
  }

  #save(register: number = this.coder.reserve()): number {
    this.coder.do(op.SAVE, { a: register, bit: this.coder.at });
    return register;
  }

  #restore(register: number): void {
    this.coder.arrive();
    this.coder.do(op.RESTORE, { a: register });
  }

  #align(align: number): void {
    if (align === 1) return;
    if (this.#copies > 0 || this.#isAdrift) this.coder.giveWay();
    this.coder.arrive();
    this.coder.do(op.ALIGN, { a: align * this.#unit });
  }

  /** The register that has it. */
  #count(extent: Extent): number {
    if (extent.by === 'fixed') return this.terms.constant(extent.count);
    if (extent.by === 'term') return this.terms.valueOf(extent.term);
    const register = this.coder.reserve();
    if (extent.by === 'rest') this.coder.do(op.REMAINING, { a: register, bit: this.coder.at });
    else this.#part(extent.prefix, { printer: undefined, wishes: [{ use: 'key', register, steps: [] }] });
    return register;
  }

  #startOf(slot: number): number {
    if (!this.#starts.has(slot)) this.#starts.set(slot, this.coder.reserve());
    return this.#starts.get(slot) as number;
  }

  #record(record: Part<RecordAction>, { printer, wishes, picks }: Purpose): void {
    const { coder } = this;
    const { fields, tuple, size } = record;
    const picked = picks && new Set(picks);
    const isPicked = ({ name }: PlannedField): boolean => name !== undefined && (picked?.has(name) ?? true);
    const inOrder = !printer || !picks || fields.filter(isPicked).every(({ name }, at) => name === picks[at]);
    const members = (): void => {
      const starts = new Map<string | undefined, () => void>();
      let reached = 0;
      for (const field of fields) {
        if (field.offset !== undefined) coder.move((field.offset - reached) * this.#unit);
        reached = (field.offset ?? 0) + (field.part.size ?? 0);
        if (!inOrder && isPicked(field)) {
          const start = this.#save();
          starts.set(field.name, () => {
            this.#restore(start);
            this.#field(field, tuple, printer, []);
          });
        }
        this.#field(field, tuple, inOrder && isPicked(field) ? printer : undefined, wishesAt(wishes, field.name));
      }
      if (size === null) this.#align(record.endAlign);
      else coder.move((size - reached) * this.#unit);
      if (inOrder) return;
      const end = this.#save();
      this.#trusting(() => picks.map((name) => starts.get(name)?.()));
      this.#restore(end);
    };
    const isOdd = ({ steps: [step], use }: Wish): boolean =>
      step === undefined ? use !== 'key' : typeof step === 'number' && !tuple;
    if (wishes.some(isOdd)) coder.giveWay();
    if (record.start !== undefined && !this.trusts) this.#save(this.#startOf(record.start));
    if (printer) printer.record(tuple, members);
    else members();
  }

  #trusting(write: () => void): void {
    const { trusts } = this;
    this.trusts = true;
    write();
    this.trusts = trusts;
  }

  #field(field: PlannedField, tuple: boolean, record: Printer | undefined, wishes: readonly Wish[]): void {
    const { coder, terms } = this;
    const { part, condition } = field;
    const name = field.name as string;
    const read = (printer: Printer | undefined): void => {
      if (field.offset === undefined) this.#align(part.align);
      if (field.isSkipped) coder.move(Math.min((part.size as number) * this.#unit, 16 * op.WINDOW_SIZE));
      else if (field.constant === undefined || this.trusts) this.#hold(field, { printer, wishes });
      else this.#constant(field, (part.shape as LeafShape).keyOf(field.constant), { printer, wishes });
    };
    const present = (): void => {
      this.#reset(field.resets);
      if (record) record.member(name, tuple, read);
      else read(undefined);
    };
    const absent = (): void => {
      this.#reset([...field.slots, ...field.resets]);
      record?.absent(name);
    };
    if (condition) coder.either(terms.unless(condition), present, absent, true);
    else present();
  }

  #constant(field: PlannedField, key: Key | null, purpose: Purpose): void {
    const { coder, terms } = this;
    const { part } = field;
    const isBare =
      part.op === 'number' && part.size !== null && Object.values(part.mapping).every((step) => !step && step !== 0);
    const stored = isBare ? storedAt(coder, part.storage, coder.at) : undefined;
    if (stored && isInteger(stored.raw)) {
      coder.do(op.EXPECT, { a: coder.constant(BigInt.asIntN(64, BigInt(key as number))), operand: stored.raw });
      this.#hold(field, purpose);
      return;
    }
    const register = coder.reserve();
    // A constant tells 0 from -0, which no comparison here does.
    if (key === 0 && part.shape.kind === 'number' && !part.shape.range) coder.giveWay();
    this.#hold(field, { ...purpose, wishes: [...purpose.wishes, { use: 'key', register, steps: [] }] });
    const isSame = terms.calculate(op.EQUAL, register, terms.constant(key));
    coder.do(op.EXPECT, { a: terms.constant(1), operand: registerOperand(isSame) });
  }

  #list(list: Part<ListAction>, { printer, wishes }: Purpose): void {
    const { coder, terms } = this;
    const { element, extent } = list;
    const { node } = element.part.shape;
    const totals = wishes.filter(({ steps, use }) => steps.length === 0 && use !== 'key');
    const lengths = totals.filter(({ use }) => use === 'len');
    const added = totals.filter(({ use }) => use === 'popcount').map((wish) => ({ ...wish, adds: true }));
    const isIndexed = wishes.some(({ steps }) => steps.length > 0);
    if (!printer && wishes.length === 0 && list.size !== null && node.isPlain && !falliblePart(list.shape.node)) {
      coder.move(list.size * this.#unit);
      return;
    }
    if (added.length > 0 && element.part.op !== 'number' && element.part.op !== 'list') coder.giveWay();
    for (const { register, adds } of totals) if (!adds) terms.set(register, 0);
    const elements = (put: (print: (printer?: Printer) => void) => void): void => {
      const one = (index?: number): void => {
        if (extent.by === 'until' || !node.isPlain) this.#align(list.elementAlign);
        this.#reset(element.resets);
        put((inner) => this.#hold(element, { printer: inner, wishes: [...added, ...wishesAt(wishes, index)] }));
        for (const { register } of lengths) terms.calculate(op.ADD, register, terms.constant(1), register);
      };
      const count = extent.by === 'rest' || extent.by === 'until' ? undefined : this.#count(extent);
      if (extent.by !== 'until') this.#align(list.elementAlign);
      if (
        extent.by === 'fixed' &&
        extent.count * (isIndexed ? 1 : node.weight) <= (isIndexed ? MOST_INDEXED : this.#light)
      ) {
        for (let index = 0; index < extent.count; index++) one(index);
        return;
      }
      if (isIndexed) coder.giveWay();
      const left = coder.reserve();
      if (extent.by === 'rest') {
        const least = this.#unit === 8 ? 8 : Math.max(1, Math.min(8, node.minSize));
        coder.loop(() => coder.do(op.WHILE_REST, { a: least }), one);
      } else if (extent.by === 'until') {
        terms.set(left, 0);
        const untilLast = (): void => {
          one();
          coder.either(
            terms.unless(extent.term),
            () => terms.set(left, 1),
            () => undefined,
          );
        };
        coder.loop(() => coder.do(op.IF_SAME, { a: terms.constant(1), operand: registerOperand(left) }), untilLast);
      } else {
        coder.do(op.COPY, { a: left, b: count });
        coder.loop(() => coder.do(op.REPEAT, { a: left }), one);
      }
    };
    if (printer) printer.list(elements);
    else elements((print) => print());
  }

  #choice({ selector, branches, shape }: Part<ChoiceAction>, purpose: Purpose): void {
    const wanted = this.wanted.get(shape.node);
    const take = (branch: Holding, inner: Purpose): void => {
      this.#align(branch.part.align);
      this.#hold(branch, inner);
    };
    const isWanted = ({ part }: Holding): boolean => part.shape.node === wanted?.branch;
    if (wanted && this.trusts) {
      take(branches.find(isWanted) as Holding, purpose);
      return;
    }
    const choose = (printer: Printer | undefined): void => {
      const ways = branches.map((branch) => ({
        labels: branch.labels,
        body: (): void => {
          if (wanted && isWanted(branch)) this.terms.set(wanted.register, 1);
          take(branch, wanted && !isWanted(branch) ? UNUSED : { ...purpose, printer });
        },
      }));
      this.terms.choose(this.terms.valueOf(selector), ways, true);
    };
    if (purpose.printer) purpose.printer.choice(choose);
    else choose(undefined);
  }

  /** Reads `inner` in the next copy, which the instruction `enter` fills. */
  #inCopy(enter: number, leave: number, given: { b: number; d: number }, read: () => void): void {
    const { coder } = this;
    const [a, c] = [coder.reserve(16), op.COPIES + this.#copies * op.COPY_SIZE];
    if (this.#copies === op.DEEPEST_COPY) coder.giveWay();
    coder.arrive();
    coder.do(enter, { ...given, a, c });
    this.#copies++;
    if (this.#copies <= op.DEEPEST_COPY) read();
    this.#copies--;
    coder.arrive();
    coder.do(leave, { a, c });
  }

  #region({ inner, extent, isLoose }: Part<RegionAction>, purpose: Purpose): void {
    const { coder } = this;
    const b = this.#count(extent);
    if (isLoose) {
      const zeros = Math.min(inner.size ?? USUAL_ZEROS, op.MOST_ZEROS);
      this.#inCopy(op.ENTER, op.LEAVE, { b, d: zeros }, () => this.#part(inner, purpose));
      return;
    }
    const a = coder.reserve(16);
    coder.arrive();
    coder.do(op.ENTER, { a, b });
    this.#part(inner, purpose);
    coder.arrive();
    coder.do(op.LEAVE, { a });
  }

  #shifted({ inner, order }: Part<ShiftedAction>, purpose: Purpose): void {
    this.#unit = 8;
    const given = { b: inner.size ?? op.WINDOW_SIZE, d: Number(order === 'be') };
    this.#inCopy(op.SHIFT, op.UNSHIFT, given, () => this.#part(inner, purpose));
    this.#unit = 1;
  }

  #stream({ inner, shift, size }: Part<StreamAction>, purpose: Purpose): void {
    const { coder } = this;
    coder.move(shift ?? 0);
    this.#unit = 1;
    this.#part(inner, purpose);
    this.#unit = 8;
    if (size !== null && inner.size !== null) coder.move(8 * size - (shift ?? 0) - inner.size);
    else {
      coder.arrive();
      coder.do(op.ROUND, { a: shift === undefined ? 7 : 0 });
    }
  }

  #check({ inner, checksum, start, from, to, extra }: Part<CheckAction>, purpose: Purpose): void {
    const { coder, terms } = this;
    this.#part(inner, purpose);
    if (this.trusts) return;
    const isSimple = inner.op === 'number' && inner.storage.as !== 'bits' && Object.keys(inner.mapping).length === 0;
    const bits = 8 * (inner.size ?? 0);
    const field = coder.at - bits;
    const isInPlace = this.#unit === 8 && this.#copies === 0 && bits > 0 && bits <= 64;
    const stored = isSimple && isInPlace ? storedAt(coder, inner.storage, field) : undefined;
    const [first, last] = [from, to].map((term) => (term ? terms.valueOf(term) : terms.constant(0)));
    const sum = describeSum(coder, checksum, [this.#startOf(start), first, last, extra ? terms.valueOf(extra) : 0]);
    if (stored && sum) coder.do(op.CHECKSUM, { a: sum, b: bits, d: field, operand: stored.raw });
    else coder.giveWay();
  }
}
