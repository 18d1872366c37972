/** The address generators: circular and bit-reversed modification. */
import type { Builder } from '../../engine/builder';
import type { I32 } from '../../engine/ir';
import { B, I, L } from '../state';
import { isNegative } from './values';

/**
 * Moves an I register by `step`, wrapping within B and L. Upwards it compares with B + L and downwards with B, in
 * 33 bits. With L = 0 the correction is zero.
 */
export function modifyIndex(ir: Builder, index: number, step: I32, subtracts = false): void {
  const [old, length] = [ir.get(I[index]), ir.usuallyZero(ir.get(L[index]))];
  if (length === 0) return void ir.set(I[index], subtracts ? ir.sub(old, step) : ir.add(old, step));
  const down = ir.xor(isNegative(ir, step), +subtracts);
  const reach = ir.select(down, 0, length);
  const bound = ir.add64(ir.widenUnsigned(ir.get(B[index])), ir.widenUnsigned(reach));
  const moved = subtracts
    ? ir.sub64(ir.widenUnsigned(old), ir.widen(step))
    : ir.add64(ir.widenUnsigned(old), ir.widen(step));
  const below = ir.and(ir.narrow(ir.shr64(ir.sub64(moved, bound), 32)), 1);
  const wrapped = ir.sub(ir.narrow(moved), reach);
  ir.set(I[index], ir.add(wrapped, ir.select(below, length, 0)));
}

function reverseBits(ir: Builder, word: I32): I32 {
  const swaps = [0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff];
  return swaps.reduce<I32>(
    (value, mask, step) => ir.or(ir.and(ir.shr(value, 1 << step), mask), ir.shl(ir.and(value, mask), 1 << step)),
    word,
  );
}

/** An addition whose carries run from the high bits to the low ones. */
export const addReversed = (ir: Builder, a: I32, b: I32): I32 =>
  reverseBits(ir, ir.add(reverseBits(ir, a), reverseBits(ir, b)));
