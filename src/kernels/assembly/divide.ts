/**
 * One pass of a long division over GF(2) whose digits are 64 bytes wide: XORs into each byte of `target` the bytes that
 * lie each of `count` lags before the same place in `source`. `lags` points to them, as u32s of at least 64. Where
 * `target` is `source`, that gives the quotient.
 */
export function divide(source: usize, target: usize, length: u32, lags: usize, count: u32): void {
  const lagsEnd = lags + 4 * count;
  for (const end = source + length; source < end; source += 64, target += 64) {
    let first = v128.load(target);
    let second = v128.load(target, 16);
    let third = v128.load(target, 32);
    let fourth = v128.load(target, 48);
    let lag = lags;
    // Two lags a turn, as the loop itself costs about as much as four loads.
    for (; lag + 4 < lagsEnd; lag += 8) {
      const one = source - load<u32>(lag);
      const other = source - load<u32>(lag, 4);
      first = v128.xor(first, v128.xor(v128.load(one), v128.load(other)));
      second = v128.xor(second, v128.xor(v128.load(one, 16), v128.load(other, 16)));
      third = v128.xor(third, v128.xor(v128.load(one, 32), v128.load(other, 32)));
      fourth = v128.xor(fourth, v128.xor(v128.load(one, 48), v128.load(other, 48)));
    }
    if (lag < lagsEnd) {
      const last = source - load<u32>(lag);
      first = v128.xor(first, v128.load(last));
      second = v128.xor(second, v128.load(last, 16));
      third = v128.xor(third, v128.load(last, 32));
      fourth = v128.xor(fourth, v128.load(last, 48));
    }
    v128.store(target, first);
    v128.store(target, second, 16);
    v128.store(target, third, 32);
    v128.store(target, fourth, 48);
  }
}
