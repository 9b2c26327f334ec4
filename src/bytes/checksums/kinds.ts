import { BytelaneError, didYouMean, quote } from '../../errors.js';
import { CATALOGUE } from './catalogue.js';
import { crcOf } from './crc.js';
import { SUMS } from './sums.js';
import type { Checksum } from './types.js';

type Refuse = (detail: string) => never;

interface Kinds {
  readonly all: readonly Checksum[];
  /** By each name, without case and punctuation. */
  readonly byKey: ReadonlyMap<string, Checksum>;
}

const PARAMETERS = ['width', 'poly', 'init', 'refin', 'refout', 'xorout'];
const EXAMPLE = 'crc(width=8 poly=0x4d init=0 refin=false refout=false xorout=0)';

let kinds: Kinds | undefined;

function keyOf(name: string): string {
  return name.toLowerCase().replace(/[\s_./-]/g, '');
}

/** Made at the first use, so that programs without checksums start no slower. */
function knownKinds(): Kinds {
  if (kinds) return kinds;
  const byKey = new Map(SUMS.map((sum) => [keyOf(sum.name), sum]));
  for (const row of CATALOGUE) {
    const [width, poly, init, direction, xorout, ...names] = row.split(' ');
    const crc = crcOf(names[0], {
      width: Number(width),
      poly: BigInt(`0x${poly}`),
      init: BigInt(`0x${init}`),
      refin: direction === 'reflected',
      refout: direction === 'reflected',
      xorout: BigInt(`0x${xorout}`),
    });
    for (const name of names) byKey.set(keyOf(name), crc);
  }
  kinds = { all: [...new Set(byKey.values())], byKey };
  return kinds;
}

/** Every checksum that has a name. */
export function namedChecksums(): readonly Checksum[] {
  return knownKinds().all;
}

function readParameters(text: string, refuse: Refuse): Map<string, string> {
  const given = new Map<string, string>();
  const pairs = text.split('=').map((part) => part.trim());
  for (const pair of pairs
    .join('=')
    .split(/[\s,]+/)
    .filter(Boolean)) {
    const [name, value, ...more] = pair.toLowerCase().split('=');
    // The catalogue's own lines end with these, and may be pasted whole.
    if (['check', 'residue', 'name'].includes(name)) continue;
    if (!PARAMETERS.includes(name) || !value || more.length > 0) {
      refuse(`crc(…) cannot take ${quote(pair)}; write it as ${EXAMPLE}`);
    }
    if (given.has(name)) refuse(`crc(…) has ${name} twice; give it once`);
    given.set(name, value);
  }
  return given;
}

function customCrc(text: string, refuse: Refuse): Checksum {
  const given = readParameters(text, refuse);
  if (!given.has('width') || !given.has('poly')) refuse(`crc(…) needs width and poly, as in ${EXAMPLE}`);
  const width = Number(given.get('width'));
  if (!(width >= 8 && width <= 64 && width % 8 === 0)) {
    refuse(`a CRC's width is 8 to 64 bits in whole bytes, not ${quote(given.get('width') ?? '')}`);
  }
  const [poly, init, xorout] = ['poly', 'init', 'xorout'].map((name) => {
    const value = given.get(name) ?? '0';
    if (/^(?:0x[\da-f]{1,32}|\d{1,32})$/.test(value) && BigInt(value) >> BigInt(width) === 0n) return BigInt(value);
    const advice = name === 'poly' ? 'write hex with 0x, and leave out the top bit' : 'write hex with 0x';
    return refuse(`a CRC's ${name} is a number of at most ${width} bits, not ${quote(value)}; ${advice}`);
  });
  const [refin, refout] = ['refin', 'refout'].map((name) => {
    const value = given.get(name) ?? 'false';
    if (value !== 'true' && value !== 'false') refuse(`a CRC's ${name} is true or false, not ${quote(value)}`);
    return value === 'true';
  });
  const written = PARAMETERS.filter((name) => given.has(name)).map((name) => `${name}=${given.get(name)}`);
  return crcOf(`crc(${written.join(' ')})`, { width, poly, init, refin, refout, xorout });
}

function badOption(detail: string): never {
  throw new BytelaneError('BAD_OPTION', detail);
}

/** The checksum that a KIND stands for: a name in any case and punctuation, or `crc(…)` with its parameters. */
export function parseChecksum(text: string, refuse: Refuse = badOption): Checksum {
  const parameters = /^crc\s*\(([^()]*)\)$/i.exec(text.trim())?.[1];
  if (parameters !== undefined) return customCrc(parameters, refuse);
  const { all, byKey } = knownKinds();
  const known = byKey.get(keyOf(text));
  if (known) return known;
  const names = all.map(({ name }) => name);
  const advice =
    didYouMean(text, names) ||
    `; use a CRC's name such as crc16-modbus, ${EXAMPLE}, or one of ${SUMS.map(({ name }) => name).join(', ')}`;
  return refuse(`there is no checksum ${quote(text)}${advice}`);
}
