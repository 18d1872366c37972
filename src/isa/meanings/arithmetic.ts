/** The ALU's work on data registers: 32-bit, 16-bit and vector. */
import type { Builder } from '../../engine/builder';
import type { I32 } from '../../engine/ir';
import { setOverflow, setSign, setSigns } from '../flags';
import type { Context, Fields, Meaning } from '../row';
import { AC0, AC1, AQ, R, V } from '../state';
import {
  anyOverflow,
  dreg,
  dregHalf,
  extreme,
  fit16,
  HIGH,
  isNegative,
  joinHalves,
  LOW,
  magnitude,
  maximum,
  minimum,
  narrowed,
  negate,
  type Result,
  saturate,
  setHalf,
} from './values';

interface Sum extends Result {
  readonly carry: I32;
}

/** A subtraction carries when it does not borrow. Sign-extended halves carry as words do. */
const carryOf = (ir: Builder, a: I32, b: I32, subtracts: number): I32 =>
  subtracts ? ir.leu(b, a) : ir.ltu(ir.not(a), b);
const plusOrMinus = (ir: Builder, a: I32, b: I32, subtracts: number): I32 => (subtracts ? ir.sub(a, b) : ir.add(a, b));

function sum32(ir: Builder, a: I32, b: I32, subtracts: number, saturates = 0): Sum {
  const sum = plusOrMinus(ir, a, b, subtracts);
  const overflow = isNegative(ir, ir.and(ir.xor(a, sum), ir.xor(b, subtracts ? a : sum)));
  const carry = subtracts ? ir.leu(b, a) : ir.ltu(sum, a);
  return { value: saturates ? ir.select(overflow, extreme(ir, a, 32), sum) : sum, overflow, carry };
}

export function add32(ir: Builder, d: number, a: I32, b: I32, subtracts = 0, saturates = 0): void {
  const { value, overflow, carry } = sum32(ir, a, b, subtracts, saturates);
  ir.set(R[d], value);
  setSign(ir, value);
  setOverflow(ir, overflow);
  ir.set(AC0, carry);
}

export function addAndSubtract32(ir: Builder, { e, d, s, t, z }: Fields): void {
  const [sum, difference] = [0, 1].map((subtracts) => sum32(ir, dreg(ir, s), dreg(ir, t), subtracts, z));
  ir.set(R[e], sum.value);
  ir.set(R[d], difference.value);
  setSigns(ir, sum.value, difference.value);
  setOverflow(ir, anyOverflow(ir, sum, difference));
  ir.set(AC1, sum.carry);
  ir.set(AC0, difference.carry);
}

export function addAndShift(ir: Builder, { d, s, k }: Fields): void {
  const sum = sum32(ir, dreg(ir, d), dreg(ir, s), 0);
  const value = ir.shl(sum.value, k + 1);
  ir.set(R[d], value);
  setSign(ir, value);
  setOverflow(ir, ir.or(sum.overflow, ir.ne(ir.sar(value, k + 1), sum.value)));
}

export function negate32(ir: Builder, { d, s, z }: Fields): void {
  add32(ir, d, 0, dreg(ir, s), 1, z);
}

export function absolute32(ir: Builder, { d, s }: Fields): void {
  const wrapped = magnitude(ir, dreg(ir, s));
  const overflow = isNegative(ir, wrapped);
  const value = ir.sub(wrapped, overflow);
  ir.set(R[d], value);
  setSign(ir, value);
  setOverflow(ir, overflow);
}

export function extremum32(ir: Builder, { d, s, t, o }: Fields): void {
  const value = (o ? minimum : maximum)(ir, dreg(ir, s), dreg(ir, t));
  ir.set(R[d], value);
  setSign(ir, value);
  ir.set(V, 0);
}

export function setHalfWithFlags(ir: Builder, d: number, half: number, { value, overflow }: Result): void {
  setHalf(ir, d, half, value);
  setSign(ir, value);
  setOverflow(ir, overflow);
}

export function add16(ir: Builder, { h, d, f, s, g, t, o, z }: Fields): void {
  const [a, b] = [dregHalf(ir, s, f), dregHalf(ir, t, g)];
  setHalfWithFlags(ir, d, h, fit16(ir, plusOrMinus(ir, a, b, o), z === 1));
  ir.set(AC0, carryOf(ir, a, b, o));
}

/** Computes each half by itself, and sets the flags from both. */
export function setVector(ir: Builder, d: number, compute: (half: number) => Result, crossed = 0): void {
  const [low, high] = [compute(LOW ^ crossed), compute(HIGH ^ crossed)];
  ir.set(R[d], joinHalves(ir, high.value, low.value));
  setSigns(ir, high.value, low.value);
  setOverflow(ir, anyOverflow(ir, high, low));
}

function setVectorCarries(ir: Builder, carry: (half: number) => I32): void {
  ir.set(AC0, carry(LOW));
  ir.set(AC1, carry(HIGH));
}

