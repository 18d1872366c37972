/** The manuals' examples of single instructions. Where a manual gives no operands, the result follows its rule. */
import { describe, expect, test } from 'vitest';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import { assembled, Bench, checkOn, type Example } from '../isa/support';

const bf533 = await Bench.start('evaluate');
const bf535 = await Bench.start('evaluate', 'bf535');
const examples = (title: string, list: Example[], ...others: Bench[]) =>
  describe(title, () => test.each(list)('%s', checkOn(bf533, ...others)));

/** Fractions as 1.31, 9.31 and two of 1.15. */
const word = (value: number) => (value * 2 ** 31) >>> 0;
const wide = (value: number) => (value * 2 ** 31 + 2 ** 40) % 2 ** 40;
const pair = (high: number, low: number) => (word(high) | (word(low) >>> 16)) >>> 0;

const FRACTIONS = {
  R0: pair(0.25, 0.125),
  R1: pair(0.5, -0.5),
  R2: pair(0.25, 0.75),
  R3: pair(0.125, -0.25),
  R4: pair(0.75, 0.5),
  R6: pair(-0.5, 0.25),
  A0: wide(0.125),
  A1: wide(0.0625),
};
const BITS = { R0: 0x8765c321, R1: 3, R2: 4, R3: 0xf0f01234, R4: 0xff00ff00, R6: 0x87654321, A0: 0x80_0000_0100 };

const AT = 0x2004;
const [BEFORE, HERE, AFTER] = ['[0x2000]', '[0x2004]', '[0x2008]'];
const MEMORY = {
  ...Object.fromEntries(['P0', 'P1', 'P2', 'P3', 'P4', 'SP', 'I0', 'I1', 'I2', 'I3'].map((name) => [name, AT])),
  ...{ [BEFORE]: 1, [HERE]: 0x8899aabb, [AFTER]: 2, '[0x200c]': 3, '[0x2010]': 4 },
  ...{ R0: 0x11223344, M0: 4, M1: 8, M2: 12, M3: 16, P5: 6 },
};
const BOTH = { ...MEMORY, ...FRACTIONS };

// biome-ignore format: one example a line
examples('BF561 and BF535 manuals, chapter 2, rounding and the ALU', [
  ['R3.L = R4 (RND)', { R4: 0x00028000 }, { R3: 3 }],
  ['R3.L = R4 + R5 (RND12)', { R4: 0x2000, R5: 0x800 }, { R3: 3 }],
  ['R3.L = R4 + R5 (RND20)', { R4: 0x200000, R5: 0x80000 }, { R3: 3 }],
  ['R3.H = R1.H + R2.L (NS)', FRACTIONS, { R3: pair(1.25 - 2, -0.25) }],
  ['R3 = R1 +|- R2 (S)', FRACTIONS, { R3: pair(0.75, -1) }],
  ['R3 = R0 +|+ R1, R2 = R0 -|- R1 (S)', FRACTIONS, { R3: pair(0.75, -0.375), R2: pair(-0.25, 0.625) }],
  ['R3.H = R0.H + R1.H (S); R3.L = R0.L + R1.L (S); R2.H = R0.H - R1.H (S); R2.L = R0.L - R1.L (S)', FRACTIONS, { R3: pair(0.75, -0.375), R2: pair(-0.25, 0.625) }],
  ['R3 = R1 + R2 (NS); R4 = R1 + R2 (S)', { R1: word(0.75), R2: word(0.5) }, { R3: word(-0.75), R4: 0x7fffffff }],
  ['R3 = R1 + R2, R4 = R1 - R2 (NS)', { R1: 7, R2: 2 }, { R3: 9, R4: 5 }],
  ['R3 = A0 + A1, R4 = A0 - A1 (S)', FRACTIONS, { R3: word(0.1875), R4: word(0.0625) }],
  ['R0.L = R1 (RND); R0.H = R2 (RND)', { R1: word(0.000031), R2: word(0.999969) }, { R0: 0x7fff0001 }],
  ['R0.L = R1 (RND); R0.H = R2 (RND)', { R1: word(-0.000031), R2: word(-1) }, { R0: 0x8000ffff }],
], bf535);

