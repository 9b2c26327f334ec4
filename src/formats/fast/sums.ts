import type { CrcModel } from '../../bytes/checksums/crc.js';
import type { Checksum } from '../../bytes/checksums/index.js';
import * as op from '../../kernels/interpreter/abi.js';
import type { Coder } from './coder.js';

/** See `Sum` in kernels/assembly/interpreter/checksum.ts. */
interface Recipe {
  readonly family: number;
  readonly parameter?: number;
  readonly factor?: number;
  readonly turned?: number;
  readonly flipped?: number;
}

const RECIPES: Readonly<Record<string, Recipe>> = {
  sum8: { family: op.BYTE_SUM },
  sum16: { family: op.BYTE_SUM },
  sum32: { family: op.BYTE_SUM },
  'sum8-twos': { family: op.BYTE_SUM, factor: -1 },
  'sum8-ones': { family: op.BYTE_SUM, flipped: 0xff },
  xor8: { family: op.PARITY },
  fletcher8: { family: op.TWO_SUMS, parameter: 256, turned: 2 },
  fletcher16: { family: op.TWO_SUMS, parameter: 255 },
  adler32: { family: op.TWO_SUMS, parameter: 65_521 },
  internet: { family: op.INTERNET, flipped: 0xffff },
};

function crcRecipe(coder: Coder, checksum: Checksum, { refin, refout, xorout }: CrcModel): Recipe | undefined {
  if (checksum.size > 4 || refin !== refout) return undefined;
  const tables = Int32Array.from({ length: 1024 }, (_, at) =>
    Number(checksum.update(0, Uint8Array.of(at, 0, 0, 0), 0, 1 + (at >> 8))),
  );
  return { family: op.CRC, parameter: coder.words(tables), turned: refin ? 0 : checksum.size, flipped: Number(xorout) };
}

/** For CHECKSUM, with the registers of its range. Undefined for a checksum that the interpreter lacks. */
export function describeSum(
  coder: Coder,
  checksum: Checksum,
  range: readonly [start: number, from: number, to: number, extra: number],
): number | undefined {
  const recipe = 'model' in checksum ? crcRecipe(coder, checksum, checksum.model as CrcModel) : RECIPES[checksum.name];
  if (!recipe) return undefined;
  const { family, parameter = 0, factor = 1, turned = 0, flipped = 0 } = recipe;
  const mask = 256 ** checksum.size - 1;
  return coder.words([family, Number(checksum.initial), parameter, factor, turned, flipped, mask, ...range]);
}