/** `o` has a bit for each half, set to subtract; `z` is S, then CO. */
export function addVector(ir: Builder, { d, s, t, o, z }: Fields): void {
  const [a, b] = [s, t].map((index) => [dregHalf(ir, index, LOW), dregHalf(ir, index, HIGH)]);
  setVector(ir, d, (half) => fit16(ir, plusOrMinus(ir, a[half], b[half], (o >> half) & 1), z > 1), z & 1);
  setVectorCarries(ir, (half) => carryOf(ir, a[half], b[half], (o >> half) & 1));
}

enum Scale {
  Halve = 2,
  Double = 3,
}

/** Sums and differences of both halves; with `x`, the low halves trade operators. CO crosses only the second result. */
export function addQuad(ir: Builder, { e, d, s, t, x, k, z }: Fields, { variant }: Context): void {
  const [a, b] = [s, t].map((index) => [dregHalf(ir, index, LOW), dregHalf(ir, index, HIGH)]);
  const scale = (value: I32): I32 =>
    k === Scale.Halve ? ir.sar(value, 1) : k === Scale.Double ? ir.shl(value, 1) : value;
  const lane = (half: number, subtracts: number): Result => {
    const exact = plusOrMinus(ir, a[half], b[half], subtracts);
    if (variant !== 'bf535' || z < 2) return fit16(ir, scale(exact), z > 1);
    const early = fit16(ir, exact);
    const late = fit16(ir, scale(early.value));
    return { value: late.value, overflow: anyOverflow(ir, early, late) };
  };
  const [first, second] = [0, 1].map((subtracts) => [lane(LOW, subtracts ^ x), lane(HIGH, subtracts)]);
  ir.set(R[e], joinHalves(ir, first[HIGH].value, first[LOW].value));
  ir.set(R[d], joinHalves(ir, second[HIGH ^ (z & 1)].value, second[LOW ^ (z & 1)].value));
  setSigns(ir, ...[...first, ...second].map(({ value }) => value));
  setOverflow(ir, anyOverflow(ir, ...first, ...second));
}

export function negateVector(ir: Builder, { d, s }: Fields): void {
  setVector(ir, d, (half) => fit16(ir, negate(ir, dregHalf(ir, s, half))));
  setVectorCarries(ir, (half) => ir.isZero(dregHalf(ir, s, half)));
}

export function absoluteVector(ir: Builder, { d, s }: Fields): void {
  setVector(ir, d, (half) => fit16(ir, magnitude(ir, dregHalf(ir, s, half))));
}

export function extremumVector(ir: Builder, { d, s, t, o }: Fields): void {
  setVector(ir, d, (half) => ({
    value: (o ? minimum : maximum)(ir, dregHalf(ir, s, half), dregHalf(ir, t, half)),
    overflow: 0,
  }));
}

export function addOnSign(ir: Builder, { d, s, t }: Fields): void {
  const [high, low] = [HIGH, LOW].map((half) => {
    const value = dregHalf(ir, t, half);
    return ir.select(isNegative(ir, dregHalf(ir, s, half)), negate(ir, value), value);
  });
  const sum = ir.add(high, low);
  ir.set(R[d], joinHalves(ir, sum, sum));
}

/** These roundings are always biased, whatever RND_MOD says. */
export function roundToHalf(ir: Builder, { h, d, s }: Fields): void {
  setHalfWithFlags(ir, d, h, fit16(ir, ir.sar(ir.add(ir.sar(dreg(ir, s), 15), 1), 1)));
}

/** RND12 and RND20 round the exact sum. */
export const addAndRound =
  (dropped: number): Meaning =>
  (ir, { h, d, s, t, o }) => {
    const [a, b] = [ir.widen(dreg(ir, s)), ir.widen(dreg(ir, t))];
    const rounded = ir.sar64(ir.add64(o ? ir.sub64(a, b) : ir.add64(a, b), 1n << BigInt(dropped - 1)), dropped);
    setHalfWithFlags(ir, d, h, narrowed(ir, saturate(ir, rounded, 16)));
  };

/** The first step of a signed division finds the quotient's sign. */
export function divideSign(ir: Builder, { d, s }: Fields): void {
  const sign = isNegative(ir, ir.xor(dreg(ir, d), dregHalf(ir, s, LOW)));
  ir.set(AQ, sign);
  ir.set(R[d], ir.or(ir.shl(dreg(ir, d), 1), sign));
}

/** One step of a non-restoring division: the high half is the remainder, and the quotient enters from below. */
export function divideStep(ir: Builder, { d, s }: Fields): void {
  const divisor = ir.shl(dreg(ir, s), 16);
  const remainder = ir.select(ir.get(AQ), ir.add(dreg(ir, d), divisor), ir.sub(dreg(ir, d), divisor));
  const differs = isNegative(ir, ir.xor(remainder, divisor));
  ir.set(AQ, differs);
  ir.set(R[d], ir.or(ir.shl(remainder, 1), ir.xor(differs, 1)));
}