// biome-ignore format: one example a line
examples('BF561 and BF535 manuals, chapter 2, the multipliers', [
  ['A0 = R3.L * R4.H', FRACTIONS, { A0: wide(-0.25 * 0.75) }],
  ['A1 += R3.H * R4.H', FRACTIONS, { A1: wide(0.0625 + 0.125 * 0.75) }],
  ['R0.L = R1.L * R2.L (FU)', { R1: 0xc000, R2: 0x8001 }, { R0: 0x6001 }],
  ['R0.H = R2.H * R3.H (IU)', { R2: 200 << 16, R3: 300 << 16 }, { R0: 60000 * 2 ** 16 }],
  ['R0 = R1.L * R2.L', FRACTIONS, { R0: word(-0.375) }],
  ['R0 *= R1', { R0: -7, R1: 100000, A0: 1, A1: 2 }, { R0: -700000 >>> 0, A0: 1, A1: 2 }],
  ['A1 += R1.H * R2.L, A0 += R1.L * R2.H', FRACTIONS, { A1: wide(0.4375), A0: 0 }],
  ['R3.H = (A1 += R1.H * R2.L), R3.L = (A0 += R1.L * R2.L)', FRACTIONS, { R3: pair(0.4375, -0.25), A0: wide(-0.25) }],
  ['R3 = (A1 += R1.H * R2.L), R2 = (A0 += R1.L * R2.L)', FRACTIONS, { R3: word(0.4375), R2: word(-0.25) }],
  ['R3.H = (A1 += R1.H * R2.L), A0 += R1.L * R2.L', { ...FRACTIONS, R3: 7 }, { R3: word(0.4375) + 7, A0: wide(-0.25) }],
], bf535);

// biome-ignore format: one example a line
examples('BF561 and BF535 manuals, chapter 2, the shifter', [
  ['R1 = R0 >> 4; R0 >>= 4', { R0: 0xb6a3 }, { R0: 0x0b6a, R1: 0x0b6a }],
  ['R0 <<= 4; R1 <<= R2', { R0: 0xb6a3, R1: 0xb6a3, R2: 4 }, { R0: 0xb6a30, R1: 0xb6a30 }],
  ['R1.H = R0.L << 4', { R0: 0xb6a3 }, { R1: 0x6a300000 }],
  ['R1 = ASHIFT R0 BY R2.L', { R0: 0xb6a3, R2: 4 }, { R1: 0xb6a30 }],
  ['R1 = ROT R0 BY R2.L', { R0: 0xabcdef12, R2: 4 }, { R1: 0xbcdef125 }],
  ['BITCLR (R0, 6); BITSET (R2, 9); BITTGL (R3, 2); CC = BITTST (R3, 0)', { R0: 0xff, R3: 5 }, { R0: 0xbf, R2: 0x200, R3: 1, CC: 1 }],
], bf535);

// biome-ignore format: one example a line
examples('BF561 and BF535 manuals, chapter 4', [
  ['JUMP (P3); R0 = 1; CALL (P0); R1 = 1', { P3: 0x1004, P0: 0x1008 }, { R0: 0, R1: 0, RETS: 0x1006 }],
  ['JUMP (PC + P3); R0 = 1; CALL (PC + P0); R1 = 1', { P3: 4, P0: 4 }, { R0: 0, R1: 0, RETS: 0x1006 }],
  ['IF CC JUMP 0x1004 (BP); R1 = 1; IF CC R0 = P0', { CC: 1, P0: 9 }, { R0: 9, R1: 0 }],
  ['IF CC JUMP 0x1004 (BP); R1 = 1; IF CC R0 = P0', { CC: 0, P0: 9 }, { R0: 0, R1: 1 }],
  ['LSETUP (0x1004, 0x1006) LC0 = P0; R1 = R0; R0 = LC0', { P0: 2 }, { R1: 2, R0: 1, LC0: 0 }],
  ['LSETUP (0x1004, 0x1004) LC0 = P0; R0 += 1', { P0: 0 }, { R0: 1, LC0: 0 }],
], bf535);

