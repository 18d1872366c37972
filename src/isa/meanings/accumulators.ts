/** The ALU's work on the 40-bit accumulators. */
import type { Builder } from '../../engine/builder';
import type { I32, I64 } from '../../engine/ir';
import { setAccumulatorOverflow, setOverflow, setSign, setSigns } from '../flags';
import type { Fields } from '../row';
import { A, AC0, AC1, P, R } from '../state';
import { setHalfWithFlags } from './arithmetic';
import { roundOff } from './multiply';
import { wordOf } from './registers';
import {
  anyOverflow,
  dregHalf,
  HIGH,
  LOW,
  narrowed,
  ones,
  type Result,
  saturate,
  signedHalf,
  signOf,
  unsigned40,
} from './values';

export type Transform = (ir: Builder, value: I64, unit: number) => Result<I64>;

export const saturated: Transform = (ir, value) => saturate(ir, value, 32);
export const absolute: Transform = (ir, value) =>
  saturate(ir, ir.select64(ir.lt64(value, 0n), ir.sub64(0n, value), value), 40);
export const negated: Transform = (ir, value, unit) => {
  ir.set(unit ? AC1 : AC0, ir.eq64(value, 0n));
  return saturate(ir, ir.sub64(0n, value), 40);
};

/** Each move is a destination and a source. */
export function transformAccumulators(ir: Builder, transform: Transform, ...moves: [number, number][]): void {
  const signs = moves.map(([to, from]) => {
    const { value, overflow } = transform(ir, ir.get64(A[from]), to);
    ir.set64(A[to], value);
    setAccumulatorOverflow(ir, to, overflow);
    return signOf(ir, value);
  });
  setSigns(ir, ...signs);
}

function carry40(ir: Builder, a: I64, b: I64, subtracts: number): I32 {
  const [x, y] = [unsigned40(ir, a), unsigned40(ir, b)];
  return subtracts ? ir.isZero(ir.ltu64(x, y)) : ir.ltu64(ones(40), ir.add64(x, y));
}

/** A0 += A1 or A0 -= A1; `w` saturates at 32 bits. */
export function combineAccumulators(ir: Builder, { o = 0, w = 0 }: Fields): I64 {
  const [a, b] = A.map((slot) => ir.get64(slot));
  const { value, overflow } = saturate(ir, o ? ir.sub64(a, b) : ir.add64(a, b), w ? 32 : 40);
  ir.set64(A[0], value);
  setAccumulatorOverflow(ir, 0, overflow);
  setSign(ir, signOf(ir, value));
  ir.set(AC0, carry40(ir, a, b, o));
  return value;
}

export function sumToRegister(ir: Builder, { d }: Fields): void {
  const { value, overflow } = narrowed(ir, saturate(ir, combineAccumulators(ir, {}), 32));
  ir.set(R[d], value);
  setSign(ir, value);
  setOverflow(ir, overflow);
}

export function sumToHalf(ir: Builder, { h, d }: Fields): void {
  setHalfWithFlags(ir, d, h, narrowed(ir, saturate(ir, roundOff(ir, combineAccumulators(ir, {})), 16)));
}

/** `a` is set when A0 comes first. */
export function sumAndDifference(ir: Builder, { e, d, a, z }: Fields): void {
  const [x, y] = [ir.get64(A[1 - a]), ir.get64(A[a])];
  const [sum, difference] = [ir.add64(x, y), ir.sub64(x, y)].map((exact) => {
    const { value, overflow } = saturate(ir, exact, 32);
    return { value: ir.narrow(z ? value : exact), overflow };
  });
  ir.set(R[e], sum.value);
  ir.set(R[d], difference.value);
  setSigns(ir, sum.value, difference.value);
  setOverflow(ir, anyOverflow(ir, sum, difference));
  ir.set(AC1, carry40(ir, x, y, 0));
  ir.set(AC0, carry40(ir, x, y, 1));
}

export function sumHalves(ir: Builder, { e, d }: Fields): void {
  for (const [unit, to] of [d, e].entries()) {
    ir.set(R[to], ir.add(signedHalf(ir, wordOf(ir, unit), HIGH), signedHalf(ir, wordOf(ir, unit), LOW)));
  }
}

/** Each accumulator keeps the best half so far, and its register the P0 at which that was met. `o`: GT, GE, LT, LE. */
export function search(ir: Builder, { e, d, s, o }: Fields): void {
  for (const [unit, to] of [d, e].entries()) {
    const [found, best] = [dregHalf(ir, s, unit), ir.signExtend16(wordOf(ir, unit))];
    const [lesser, greater] = o < 2 ? [best, found] : [found, best];
    const better = o & 1 ? ir.le(lesser, greater) : ir.lt(lesser, greater);
    ir.set64(A[unit], ir.widen(ir.select(better, found, best)));
    ir.set(R[to], ir.select(better, ir.get(P[0]), ir.get(R[to])));
  }
}
