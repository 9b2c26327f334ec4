import type { Dice } from './dice.js';

const FACTORS = ['1', '1', '0.1', '0.25', '-2', '1E-006', '3.90625e-3', '10'];
const OFFSETS = ['0', '0', '-40', '0.5', '1E+003', '-273.15'];

/** The bits that a signal covers, as a database numbers them, from its start bit on. */
function bitsOf(start: number, width: number, isIntel: boolean) {
  const bits = [start];
  while (bits.length < width) {
    const last = bits[bits.length - 1];
    bits.push(isIntel ? last + 1 : last % 8 === 0 ? last + 15 : last - 1);
  }
  return bits;
}

/** A random CAN database: both bit orders, within one message too, signs, scales, multiplexing and extended ids. */
export function makeDatabase(dice: Dice) {
  const messages = dice.list(dice.int(1, 5), (index) => {
    const id = dice.oneIn(2) ? 2 ** 31 + dice.int(0, 2 ** 26 - 1) * 8 + index : dice.int(0, 255) * 8 + index;
    const length = dice.pick([8, 8, dice.int(1, 8)]);
    const orders = dice.pick([[true], [false], [true, false]]);
    const taken: { bits: number[]; page?: number }[] = [];
    const signal = (name: string, widest: number, role: string, page?: number) => {
      const [start, width, isIntel] = [dice.int(0, length * 8 - 1), dice.int(1, widest), dice.pick(orders)];
      const bits = bitsOf(start, width, isIntel);
      const rivals = taken.filter((other) => page === undefined || (other.page ?? page) === page);
      if (bits.some((bit) => bit >= length * 8 || rivals.some((other) => other.bits.includes(bit)))) return [];
      taken.push({ bits, page });
      const isPlain = role === ' M';
      const [sign, factor, offset] = isPlain
        ? ['+', 1, 0]
        : [dice.pick(['+', '-']), dice.pick(FACTORS), dice.pick(OFFSETS)];
      return [
        ` SG_ ${name}${role} : ${start}|${width}@${Number(isIntel)}${sign} (${factor},${offset}) [0|0] "°C" Node`,
      ];
    };
    const multiplexer = dice.oneIn(2) ? signal('Page', 2, ' M') : [];
    const others = dice.list(dice.int(1, 14), (number) => {
      const page = multiplexer.length > 0 && !dice.oneIn(3) ? dice.int(0, 1) : undefined;
      return signal(`S${number}`, dice.pick([4, 16, 40]), page === undefined ? '' : ` m${page}`, page);
    });
    return { id, length, lines: [`BO_ ${id} M${index}: ${length} Node`, ...others.flat(), ...multiplexer, ''] };
  });
  return {
    messages,
    text: `VERSION ""\n\nBS_:\n\nBU_: Node\n\n${messages.flatMap(({ lines }) => lines).join('\n')}\n`,
  };
}

/** Linux's can_frame. */
export function canFrame(id: number, data: ArrayLike<number>) {
  const frame = Buffer.alloc(16);
  frame.writeUInt32LE(id);
  frame[4] = data.length;
  frame.set(data, 8);
  return frame;
}