// biome-ignore format: one example a line
examples('BF561 manual, chapter 5', [
  ['R0 = [P3++]', MEMORY, { R0: 0x8899aabb, P3: AT + 4 }],
  ['R0.L = W[I3++]', MEMORY, { R0: 0x1122aabb, I3: AT + 2 }],
  ['R0 = B[P3++] (Z)', MEMORY, { R0: 0xbb, P3: AT + 1 }],
  ['R3 = [I0]; R4 = [P0]; R1 = B[SP] (Z)', MEMORY, { R3: 0x8899aabb, R4: 0x8899aabb, R1: 0xbb, I0: AT, SP: AT }],
  ['R0 = [I0 ++ M1]', MEMORY, { R0: 0x8899aabb, I0: AT + 8 }],
  ['R0 = [SP++]; R1 = USP', { ...MEMORY, USP: 64 }, { R0: 0x8899aabb, SP: AT + 4, R1: 64 }],
  ['R0 = [I2]', MEMORY, { R0: 0x8899aabb, I2: AT }],
  ['R0.H = W[I2]', MEMORY, { R0: 0xaabb3344, I2: AT }],
  ['[P1] = R0', MEMORY, { [HERE]: 0x11223344, P1: AT }],
  ['B[P1++] = R0', MEMORY, { [HERE]: 0x8899aa44, P1: AT + 1 }],
  ['R0 = W[P1++] (Z)', MEMORY, { R0: 0xaabb, P1: AT + 2 }],
  ['R0 = [I2--]', MEMORY, { R0: 0x8899aabb, I2: AT - 4 }],
  ['R0 = B[P1 + 0x11] (Z)', { P1: 0x13, '[0x24]': 7 }, { R0: 7, P1: 0x13 }],
  ['R5 = [P1 ++ P2]', { ...MEMORY, P2: 20 }, { R5: 0x8899aabb, P1: AT + 20 }],
  ['R2 = W[P4 ++ P5] (Z)', MEMORY, { R2: 0xaabb, P4: AT + 6 }],
  ['R2 = [I2 ++ M1]', MEMORY, { R2: 0x8899aabb, I2: AT + 8 }],
  ['I1 += M2', MEMORY, { I1: AT + 12 }],
]);

// The pointer is unaligned, so a load that ran would raise an exception.
examples('BF561 manual, chapter 6, speculative and conditional loads', [
  ['IF CC JUMP 0x1006; CSYNC; R0 = [P0]', { CC: 1, P0: 1 }, { R0: 0 }],
  ['IF CC JUMP 0x1006; CSYNC; R0 = [P0]', MEMORY, { R0: 0x8899aabb }],
  ['IF CC JUMP 0x1004; R0 = [P2]', { CC: 1, P2: 1 }, { R0: 0 }],
]);

// biome-ignore format: one example a line
examples('BF533 manual, accesses to an asynchronous bank', [
  ['W[P0] = R0.L; R1 = W[P0] (Z); W[P0++] = R0; R2 = W[P1++] (Z)', { P0: 0x20000000, P1: 0x20000000, R0: 0x12345678 }, { R1: 0x5678, R2: 0x5678, P0: 0x20000002 }],
]);

// biome-ignore format: one example a line
examples('slides, addressing', [
  ['R0 = [P0 + 100]', { ...MEMORY, P0: AT - 100 }, { R0: 0x8899aabb, P0: AT - 100 }],
  ['R0 = [P0--]; R1 = W[P0] (Z)', MEMORY, { R0: 0x8899aabb, R1: 1, P0: AT - 4 }],
  ['R0.H = W[I0++]; R0.L = W[I0--]', MEMORY, { R0: 0xaabb8899, I0: AT }],
  ['[I2--] = R0; R1 = [I2 ++ M1]', MEMORY, { [HERE]: 0x11223344, R1: 1, I2: AT + 4 }],
  ['R2 = B[P2--] (Z)', MEMORY, { R2: 0xbb, P2: AT - 1 }],
  ['R0.H = W[P1 ++ P2]', { ...MEMORY, P2: 6 }, { R0: 0xaabb3344, P1: AT + 6 }],
  ['[--SP] = R0', MEMORY, { [BEFORE]: 0x11223344, SP: AT - 4 }],
  ['P0 = P0 + P1; I0 += M1; P2 -= P4', MEMORY, { P0: 2 * AT, I0: AT + 8, P2: 0 }],
  ['I0 += M0 (BREV); P3 += P0 (BREV)', { I0: 12, M0: 8, L0: 2, P3: 2, P0: 8 }, { I0: 2, P3: 10 }],
  ['R0 = SYSCFG', { SYSCFG: 0x32 }, { R0: 0x32 }],
]);

