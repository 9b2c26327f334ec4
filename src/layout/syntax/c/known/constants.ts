import type { Target } from '../target.js';

const NETWORK = { ETH_ALEN: 6, ETHER_ADDR_LEN: 6, INET_ADDRSTRLEN: 16, INET6_ADDRSTRLEN: 46 };
const LINUX = { IFNAMSIZ: 16, IF_NAMESIZE: 16, MAX_ADDR_LEN: 32, NAME_MAX: 255, PATH_MAX: 4096 };
const WINDOWS = { MAX_PATH: 260, ANYSIZE_ARRAY: 1 };

function limitsOf({ int, long, pointer }: Target): [string, string][] {
  const sizes = { SHRT: 2, INT: int, LONG: long, LLONG: 8, INT8: 1, INT16: 2, INT32: 4, INT64: 8, INTPTR: pointer };
  const unsigned = (size: number): string => `0x${'ff'.repeat(size)}`;
  const rows = Object.entries(sizes).flatMap(([name, size]): [string, string][] => {
    const most = 2n ** BigInt(size * 8 - 1) - 1n;
    return [
      [`${name}_MAX`, `${most}`],
      [`${name}_MIN`, `(-${most} - 1)`],
      [`U${name}_MAX`, unsigned(size)],
    ];
  });
  return [...rows, ['UCHAR_MAX', '255'], ['SIZE_MAX', unsigned(pointer)], ['CHAR_BIT', '8']];
}

/**
 * The constants that headers take for granted, each with its value in C. They are not macros, so that a text can
 * still give such a name to a member or to a value of an enum.
 */
export function constantsOf(target: Target): [name: string, value: string][] {
  const { abi, order } = target;
  const orders = { LITTLE_ENDIAN: 1234, BIG_ENDIAN: 4321, BYTE_ORDER: order === 'be' ? 4321 : 1234 };
  const reserved = Object.entries(orders).map(([name, value]) => [`__${name}`, value] as const);
  const system = abi === 'llp64' ? WINDOWS : abi === 'lp64' || abi === 'i386' ? LINUX : {};
  const numbers = [...Object.entries({ ...orders, ...NETWORK, ...system }), ...reserved];
  return [...numbers.map(([name, value]): [string, string] => [name, `${value}`]), ...limitsOf(target)];
}
