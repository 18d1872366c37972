/** The four 8-bit video ALUs. */
import type { Builder } from '../../engine/builder';
import type { I32 } from '../../engine/ir';
import type { Fields } from '../row';
import { A, I, R } from '../state';
import { wordOf } from './registers';
import { dreg, HIGH, joinHalves, LOW, maximum, minimum, signedHalf, unsignedHalf } from './values';

/** Four of a register pair's eight bytes, from the one that the low bits of an I register name. */
function alignedWord(ir: Builder, pair: number, index: number, reversed: number): I32 {
  const [low, high] = [dreg(ir, pair + reversed), dreg(ir, pair + 1 - reversed)];
  const places = ir.shl(ir.usuallyZero(ir.and(ir.get(I[index]), 3)), 3);
  if (places === 0) return low;
  // In two steps, because a shift by 32 would be one by 0.
  return ir.or(ir.shr(low, places), ir.shl(ir.shl(high, 1), ir.not(places)));
}

const bytesOf = (ir: Builder, word: I32): I32[] => [
  ir.and(word, 0xff),
  ir.and(ir.shr(word, 8), 0xff),
  ir.and(ir.shr(word, 16), 0xff),
  ir.shr(word, 24),
];

/** The bytes of both sources. The first is aligned by I0, the second by `secondIndex`. */
function sources(ir: Builder, { s, t, r }: Fields, secondIndex = 1): I32[][] {
  return [bytesOf(ir, alignedWord(ir, s, 0, r)), bytesOf(ir, alignedWord(ir, t, secondIndex, r))];
}

function setFourHalves(ir: Builder, { d, e }: Fields, halves: I32[]): void {
  ir.set(R[d], joinHalves(ir, halves[1], halves[0]));
  ir.set(R[e], joinHalves(ir, halves[3], halves[2]));
}

/** Two bytes, in the low or the high byte of each half. */
const spread = (ir: Builder, [low, high]: I32[], upper: number): I32 => ir.shl(ir.or(ir.shl(high, 16), low), 8 * upper);

export function subtractAbsoluteAccumulate(ir: Builder, { s, t, r }: Fields): void {
  const differences = ir.byteDistances(alignedWord(ir, s, 0, r), alignedWord(ir, t, 1, r));
  for (const unit of [0, 1]) {
    const [old, added] = [wordOf(ir, unit), ir.narrow(ir.shr64(differences, 32 * unit))];
    const sum = ir.add(old, added);
    // What is added is small, so a half has overflowed when it has lost its top bit.
    const overflows = ir.usuallyZero(ir.and(ir.and(old, ir.not(sum)), 0x8000_8000 | 0));
    const saturated = (half: number): I32 =>
      minimum(ir, ir.add(unsignedHalf(ir, old, half), unsignedHalf(ir, added, half)), 0xffff);
    ir.set64(A[unit], ir.widenUnsigned(overflows === 0 ? sum : joinHalves(ir, saturated(HIGH), saturated(LOW))));
  }
}

/** `u` truncates. All four bytes are averaged at once: the bits that differ count half. */
export function averagePairs(ir: Builder, { d, s, t, r, u }: Fields): void {
  const [a, b] = [alignedWord(ir, s, 0, r), alignedWord(ir, t, 1, r)];
  const halfDifference = ir.and(ir.shr(ir.xor(a, b), 1), 0x7f7f7f7f);
  ir.set(R[d], u ? ir.add(ir.and(a, b), halfDifference) : ir.sub(ir.or(a, b), halfDifference));
}

export function averageQuads(ir: Builder, fields: Fields): void {
  const [a, b] = sources(ir, fields, 0);
  const averages = [0, 2].map((lane) => {
    const sum = ir.add(ir.add(a[lane], a[lane + 1]), ir.add(b[lane], b[lane + 1]));
    return ir.shr(ir.add(sum, fields.u ? 0 : 2), 2);
  });
  ir.set(R[fields.d], spread(ir, averages, fields.h));
}

/** Adds to each signed half the byte of the other source that the result will not take the place of. */
export function addAndClip(ir: Builder, { d, s, t, r, h }: Fields): void {
  const [halves, bytes] = [alignedWord(ir, s, 0, r), bytesOf(ir, alignedWord(ir, t, 1, r))];
  const clipped = [LOW, HIGH].map((half) =>
    minimum(ir, maximum(ir, ir.add(signedHalf(ir, halves, half), bytes[2 * half + 1 - h]), 0), 0xff),
  );
  ir.set(R[d], spread(ir, clipped, h));
}

export function addBytes(ir: Builder, fields: Fields): void {
  const [a, b] = sources(ir, fields);
  setFourHalves(
    ir,
    fields,
    a.map((byte, lane) => (fields.o ? ir.sub(byte, b[lane]) : ir.add(byte, b[lane]))),
  );
}

export function unpackBytes(ir: Builder, fields: Fields): void {
  setFourHalves(ir, fields, bytesOf(ir, alignedWord(ir, fields.s, 0, fields.r)));
}

export function packBytes(ir: Builder, { d, s, t }: Fields): void {
  const [low, high] = [s, t].map((index) =>
    ir.or(ir.and(dreg(ir, index), 0xff), ir.and(ir.shr(dreg(ir, index), 8), 0xff00)),
  );
  ir.set(R[d], joinHalves(ir, high, low));
}