test('slides, the circular buffer of 11 words with a step of 4 words', () => {
  const visited = [4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 0];
  for (const [step, element] of visited.entries())
    checkOn(bf533)(new Array(step + 1).fill('R0 = [I0 ++ M0]').join(';'), { L0: 44, M0: 16 }, { I0: 4 * element });
});

test.each([
  ['JUMP (P0)', [0x0050]],
  ['JUMP (FP)', [0x0057]],
  ['R0 = A0', [0xc00b, 0x3800]],
  ['R6 = A0', [0xc00b, 0x3980]],
  ['R0.H = R0.L >>> 1', [0xc680, 0x21f8]],
])('slides, the encoding of %s', (source, words) => {
  expect([...new Uint16Array(Uint8Array.from(assembleInstruction(source)).buffer)]).toEqual(words);
});

test('slides, two instructions take 6 bytes apart and 8 as a bundle, whose NOP may be left out', () => {
  const [multiply, modify] = ['R6 = (A0 += R3.H * R2.H) (FU)', 'I2 -= M0'];
  expect(assembled(`${multiply}; ${modify}`)).toHaveLength(6);
  expect(assembled(`${multiply} || ${modify}`)).toHaveLength(8);
  expect(assembled(`${multiply} || ${modify}`)).toEqual(assembled(`${multiply} || ${modify} || NOP`));
});

// biome-ignore format: one example a line
examples('slides, bundles', [
  ['R3.H = (A1 += R0.L * R1.H), R3.L = (A0 += R0.L * R1.L) || R0 = [I0++] || R1 = [I1++]', { ...BOTH, I1: AT + 4 }, { R3: pair(0.125, 0.0625), R0: 0x8899aabb, R1: 2 }],
  ['MNOP || R1 = [I0++] || R3 = [I1++]', { ...MEMORY, I1: AT + 4 }, { R1: 0x8899aabb, R3: 2, I0: AT + 4, I1: AT + 8 }],
  ['R2 = R2 +|+ R4, R4 = R2 -|- R4 (ASR) || I0 += M0 (BREV) || R1 = [I0]', BOTH, { R2: pair(0.5, 0.625), R4: pair(-0.25, 0.125), R1: 0x8899aabb, I0: 0x2002 }],
  ['R7.H = R7.L = SIGN (R2.H) * R3.H + SIGN (R2.L) * R3.L || I1 += M3 || R0 = [I0]', BOTH, { R7: pair(-0.125, -0.125), I1: AT + 16, R0: 0x8899aabb }],
  ['R6 = (A0 += R3.H * R2.H) (FU) || I2 -= M0', BOTH, { R6: 0x10000000 + 0x1000 * 0x2000, I2: AT - 4 }],
]);

