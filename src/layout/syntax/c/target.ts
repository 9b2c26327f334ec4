import type { Order } from '../../../kernels/types.js';
import type { Abi } from './options.js';

/** What a compiler and a processor decide about C's types. Sizes are in bytes. */
interface Conventions {
  readonly int: number;
  readonly long: number;
  readonly pointer: number;
  readonly double: number;
  /** None where the compilers for the ABI disagree. */
  readonly longDouble: number | undefined;
  /** The most that a number is aligned to. */
  readonly numberAlign: number;
  /** What `aligned` means without a number. */
  readonly biggestAlign: number;
  readonly isCharSigned: boolean;
  /** An enum takes the smallest integer that holds its values. */
  readonly hasShortEnums: boolean;
  readonly bitFields: 'x86' | 'arm' | 'avr' | 'microsoft';
}

export interface Target extends Conventions {
  readonly abi: Abi;
  readonly order: Order;
}

const LP64: Conventions = {
  int: 4,
  long: 8,
  pointer: 8,
  double: 8,
  longDouble: 16,
  numberAlign: 16,
  biggestAlign: 16,
  isCharSigned: true,
  hasShortEnums: false,
  bitFields: 'x86',
};
const ILP32: Conventions = { ...LP64, long: 4, pointer: 4, longDouble: 8, biggestAlign: 8, bitFields: 'arm' };

const CONVENTIONS: Readonly<Record<Abi, Conventions>> = {
  lp64: LP64,
  llp64: { ...LP64, long: 4, longDouble: undefined, bitFields: 'microsoft' },
  ilp32: ILP32,
  i386: { ...LP64, long: 4, pointer: 4, longDouble: 12, numberAlign: 4 },
  'arm-eabi': { ...ILP32, isCharSigned: false, hasShortEnums: true },
  avr: {
    ...LP64,
    int: 2,
    long: 4,
    pointer: 2,
    double: 4,
    longDouble: 4,
    numberAlign: 1,
    biggestAlign: 1,
    bitFields: 'avr',
  },
};

export function targetOf(abi: Abi, order: Order): Target {
  return { ...CONVENTIONS[abi], abi, order };
}

/** Gives what `make` gave for an equal target before. */
export function perTarget<Made>(make: (target: Target) => Made): (target: Target) => Made {
  const made = new Map<string, Made>();
  return (target) => {
    const key = `${target.abi} ${target.order}`;
    if (!made.has(key)) made.set(key, make(target));
    return made.get(key) as Made;
  };
}
