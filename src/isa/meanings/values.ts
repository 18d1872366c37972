/** Halves, saturation and rounding: what the compute units' meanings share. */
import type { Builder } from '../../engine/builder';
import type { I32, I64 } from '../../engine/ir';
import { R } from '../state';

export const LOW = 0;
export const HIGH = 1;

/** A value, and whether it overflowed on the way. */
export interface Result<T = I32> {
  readonly value: T;
  readonly overflow: I32;
}

export const dreg = (ir: Builder, index: number): I32 => ir.get(R[index]);

export const signedHalf = (ir: Builder, word: I32, half: number): I32 =>
  half ? ir.sar(word, 16) : ir.signExtend16(word);
export const unsignedHalf = (ir: Builder, word: I32, half: number): I32 =>
  half ? ir.shr(word, 16) : ir.and(word, 0xffff);

/** Sign-extended. */
export const dregHalf = (ir: Builder, index: number, half: number): I32 => signedHalf(ir, dreg(ir, index), half);

export const joinHalves = (ir: Builder, high: I32, low: I32): I32 => ir.or(ir.shl(high, 16), ir.and(low, 0xffff));

export const withHalf = (ir: Builder, word: I32, half: number, value: I32): I32 =>
  half ? joinHalves(ir, value, word) : ir.or(ir.and(word, ~0xffff), ir.and(value, 0xffff));

export function setHalf(ir: Builder, index: number, half: number, value: I32): void {
  ir.set(R[index], withHalf(ir, ir.latest(R[index]), half, value));
}

export const isNegative = (ir: Builder, value: I32): I32 => ir.shr(value, 31);
export const negate = (ir: Builder, value: I32): I32 => ir.sub(0, value);
export const minimum = (ir: Builder, a: I32, b: I32): I32 => ir.select(ir.lt(a, b), a, b);
export const maximum = (ir: Builder, a: I32, b: I32): I32 => ir.select(ir.lt(b, a), a, b);
export const anyOverflow = (ir: Builder, ...results: Result<unknown>[]): I32 =>
  results.reduce<I32>((any, { overflow }) => ir.or(any, overflow), 0);

export function magnitude(ir: Builder, value: I32): I32 {
  const sign = ir.sar(value, 31);
  return ir.sub(ir.xor(value, sign), sign);
}

/** The largest or smallest number of `bits` bits, whichever has the sign of `like`. */
export const extreme = (ir: Builder, like: I32, bits: number): I32 => ir.xor(ir.sar(like, 31), 2 ** (bits - 1) - 1);

/** Fits a signed word into 16 bits, by saturating or by dropping its top. */
export function fit16(ir: Builder, value: I32, saturates = true): Result {
  const wrapped = ir.signExtend16(value);
  const overflow = ir.usuallyZero(ir.ne(wrapped, value));
  return { value: saturates ? ir.select(overflow, extreme(ir, value, 16), value) : wrapped, overflow };
}

/** The low `bits` bits, sign-extended. */
export const wrap = (ir: Builder, value: I64, bits: number): I64 =>
  bits === 32 ? ir.widen(ir.narrow(value)) : ir.sar64(ir.shl64(value, 64 - bits), 64 - bits);

export const ones = (bits: number): bigint => (1n << BigInt(bits)) - 1n;

/** An accumulator's 40 bits as an unsigned number. */
export const unsigned40 = (ir: Builder, value: I64): I64 => ir.and64(value, ones(40));

export function saturate(ir: Builder, value: I64, bits: number): Result<I64> {
  const overflow = ir.usuallyZero(ir.ltu64(ones(bits), ir.add64(value, 1n << BigInt(bits - 1))));
  return { value: ir.select64(overflow, ir.xor64(ir.sar64(value, 63), ones(bits - 1)), value), overflow };
}

export function saturateUnsigned(ir: Builder, value: I64, bits: number): Result<I64> {
  const overflow = ir.usuallyZero(ir.ltu64(ones(bits), value));
  return { value: ir.select64(overflow, ir.select64(ir.lt64(value, 0n), 0n, ones(bits)), value), overflow };
}

export const narrowed = (ir: Builder, { value, overflow }: Result<I64>): Result => ({
  value: ir.narrow(value),
  overflow,
});

/** A word that is zero, or negative, exactly when the wide value is: for AZ and AN. */
export const signOf = (ir: Builder, value: I64): I32 =>
  ir.or(ir.narrow(ir.sar64(value, 32)), ir.ne(ir.narrow(value), 0));