// biome-ignore format: one example a line
examples('slides, arithmetic and logic', [
  ['R6.H = R2.L + R3.H (NS)', FRACTIONS, { R6: pair(0.875, 0.25) }],
  ['R6 = R2 +|- R3', FRACTIONS, { R6: pair(0.375, -1) }],
  ['R3 = R0 +|+ R1, R2 = R0 -|- R1', FRACTIONS, { R3: pair(0.75, -0.375), R2: pair(-0.25, 0.625) }],
  ['R6 = R2 + R3; IF CC R3 = R0', { R2: 5, R3: 6, R0: 1, CC: 1 }, { R6: 11, R3: 1 }],
  ['R6 = R0 -|+ R1 (S)', FRACTIONS, { R6: pair(-0.25, -0.375) }],
  ['R7 = R3 -|- R6 (SCO)', FRACTIONS, { R7: pair(-0.5, 0.625) }],
  ['R0 = R2 +|- R1 (CO)', FRACTIONS, { R0: pair(1.25 - 2, 0.75) }],
  // The slide prints the first result as 0xFFFFD.
  ['R1.L = R6 (RND); R1.H = R7 (RND)', { R6: 0xfffcffff, R7: 0x00018000 }, { R1: 0x0002fffd }],
  ['R4 = R4 & R3', BITS, { R4: 0xf0001200 }],
  ['R3 = ~R4', BITS, { R3: 0x00ff00ff }],
  ['R4 = R4 | R3', BITS, { R4: 0xfff0ff34 }],
  ['R4 = R4 ^ R3', BITS, { R4: 0x0ff0ed34 }],
  ['R1 = R2 +|+ R3', { R2: 0x0001ffff, R3: 0x00020001 }, { R1: 0x00030000 }],
  ['(R1, R2) = BYTEOP16P (R3:2, R1:0)', { R2: 0xff030201, R0: 0x40302010 }, { R1: 0x013f0033, R2: 0x00220011 }],
  ['R7 = MIN (R1, R0)', { R1: 0xfff77fff, R0: 0x000a8000 }, { R7: 0xfff77fff }],
  ['R7 = MIN (R1, R0) (V)', { R1: 0xfff77fff, R0: 0x000a8000 }, { R7: 0xfff78000 }],
]);

// biome-ignore format: one example a line
examples('German overview, loads and moves', [
  ['r7 = 63 (z); r0 = -344 (x); p1 = 0x1234 (z); l3.h = 0xbcde', { R7: -1, P1: -1, L3: 5 }, { R7: 63, R0: -344 >>> 0, P1: 0x1234, L3: 0xbcde0005 }],
  ['p3 = [p2]; p5 = [p0 ++]; p2 = [sp --]', MEMORY, { P3: 0x8899aabb, P5: 0x8899aabb, P2: 0x8899aabb, P0: AT + 4, SP: AT - 4 }],
  ['p3 = [p2 + 8]; r6 = [p2 + 12]', MEMORY, { P3: 3, R6: 4, P2: AT }],
  ['r3 = [p0]; r7 = [p1 ++]; r2 = [sp --]', MEMORY, { R3: 0x8899aabb, R7: 0x8899aabb, R2: 0x8899aabb, P1: AT + 4, SP: AT - 4 }],
  ['r3 = w [p0] (z); r4 = w [p0] (x); r5 = b [p0] (z); r6 = b [p0] (x)', MEMORY, { R3: 0xaabb, R4: 0xffffaabb, R5: 0xbb, R6: 0xffffffbb }],
  ['r2.h = w [p4]; r3.l = w [p4]', MEMORY, { R2: 0xaabb0000, R3: 0xaabb, P4: AT }],
  ['r3 = r0; r2 = a0; r7 = a1', FRACTIONS, { R3: FRACTIONS.R0, R2: word(0.125), R7: word(0.0625) }],
]);

// biome-ignore format: one example a line
examples('German overview, shifts', [
  ['r0 >>>= 19', BITS, { R0: 0xfffff0ec }],
  ['r3.l = r0.h >>> 7; r4.l = r0.h >>> 7 (s)', BITS, { R3: 0xf0f0ff0e, R4: 0xff00ff0e }],
  ['r4 = r2 >>> 20; A0 = A0 >>> 1', { ...BITS, R2: 0x87654321 }, { R4: 0xfffff876, A0: 0xc0_0000_0080 }],
  ['r0 >>>= r2', BITS, { R0: 0xf8765c32 }],
  ['r3.l = r0.h << 12 (S); r5 = r2 << 24 (S)', BITS, { R3: 0xf0f08000, R5: 0x04000000 }],
  ['r3 >>= 17; r3 <<= 17', BITS, { R3: 0xf0f00000 }],
  ['r3.l = r0.l >> 4; r3.h = r0.l << 12', BITS, { R3: 0x10000c32 }],
  ['r3 = r6 >> 4; r4 = r6 << 4', BITS, { R3: 0x08765432, R4: 0x76543210 }],
  ['a0 = a0 >> 7', BITS, { A0: 0x01_0000_0002 }],
  ['a0 = a0 << 7', BITS, { A0: 0x8000 }],
  ['r3 >>= r0; r3 <<= r1', { ...BITS, R0: 8 }, { R3: 0x07878090 }],
  ['R0 = ASHIFT R2 BY R3.L (V)', { R2: 0x4001fffe, R3: 2 }, { R0: 0x0004fff8 }],
  ['R0 = ASHIFT R2 BY R3.L (V)', { R2: 0x4001fff0, R3: 0xfffe }, { R0: 0x1000fffc }],
  ['R0 = ASHIFT R2 BY R3.L (V, S)', { R2: 0x4001fffe, R3: 2 }, { R0: 0x7ffffff8 }],
]);

