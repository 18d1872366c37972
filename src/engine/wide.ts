/** The evaluator's longer 64-bit operators, on pairs of words (low first), since BigInt is slow. */

export function multiply64(words: Int32Array, result: number, a: number, b: number): void {
  const x = words[a];
  const y = words[b];
  const lowProduct = (x & 0xffff) * (y >>> 0);
  const highProduct = (x >>> 16) * (y >>> 0);
  const carried = Math.floor((highProduct + Math.floor(lowProduct / 0x10000)) / 0x10000);
  words[result + 1] = carried + Math.imul(x, words[b + 1]) + Math.imul(words[a + 1], y);
  words[result] = Math.imul(x, y);
}

export function shiftLeft64(words: Int32Array, result: number, a: number, count: number): void {
  const low = words[a];
  words[result] = count < 32 ? low << count : 0;
  words[result + 1] = count < 32 ? (words[a + 1] << count) | ((low >>> 1) >>> (31 - count)) : low << count;
}

/** `fill` is the word that comes in from above: 0 or -1. */
export function shiftRight64(words: Int32Array, result: number, a: number, count: number, fill: number): void {
  const high = words[a + 1];
  const shiftedHigh = (high >>> count) | ((fill << 1) << (31 - (count & 31)));
  words[result] = count < 32 ? (words[a] >>> count) | ((high << 1) << (31 - count)) : shiftedHigh;
  words[result + 1] = count < 32 ? shiftedHigh : fill;
}
