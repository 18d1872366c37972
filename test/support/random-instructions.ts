/** Seeded instructions and register values, drawn from the encoding table. */
import { BUNDLE_BIT, decode } from '../../src/isa/decode';
import type { Row } from '../../src/isa/row';
import { TABLE } from '../../src/isa/table';

export type Random = () => number;

/** 32 random bits a call (xorshift). */
export function seeded(seed: number): Random {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
}

export const pick = <T>(random: Random, items: readonly T[]) => items[(random() >>> 8) % items.length];

const EDGE_HALVES = [0, 0, 1, 2, 0x7fff, 0x8000, 0x8000, 0x8001, 0xffff, 0xffff, 0xfffe, 0x4000, 0xc000, 0xff, 0x80];

function edgeHalf(random: Random) {
  const way = (random() >>> 8) % 8;
  if (way < 4) return pick(random, EDGE_HALVES);
  return way === 4 ? ((random() % 80) - 40) & 0xffff : random() >>> 16;
}

/** A word whose halves are mostly at the edges of their ranges, or shift counts. */
export const edgeWord = (random: Random) => ((edgeHalf(random) << 16) | edgeHalf(random)) >>> 0;

export const edgeExtension = (random: Random) =>
  pick(random, [0, 0, 0, 0xff, 0xff, 0xff, 0x7f, 0x80, 1, random() & 0xff]);

/** The words of an encoding of this row. Ignored bits are as assemblers write them. */
export function encodingOf(random: Random, row: Row) {
  const { fixed, filler, fields, length } = row.pattern;
  const free = Object.values(fields).reduce((mask, { low, width }) => mask | ((2 ** width - 1) << low), 0);
  for (let attempt = 0; attempt < 10_000; attempt++) {
    const bits = fixed | filler | (random() & free);
    const words = length === 2 ? [bits] : [bits >>> 16, bits & 0xffff];
    const { operations, refusal } = decode(words[0], words[1]);
    if (!refusal && operations[0]?.row === row) return words;
  }
  throw new Error(`Nothing decodes as ${row.source.syntax}`);
}

const [FIRST, SECOND, THIRD] = ([0, 1, 2] as const).map((slot) =>
  TABLE.filter((row) => row.source.slots?.includes(slot)),
);

export function randomBundle(random: Random) {
  for (;;) {
    const [w0, w1, w2, w3] = [FIRST, SECOND, THIRD].flatMap((rows) => encodingOf(random, pick(random, rows)));
    if (!decode(w0 | BUNDLE_BIT, w1, w2, w3).refusal) return [w0 | BUNDLE_BIT, w1, w2, w3];
  }
}

export const rowsOfKinds = (...kinds: string[]) => TABLE.filter((row) => kinds.includes(row.source.kind));

/** The rows that touch neither memory nor the flow of control. */
export const COMPUTING_ROWS = rowsOfKinds(
  ...'move conditional-move constant pointer index compare flag alu shift multiply multiply32 video search'.split(' '),
);

export const bytesOf = (words: number[]) => Uint8Array.from(words.flatMap((word) => [word & 0xff, word >> 8]));

export const MEMORY_ROWS = rowsOfKinds('load', 'store');

const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);

/** Edge-heavy registers. With `data`, the pointers and I registers are aligned and near it, in small circular buffers. */
export function edgeState(random: Random, data?: number) {
  const state: Record<string, number> = {};
  const near = () => (data === undefined ? edgeWord(random) : data + (random() & 0xfc));
  for (const name of numbered('R', 8)) state[name] = edgeWord(random);
  for (const name of [...numbered('P', 6), 'FP']) state[name] = near();
  for (const unit of [0, 1, 2, 3]) {
    const index = near();
    const values =
      data === undefined
        ? [near(), near(), near()]
        : [(random() & 0x1c) - 16, index - (random() & 0xc), random() & 0x1c];
    state[`I${unit}`] = index;
    for (const [place, bank] of ['M', 'B', 'L'].entries()) state[bank + unit] = values[place] >>> 0;
  }
  for (const name of ['A0', 'A1']) {
    state[`${name}.W`] = edgeWord(random);
    state[`${name}.X`] = edgeExtension(random);
  }
  state.ASTAT = random();
  return state;
}