// biome-ignore format: one example a line
examples('German overview, multiplies and bundles', [
  ['a0 = r3.h * r2.h; a1 += r6.h * r4.l (fu)', FRACTIONS, { A0: wide(0.03125), A1: 0x08000000 + 0xc000 * 0x4000 }],
  ['r3.l = (a0 = r3.h * r2.h); r3.h = (a1 += r6.h * r4.l) (fu)', FRACTIONS, { R3: 0x38000400 }],
  ['r4 = (a0 = r3.h * r2.h)', FRACTIONS, { R4: word(0.03125) }],
  ['r3 = (a1 += r6.h * r4.l) (fu)', FRACTIONS, { R3: 0x38000000 }],
  ['r3.l = r3.h * r2.h; r3.h = r6.h * r4.l (fu)', FRACTIONS, { R3: 0x30000400 }],
  ['r6 = r3.h * r4.h', FRACTIONS, { R6: word(0.125 * 0.75) }],
  ['a1 = r2.l * r3.h, a0 = r2.h * r3.h', FRACTIONS, { A1: wide(0.75 * 0.125), A0: wide(0.25 * 0.125) }],
  ['a0 = r1.l * r0.l, a1 += r1.h * r0.h', FRACTIONS, { A0: wide(-0.0625), A1: wide(0.1875) }],
  ['a1 += r3.h * r3.l, a0 -= r3.h * r3.h', FRACTIONS, { A1: wide(0.03125), A0: wide(0.125 - 0.125 ** 2) }],
  ['A1 = R2.L * R1.L, A0 = R2.H * R1.H || R2.H = W[I2++] || [I3++] = R3', { ...BOTH, I3: AT + 4 }, { A1: wide(-0.375), A0: wide(0.125), R2: 0xaabb6000, [AFTER]: FRACTIONS.R3 }],
  ['A1 += R0.L * R2.H, A0 += R0.L * R2.L || R2.L = W[I2++] || R0 = [I1--]', BOTH, { A1: wide(0.09375), A0: wide(0.21875), R2: 0x2000aabb, R0: 0x8899aabb }],
  ['R3.H = (A1 += R0.L * R1.H), R3.L = (A0 += R0.L * R1.L) || R0 = [P0++] || R1 = [I0]', BOTH, { R3: pair(0.125, 0.0625), R0: 0x8899aabb, R1: 0x8899aabb, P0: AT + 4 }],
]);

test.each([
  ['BF535 manual', 'A0 = R3.L * R4.H (S)'],
  ['BF535 manual', 'A1 += R3.H * R4.H (S)'],
  ['BF535 manual', 'R0 = R1.L * R2.L (S)'],
  ['BF561 manual', 'R0 = [P1 + 0x11]'],
  ['BF533 manual', 'R0.L = W[P0++]'],
  ['BF533 manual', 'W[P0++] = R0.L'],
  ['slides', 'P0 += P1'],
  ['slides', 'R7.L = W[P1++]'],
  ['slides', 'R0.H = W[I2 ++ M2]'],
  ['slides', 'R2 = B[P4 ++ P5] (X)'],
])('%s: %s has no encoding, for the GNU assembler too', (_, source) => {
  expect(() => assembleInstruction(source)).toThrow();
});
