import type { Attributes } from './attributes.js';
import type { Abi, Complete } from './types.js';

// Where GCC puts the members of a struct or union. Positions are in bits, and are bigints to stay exact.

export interface Member extends Attributes {
  readonly type: Complete;
  readonly isNamed: boolean;
  /** Set for a bit field. */
  readonly width?: number;
}

export interface Rules extends Attributes {
  readonly abi: Abi;
  readonly isUnion: boolean;
  /** From `#pragma pack`; infinite without it. */
  readonly pack: number;
}

export interface Placement {
  readonly positions: readonly bigint[];
  readonly size: bigint;
  readonly align: number;
}

function roundUp(position: bigint, bytes: number): bigint {
  const step = BigInt(bytes * 8);
  return ((position + step - 1n) / step) * step;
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

  protected isPacked(member: Member): boolean {
    return member.packed || this.rules.packed;
  }

  /** `packed` drops the type's alignment but not the member's own `aligned`; `#pragma pack` caps both. */
  protected alignOf(member: Member): number {
    return Math.min(Math.max(this.isPacked(member) ? 1 : member.type.align, ...member.alignments), this.rules.pack);
  }

  protected moveTo(align: number): void {
    this.position = roundUp(this.position, align);
  }

  protected require(align: number): void {
    this.align = Math.max(this.align, align);
  }
}

/** A bit field takes the next free bits, unless it would then straddle a unit of its type. */
class SystemVPlacer extends Placer {
  seek(member: Member): void {
    const { type, width } = member;
    const { abi, pack } = this.rules;
    if (width === undefined) {
      this.moveTo(this.alignOf(member));
      this.require(this.alignOf(member));
      return;
    }
    const isUnpacked = !this.isPacked(member) && pack === Number.POSITIVE_INFINITY;
    const straddles = this.position + BigInt(width) > roundUp(this.position + 1n, type.size);
    // No kind of packing holds back a field of zero width.
    if (width === 0 || (isUnpacked && straddles)) this.moveTo(type.align);
    // Only ARM lets an unnamed bit field align its struct.
    if (!member.isNamed && abi !== 'ilp32') return;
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
    if (width === undefined || (width > 0 && !this.isPacked(member))) this.require(align);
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
  const placer = rules.abi === 'llp64' ? new MicrosoftPlacer(rules) : new SystemVPlacer(rules);
  let end = 0n;
  const positions = members.map((member) => {
    if (rules.isUnion) placer.position = 0n;
    placer.seek(member);
    const start = placer.position;
    placer.position += BigInt(member.width ?? member.type.size * 8);
    if (placer.position > end) end = placer.position;
    return start;
  });
  placer.close();
  const align = Math.max(placer.align, rules.alignments.at(-1) ?? 1);
  return { positions, size: roundUp(rules.isUnion ? end : placer.position, align) / 8n, align };
}
