/** The shifter's work other than shifts: fields, exponents, and the helpers of codecs. */
import type { Builder } from '../../engine/builder';
import type { I32, I64 } from '../../engine/ir';
import { setLogical } from '../flags';
import type { Fields } from '../row';
import { A, CC, R } from '../state';
import { dreg, dregHalf, HIGH, isNegative, joinHalves, LOW, minimum, ones, setHalf, unsigned40, wrap } from './values';

const lowBits = (ir: Builder, count: I32): I32 => ir.sub(ir.shl(1, count), 1);

/** A field's description has its position in bits 12:8 and its length in bits 4:0. */
function describedField(ir: Builder, word: I32): { position: I32; length: I32 } {
  return { position: ir.and(ir.shr(word, 8), 31), length: ir.and(word, 31) };
}

function signExtendField(ir: Builder, field: I32, length: I32): I32 {
  const sign = ir.shr(ir.shl(1, length), 1);
  return ir.sub(ir.xor(field, sign), sign);
}

export function extractField(ir: Builder, { d, s, t, x }: Fields): void {
  const { position, length } = describedField(ir, dreg(ir, t));
  const field = ir.and(ir.shr(dreg(ir, s), position), lowBits(ir, length));
  const value = x ? signExtendField(ir, field, length) : field;
  ir.set(R[d], value);
  setLogical(ir, value);
}

/** The new bits are the high half of the description. (X) fills everything above them with their sign. */
export function depositField(ir: Builder, { d, s, t, x }: Fields): void {
  const described = describedField(ir, dreg(ir, t));
  const length = minimum(ir, described.length, 16);
  const mask = lowBits(ir, length);
  const field = ir.and(ir.shr(dreg(ir, t), 16), mask);
  const kept = ir.and(dreg(ir, s), ir.not(ir.shl(x ? -1 : mask, described.position)));
  const value = ir.or(kept, ir.shl(x ? signExtendField(ir, field, length) : field, described.position));
  ir.set(R[d], value);
  setLogical(ir, value);
}

/** How far a value, sign-extended from `bits`, can go left and keep its sign. */
export const signBits = (ir: Builder, value: I32, bits: number): I32 =>
  ir.sub(ir.leadingZeros(ir.xor(value, ir.sar(value, 31))), 33 - bits);

/** Negative when the value reaches into the extension. */
export function accumulatorSignBits(ir: Builder, { d, a }: Fields): void {
  const value = ir.get64(A[a]);
  setHalf(ir, d, LOW, ir.sub(ir.leadingZeros64(ir.xor64(value, ir.sar64(value, 63))), 33));
}

/** `o`: a word, both halves, the low half, the high half. Only the bits that an exponent can have are compared. */
export function adjustExponent(ir: Builder, { d, s, t, o }: Fields): void {
  const halves = [[], [LOW, HIGH], [LOW], [HIGH]][o];
  const exponents = o ? halves.map((half) => signBits(ir, dregHalf(ir, s, half), 16)) : [signBits(ir, dreg(ir, s), 32)];
  const least = exponents.reduce((a, b) => minimum(ir, a, b));
  setHalf(ir, d, LOW, ir.select(ir.lt(least, ir.and(dreg(ir, t), o ? 15 : 31)), least, dreg(ir, t)));
}

/** Shifts a bit out of each register and into A0; `l` goes left. */
export function multiplexBits(ir: Builder, { s, t, l }: Fields): void {
  const [first, second] = [t, s].map((index) => {
    ir.set(R[index], l ? ir.shl(dreg(ir, index), 1) : ir.shr(dreg(ir, index), 1));
    return l ? ir.shr(dreg(ir, index), 31) : ir.and(dreg(ir, index), 1);
  });
  const old = unsigned40(ir, ir.get64(A[0]));
  const pair = ir.or(ir.shl(second, 1), first);
  const value = l
    ? ir.or64(ir.shl64(old, 2), ir.widenUnsigned(pair))
    : ir.or64(ir.shr64(old, 2), ir.shl64(ir.widenUnsigned(pair), 38));
  ir.set64(A[0], wrap(ir, value, 40));
}

/** Metrics wrap, so the greater half is told by the sign of the 16-bit difference. A tie takes the high half. */
function selectMetric(ir: Builder, index: number): { metric: I32; decision: I32 } {
  const [low, high] = [dregHalf(ir, index, LOW), dregHalf(ir, index, HIGH)];
  const lowWins = isNegative(ir, ir.signExtend16(ir.sub(high, low)));
  return { metric: ir.select(lowWins, low, high), decision: ir.xor(lowWins, 1) };
}

/** The history of decisions enters A0 from below, or with `right` from the top of its low word. */
function recordDecisions(ir: Builder, decisions: I32, count: number, right: number): void {
  const old = unsigned40(ir, ir.get64(A[0]));
  const room = ~(ones(count) << BigInt(32 - count));
  const value = right
    ? ir.or64(ir.and64(ir.shr64(old, count), room), ir.widenUnsigned(ir.shl(decisions, 32 - count)))
    : wrap(ir, ir.or64(ir.shl64(old, count), ir.widenUnsigned(decisions)), 40);
  ir.set64(A[0], value);
}

export function viterbiSingle(ir: Builder, { d, s, r }: Fields): void {
  const { metric, decision } = selectMetric(ir, s);
  setHalf(ir, d, LOW, metric);
  recordDecisions(ir, decision, 1, r);
}

export function viterbiDual(ir: Builder, { d, s, t, r }: Fields): void {
  const [high, low] = [selectMetric(ir, s), selectMetric(ir, t)];
  ir.set(R[d], joinHalves(ir, high.metric, low.metric));
  const [upper, lower] = r ? [high, low] : [low, high];
  recordDecisions(ir, ir.or(ir.shl(upper.decision, 1), lower.decision), 2, r);
}

function parity(ir: Builder, value: I64): I32 {
  const bits = unsigned40(ir, value);
  return ir.and(ir.countOnes(ir.xor(ir.narrow(bits), ir.narrow(ir.shr64(bits, 32)))), 1);
}

function setParity(ir: Builder, d: number, bit: I32): void {
  ir.set(CC, bit);
  setHalf(ir, d, LOW, bit);
}

/** BXORSHIFT shifts A0 left first; BXOR (`o`) leaves it. */
export function reduceWithMask(ir: Builder, { d, t, o }: Fields): void {
  const state = ir.shl64(ir.get64(A[0]), 1 - o);
  if (!o) ir.set64(A[0], wrap(ir, state, 40));
  setParity(ir, d, parity(ir, ir.and64(state, ir.widenUnsigned(dreg(ir, t)))));
}

const feedback = (ir: Builder): I32 => ir.xor(parity(ir, ir.and64(ir.get64(A[0]), ir.get64(A[1]))), ir.get(CC));

export function reduceWithFeedback(ir: Builder, { d }: Fields): void {
  setParity(ir, d, feedback(ir));
}

export function shiftInFeedback(ir: Builder): void {
  ir.set64(A[0], wrap(ir, ir.or64(ir.shl64(ir.get64(A[0]), 1), ir.widenUnsigned(feedback(ir))), 40));
}
