import type { Target } from './target.js';
import type { Sized } from './types.js';

// Where GCC puts the members of a struct or union. Positions are in bits, and are bigints to stay exact.

export interface Member {
  readonly type: Sized;
  readonly isNamed: boolean;
  readonly packed?: boolean;
  /** From `aligned(N)` or `_Alignas`, in bytes. */
  readonly aligned?: number;
  /** Set for a bit field. */
  readonly width?: number;
  /** Set for a base class: the bytes that it keeps to itself. */
  readonly baseSize?: number;
  /** Set by C#'s `FieldOffset`. */
  readonly offset?: number;
}

export interface Rules {
  readonly bitFields: Target['bitFields'];
  readonly isUnion: boolean;
  /** From `#pragma pack`; infinite without it. */
  readonly pack: number;
  readonly aligned?: number;
}

export interface Placement {
  readonly positions: readonly bigint[];
  /** In bytes, without the tail padding. */
  readonly end: bigint;
  readonly align: number;
}

export function roundUp(value: bigint, step: number): bigint {
  return ((value + BigInt(step - 1)) / BigInt(step)) * BigInt(step);
}

/** The next free bit, and the alignment that the members so far ask of their struct. */
abstract class Placer {
  position = 0n;
  align = 1;
  protected readonly rules: Rules;

  constructor(rules: Rules) {
    this.rules = rules;
  }

  /** Moves to where the member starts. */
  abstract seek(member: Member): void;

  /** Ends a run of bit fields. */
  close(): void {}

  /** `packed` drops the type's alignment but not the member's own `aligned`; `#pragma pack` caps both. */
  protected alignOf({ packed, type, aligned = 1 }: Member): number {
    return Math.min(Math.max(packed ? 1 : type.align, aligned), this.rules.pack);
  }

  protected moveTo(align: number): void {
    this.position = roundUp(this.position, align * 8);
  }

  protected require(align: number): void {
    this.align = Math.max(this.align, align);
  }
}

/** A bit field takes the next free bits, unless it would then touch more aligned units than its type does. */
class SystemVPlacer extends Placer {
  seek(member: Member): void {
    const { type, width } = member;
    const { bitFields, pack } = this.rules;
    if (width === undefined) {
      this.moveTo(this.alignOf(member));
      this.require(this.alignOf(member));
      return;
    }
    // AVR, which aligns nothing, has no units either.
    const hasUnits = bitFields !== 'avr' && !member.packed && pack === Number.POSITIVE_INFINITY;
    const straddles = Number(this.position % BigInt(type.align * 8)) + width > type.size * 8;
    // No kind of packing holds back a field of zero width.
    if (width === 0 || (hasUnits && straddles)) this.moveTo(type.align);
    // Only ARM lets an unnamed bit field align its struct.
    if (!member.isNamed && bitFields !== 'arm') return;
    if (width === 0) this.require(type.align);
    else this.require(pack === Number.POSITIVE_INFINITY ? this.alignOf(member) : Math.min(type.align, pack));
  }
}

/** A bit field takes a whole unit of its type, which only neighbours of the same size share. */
class MicrosoftPlacer extends Placer {
  private unit: { size: number; end: bigint } | undefined;

  seek(member: Member): void {
    const { type, width } = member;
    const { unit, rules } = this;
    const align = this.alignOf(member);
    if (width === undefined || (width > 0 && !member.packed)) this.require(align);
    else if (width === 0 && unit) this.require(Math.min(type.align, rules.pack));
    if (rules.isUnion) return;
    const continues = width !== undefined && unit?.size === type.size;
    if (continues && width > 0 && this.position + BigInt(width) <= unit.end) return;
    this.close();
    if (!continues && (width !== 0 || unit)) this.moveTo(align);
    if (width) this.unit = { size: type.size, end: this.position + BigInt(type.size * 8) };
  }

  override close(): void {
    this.position = this.unit?.end ?? this.position;
    this.unit = undefined;
  }
}

export function place(members: readonly Member[], rules: Rules): Placement {
  const placer = rules.bitFields === 'microsoft' ? new MicrosoftPlacer(rules) : new SystemVPlacer(rules);
  let end = 0n;
  const positions = members.map((member) => {
    const before = rules.isUnion ? 0n : placer.position;
    placer.position = before;
    placer.seek(member);
    // An empty base lies at the start, and takes no room.
    if (member.baseSize === 0) {
      placer.position = before;
      return 0n;
    }
    const start = member.offset === undefined ? placer.position : BigInt(member.offset) * 8n;
    placer.position =
      start + (member.width === undefined ? BigInt(member.baseSize ?? member.type.size) * 8n : BigInt(member.width));
    if (placer.position > end) end = placer.position;
    return start;
  });
  placer.close();
  if (placer.position > end) end = placer.position;
  return { positions, end: roundUp(end, 8) / 8n, align: Math.max(placer.align, rules.aligned ?? 1) };
}
