/** Values are the manuals' worked examples, or worked out from their rules. Each runs on both engines. */
import { describe, expect, test } from 'vitest';
import { assembled, Bench, checkOn, type Example } from './support';

const evaluator = await Bench.start('evaluate');
const check = checkOn(evaluator, await Bench.start('translate'));
const examples = (title: string, list: Example[]) => describe(title, () => test.each(list)('%s, from %o', check));

const MIN = 0x80000000;
const MAX = 0x7fffffff;

// biome-ignore format: one example a line
examples('32-bit arithmetic', [
  ['R0 = R1 + R2', { R1: MAX, R2: 1 }, { R0: MIN, AZ: 0, AN: 1, AC0: 0, V: 1, V_COPY: 1, VS: 1 }],
  ['R0 = R1 + R2', { R1: -1, R2: 1, VS: 1, V: 1 }, { R0: 0, AZ: 1, AN: 0, AC0: 1, AC0_COPY: 1, V: 0, VS: 1 }],
  ['R0 = R1 - R2', { R1: 1, R2: 2, AC0: 1 }, { R0: 0xffffffff, AN: 1, AC0: 0 }],
  ['R0 = R1 - R2 (S)', { R1: MIN, R2: 1 }, { R0: MIN, V: 1, AC0: 1 }],
  ['R0 += -1', { R0: 1 }, { R0: 0, AZ: 1, AC0: 1 }],
  ['R3 = R1 + R2, R4 = R1 - R2 (NS)', { R1: -1, R2: 2 }, { R3: 1, R4: 0xfffffffd, AN: 1, AC1: 1, AC0: 1 }],
  ['R3 = R1 + R2, R4 = R1 - R2 (NS)', { R1: 2, R2: -1 }, { R3: 1, R4: 3, AC1: 1, AC0: 0 }],
  ['R0 = -R1 (S)', { R1: MIN }, { R0: MAX, V: 1 }],
  ['R0 = -R1 (NS)', { R1: 5, V: 1, AC0: 1 }, { R0: 0xfffffffb, V: 0, AC0: 0 }],
  ['R0 = ABS R1', { R1: MIN }, { R0: MAX, V: 1, AN: 0 }],
  ['R0 = MAX (R1, R2); R3 = MIN (R1, R2)', { R1: -7, R2: 3 }, { R0: 3, R3: 0xfffffff9, AN: 1 }],
  ['R0 = (R0 + R1) << 2', { R0: 0x20000000, R1: 1 }, { R0: 0x80000004, V: 1 }],
  ['R0 *= R1', { R0: 0x10001, R1: 0x10001 }, { R0: 0x20001 }],
  [`R0 <<= 1; DIVS (R0, R1)${'; DIVQ (R0, R1)'.repeat(15)}; R0 = R0.L (X)`, { R0: 70, R1: 5 }, { R0: 14 }],
]);

// biome-ignore format: one example a line
examples('logic and conditions', [
  ['R0 = R1 & R2; R3 = R1 | R2; R4 = R1 ^ R2; R5 = ~R1', { R1: 12, R2: 10, V: 1, AC0: 1 }, { R0: 8, R3: 14, R4: 6, R5: 0xfffffff3, V: 0, AC0: 0 }],
  ['BITSET (R0, 31); BITCLR (R0, 1); BITTGL (R0, 2); CC = BITTST (R0, 2)', { R0: 3 }, { R0: 0x80000005, CC: 1, AN: 1 }],
  ['R0 = R4.B (X); R1 = R4.B (Z); R2 = R4.L (X); R3 = R4.L (Z)', { R4: 0x1234fe80 }, { R0: 0xffffff80, R1: 0x80, R2: 0xfffffe80, R3: 0xfe80 }],
  ['CC = R0 < R1', { R0: MIN, R1: 1 }, { CC: 1, AN: 1, AZ: 0, AC0: 1 }],
  ['CC = R0 < R1 (IU)', { R0: MIN, R1: 1 }, { CC: 0, AN: 0 }],
  ['CC = P0 <= -4', { P0: -4 }, { CC: 1, AZ: 0 }],
  ['CC = A0 < A1', { A0: 0x80_0000_0000, A1: 1 }, { CC: 1, AN: 1 }],
  ['CC = AQ; CC &= AZ; CC = !CC; AV1 |= CC; R0 = CC', { AQ: 1 }, { R0: 1, AV1: 1 }],
  ['V = CC', { CC: 1 }, { V: 1, V_COPY: 0 }],
  ['IF CC R0 = P1; IF !CC R1 = P1', { CC: 1, P1: 9 }, { R0: 9, R1: 0 }],
]);

// biome-ignore format: one example a line
examples('halves and vectors', [
  ['R3.H = R1.H + R2.L (NS)', { R1: 0x7fff0000, R2: 1, R3: 0x1234 }, { R3: 0x80001234, V: 1, AN: 1 }],
  ['R3.L = R1.L - R2.L (S)', { R1: 0x8000, R2: 1 }, { R3: 0x8000, V: 1, AC0: 1 }],
  ['R0 = R2 +|- R1 (CO)', { R2: 0x00050009, R1: 0x00010002 }, { R0: 0x00070006, AC0: 1, AC1: 0 }],
  ['R0 = R2 +|+ R1 (S)', { R2: 0x7fff0001, R1: 0x0001ffff }, { R0: 0x7fff0000, AZ: 1, V: 1 }],
  ['R3 = R0 +|+ R1, R2 = R0 -|- R1 (S, ASR)', { R0: 0x7fff738e, R1: 0x7ffffffe }, { R3: 0x7fff39c6, R2: 0x000039c8, V: 0 }],
  ['R3 = R0 +|- R1, R2 = R0 -|+ R1 (ASL)', { R0: 0x00050009, R1: 0x00010002 }, { R3: 0x000c000e, R2: 0x00080016 }],
  ['R0 = ABS R1 (V); R2 = -R1 (V)', { R1: 0x8000fffe }, { R0: 0x7fff0002, R2: 0x7fff0002, V: 1 }],
  ['R0 = MAX (R1, R2) (V); R3 = MIN (R1, R2) (V)', { R1: 0x0007fff7, R2: 0x000a8000 }, { R0: 0x000afff7, R3: 0x00078000 }],
  ['R0.H = R0.L = SIGN (R1.H) * R2.H + SIGN (R1.L) * R2.L', { R1: 0xfffe0001, R2: 0x00170020 }, { R0: 0x00090009 }],
  ['R0 = PACK (R1.L, R2.H)', { R1: 0x1111dead, R2: 0xbeef2222 }, { R0: 0xdeadbeef }],
  ['R1.L = R6 (RND); R1.H = R7 (RND)', { R6: 0xfffcffff, R7: 0x00018000 }, { R1: 0x0002fffd }],
  ['R1.L = R6 + R7 (RND12); R1.H = R6 + R7 (RND20)', { R6: 0x00180000, R7: 0x800 }, { R1: 0x00020181 }],
  ['R1.L = R6 + R7 (RND20)', { R6: 0x7fff8, R7: 8 }, { R1: 1 }],
  ['R1.L = R6 - R7 (RND20)', { R6: 0, R7: MIN }, { R1: 0x0800 }],
  ['(R1, R0) = SEARCH R2 (GE)', { R2: 0x00050002, A1: 5, A0: 3, P0: 0x40 }, { R1: 0x40, R0: 0, A1: 5, A0: 3 }],
]);

// biome-ignore format: one example a line
examples('accumulators', [
  ['A0 = R0; R1 = A0.X; A1.X = R2; A1.H = R0.H', { R0: MIN, R2: 0x17f }, { A0: 0xff_8000_0000, R1: 0xffffffff, A1: 0x7f_8000_0000 }],
  ['A0 += A1', { A0: 0x7f_ffff_ffff, A1: 1 }, { A0: 0x7f_ffff_ffff, AV0: 1, AV0S: 1 }],
  ['A0 -= A1 (W32)', { A0: 0xff_8000_0000, A1: 1 }, { A0: 0xff_8000_0000, AV0: 1 }],
  ['R0 = (A0 += A1)', { A0: MAX, A1: 1 }, { A0: MIN, R0: MAX, V: 1, AV0: 0 }],
  ['A1 = -A1, A0 = -A0', { A1: 0x80_0000_0000, A0: 1 }, { A1: 0x7f_ffff_ffff, A0: 0xff_ffff_ffff, AV1: 1, AV0: 0, AN: 1 }],
  ['A0 = ABS A1; A1 = A1 (S)', { A1: 0xfe_0000_0000 }, { A0: 0x02_0000_0000, A1: 0xff_8000_0000, AV1: 1 }],
  ['R3 = A0 + A1, R4 = A0 - A1 (S)', { A0: 0x1effff, A1: 1 }, { R3: 0x1f0000, R4: 0x1efffe, V: 0 }],
]);

const ROUNDINGS = [
  [0x08000, 1, 0],
  [0x18000, 2, 2],
  [0x08001, 1, 1],
  [0x18001, 2, 2],
  [0x07fff, 0, 0],
  [0x17fff, 1, 1],
];

// biome-ignore format: one example a line
examples('multiplies', [
  ...ROUNDINGS.flatMap(([A0, biased, unbiased]): Example[] => [
    ['R0.L = A0', { A0, RND_MOD: 1 }, { R0: biased }],
    ['R0.L = A0', { A0, RND_MOD: 0 }, { R0: unbiased }],
  ]),
  ['R0 = R1.L * R1.L', { R1: 0x8000 }, { R0: MAX, V: 1 }],
  ['A0 = R1.L * R1.L', { R1: 0x8000 }, { A0: MIN, AV0: 0 }],
  ['A0 = R1.L * R1.L (W32)', { R1: 0x8000 }, { A0: MAX, AV0: 1 }],
  ['R0.L = R1.L * R1.H', { R1: 0x4000c000 }, { R0: 0xe000 }],
  ['R0.L = R1.L * R1.H (FU)', { R1: 0x4000c000 }, { R0: 0x3000 }],
  ['R0.L = R1.L * R1.H (T); R0.H = R1.L * R1.H (TFU)', { R1: 0x7fff0003 }, { R0: 0x00010002 }],
  ['R0.L = R1.L * R1.H (IS); R0.H = R1.L * R1.H (IU)', { R1: 0x0003fffe }, { R0: 0xfffffffa, V: 1 }],
  ['R0.L = R1.L * R1.H (S2RND); R0.H = R1.L * R1.H (IH)', { R1: 0x20002000 }, { R0: 0x04001000 }],
  ['R0 = R1.L * R1.H (ISS2)', { R1: 0x0003fffe }, { R0: 0xfffffff4 }],
  ['A1 = R1.L * R1.L (M), A0 = R1.L * R1.L (IS)', { R1: 0xffff }, { A1: 0xff_ffff_0001, A0: 1 }],
  ['R3 = (A1 += R1.H * R2.L), R2 = (A0 -= R1.L * R2.L)', { R1: 0x00020003, R2: 4, A1: 1, A0: 100 }, { R3: 17, R2: 76, A1: 17, A0: 76 }],
  ['A0 += R1.L * R1.L', { A0: 0x7f_ffff_fff0, R1: 4 }, { A0: 0x7f_ffff_ffff, AV0: 1, AV0S: 1, V: 0 }],
  ['R0 = (A0 -= R1.L * R1.L) (FU)', { A0: 3, R1: 2 }, { A0: 0, R0: 0, AV0: 1, V: 1 }],
  ['R1 = (A1 += R2.L * R2.H) (M, IU)', { A1: 0x80_0000_0000, R2: 0x0001ffff }, { A1: 0x80_0000_0000, R1: MIN, AV1: 1 }],
]);

// biome-ignore format: one example a line
examples('shifts and bit fields', [
  ['R0 >>= 4; R1 <<= R2', { R0: 0xb6a3, R1: 0xb6a3, R2: 4 }, { R0: 0x0b6a, R1: 0xb6a30 }],
  ['R1.H = R0.L << 4; R3 = ASHIFT R0 BY R2.L', { R0: 0xb6a3, R2: 4 }, { R1: 0x6a300000, R3: 0xb6a30 }],
  ['R1 = ROT R0 BY R2.L', { R0: 0xabcdef12, R2: 4 }, { R1: 0xbcdef125, CC: 0 }],
  ['R0 >>>= R2; R1 <<= R2; R3 >>= R2', { R0: MIN, R1: 1, R3: 1, R2: 0x80000001, V: 1 }, { R0: 0xffffffff, R1: 0, R3: 0, AZ: 1, V: 0 }],
  ['R1 = R0 << 1 (S)', { R0: 0x40000000 }, { R1: MAX, V: 1 }],
  ['R1 = LSHIFT R0 BY R2.L', { R0: 0x40000001, R2: 2, V: 1 }, { R1: 4, V: 0 }],
  ['R1 = ASHIFT R0 BY R2.L (V); R3 = LSHIFT R0 BY R2.L (V)', { R0: 0x80000010, R2: 0x3c }, { R1: 0xf8000001, R3: 0x08000001 }],
  ['A0 = A0 >>> 4; A1 = A1 >> 4', { A0: 0x80_0000_0000, A1: 0x80_0000_0000 }, { A0: 0xf8_0000_0000, A1: 0x08_0000_0000 }],
  ['A0 = ROT A0 BY -1', { A0: 3, CC: 1 }, { A0: 0x80_0000_0001, CC: 1 }],
  ['R0 = EXTRACT (R1, R2.L) (Z); R3 = EXTRACT (R1, R2.L) (X)', { R1: 0xa5a5c3aa, R2: 0x0d04 }, { R0: 0xe, R3: 0xfffffffe }],
  ['R0 = DEPOSIT (R1, R2); R3 = DEPOSIT (R1, R2) (X)', { R1: -1, R2: 0x00020804 }, { R0: 0xfffff2ff, R3: 0x2ff }],
  ['R0.L = SIGNBITS R1; R2.L = SIGNBITS R1.L; R3.L = SIGNBITS A0; R4.L = ONES R1', { R1: 0xfff0, A0: 0x40_0000_0000 }, { R0: 15, R2: 11, R3: 0xfff8, R4: 12 }],
  ['R0.L = EXPADJ (R1, R2.L); R3.L = EXPADJ (R1, R2.L) (V)', { R1: 0x00000765, R2: 12 }, { R0: 12, R3: 4 }],
  ['R0 = ALIGN8 (R3, R4); R1 = ALIGN24 (R3, R4)', { R3: 0xabcd1234, R4: 0xbeefdead }, { R0: 0x34beefde, R1: 0xcd1234be }],
  ['BITMUX (R0, R1, A0) (ASL)', { R0: 0x90000001, R1: 0x20000002 }, { R0: 0x20000002, R1: 0x40000004, A0: 1 }],
  ['R5 = VIT_MAX (R3, R2) (ASL)', { R3: 0xffff0000, R2: 0x0000ffff }, { R5: 0, A0: 2 }],
  ['R5 = VIT_MAX (R3, R2) (ASR)', { R3: 0x00010002, R2: 0x00030004, A0: 0x01_0000_0000 }, { R5: 0x00020004, A0: 0 }],
  ['R0.L = CC = BXORSHIFT (A0, R1)', { A0: 0b101, R1: 0b0110 }, { A0: 0b1010, R0: 1, CC: 1 }],
  ['A0 = BXORSHIFT (A0, A1, CC)', { A0: 0b111, A1: 0b101, CC: 1 }, { A0: 0b1111 }],
]);

const PIXELS = { R0: 0x04030201, R1: 0x08070605, R2: 0x40302010, R3: 0xff000000 };

// biome-ignore format: one example a line
examples('video', [
  ['SAA (R1:0, R3:2); R4 = A1.L + A1.H, R5 = A0.L + A0.H', PIXELS, { A0: 0x001e000f, A1: 0x003c002d, R4: 0x69, R5: 0x2d }],
  ['SAA (R1:0, R3:2)', { ...PIXELS, A0: 0xfff0fff0 }, { A0: 0xffffffff }],
  ['(R4, R5) = BYTEUNPACK R1:0', { ...PIXELS, I0: 1 }, { R4: 0x00050004, R5: 0x00030002 }],
  ['(R4, R5) = BYTEUNPACK R1:0 (R)', { ...PIXELS, I0: 3 }, { R4: 0x00030002, R5: 0x00010008 }],
  ['R4 = BYTEPACK (R0, R1)', PIXELS, { R4: 0x07050301 }],
  ['(R4, R5) = BYTEOP16M (R1:0, R3:2)', PIXELS, { R4: 0xffc4ffd3, R5: 0xffe2fff1 }],
  ['R4 = BYTEOP1P (R1:0, R3:2); R5 = BYTEOP1P (R1:0, R3:2) (T)', PIXELS, { R4: 0x221a1109, R5: 0x22191108 }],
  ['R4 = BYTEOP2P (R1:0, R3:2) (RNDL); R5 = BYTEOP2P (R1:0, R3:2) (TH)', PIXELS, { R4: 0x001e000d, R5: 0x1d000c00 }],
  ['R4 = BYTEOP3P (R1:0, R3:2) (LO)', { R0: 0x00f0ff00, R2: 0x40302010 }, { R4: 0x00ff0000 }],
  ['DISALGNEXCPT || R0 = [I0++] || NOP', { I0: 0x2003, '[0x2000]': 7 }, { R0: 7, I0: 0x2007 }],
]);

const RING = { B0: 0x2000, L0: 44 };

// biome-ignore format: one example a line
examples('addressing', [
  ['R0 = B[P0++] (X); R1 = W[P1 + 2] (Z)', { P0: 0x2000, P1: 0x2000, '[0x2000]': 0xfedc0080 }, { R0: 0xffffff80, R1: 0xfedc, P0: 0x2001 }],
  ['W[P0 ++ P1] = R0.H; B[P0--] = R0', { P0: 0x2000, P1: 3, R0: 0x12345678 }, { '[0x2000]': 0x78001234, P0: 0x2002 }],
  ['[FP - 4] = P1; R0 = [P0 + 0x1000]', { FP: 0x2004, P1: 5, P0: 0x1000 }, { R0: 5 }],
  ['R0 = [I0 ++ M0]', { ...RING, I0: 0x2020, M0: 16 }, { I0: 0x2004 }],
  ['R0 = [I0++]', { ...RING, I0: 0x2028 }, { I0: 0x2000 }],
  ['R0.L = W[I0--]', { ...RING, I0: 0x2000 }, { I0: 0x202a }],
  ['I0 -= M0', { ...RING, I0: 0x2028, M0: -8 }, { I0: 0x2004 }],
  ['I0 += M0', { B0: 0x2000, I0: 0x1000, M0: -8 }, { I0: 0xff8 }],
  ['I0 += 4', { B0: 0xfffffff0, L0: 16, I0: 0xfffffffc }, { I0: 0xfffffff0 }],
  ['I0 += M0 (BREV); P0 += P1 (BREV)', { I0: 0b110, M0: 0b100, P0: 0b100, P1: 0b100 }, { I0: 0b001, P0: 0b010 }],
  ['P0 = P1 + (P2 << 2); P3 = P1 << 1; P4 = P1 >> 2; P1 -= P2', { P1: 16, P2: 1 }, { P0: 20, P3: 32, P4: 4, P1: 15, AZ: 0 }],
  ['[--SP] = (R7:6, P5:5)', { SP: 0x200c, R6: 6, R7: 7, P5: 5 }, { SP: 0x2000, '[0x2008]': 6, '[0x2004]': 7, '[0x2000]': 5 }],
  ['(R7:7, P5:5) = [SP++]', { SP: 0x2000, '[0x2000]': 5, '[0x2004]': 7 }, { SP: 0x2008, P5: 5, R7: 7 }],
  ['LINK 8; R0 = SP; R1 = FP; UNLINK', { SP: 0x2010, FP: 3, RETS: 4 }, { R0: 0x2000, R1: 0x2008, '[0x200c]': 4, SP: 0x2010, FP: 3 }],
  ['TESTSET (P0)', { P0: 0x2001, '[0x2000]': 0x11 }, { CC: 1, '[0x2000]': 0x8011 }],
]);

// biome-ignore format: one example a line
examples('flow', [
  ['IF CC JUMP 0x1004; R0 = 1; IF !CC JUMP 0x1008; R1 = 1', { CC: 1 }, { R0: 0, R1: 1 }],
  ['CALL 0x1006; JUMP 0x100a; R0 = 1; RTS', {}, { R0: 1, RETS: 0x1004 }],
  ['JUMP (PC + P0); R0 = 1', { P0: 4 }, { R0: 0 }],
  ['LSETUP (0x1004, 0x1006) LC1 = P0 >> 1; R0 += 1; R1 += 2', { P0: 7 }, { R0: 3, R1: 6, LC1: 0, LT1: 0x1004, LB1: 0x1006 }],
]);

// biome-ignore format: one example a line
examples('every slot of a bundle reads the old values', [
  ['R0 = R0 -|- R0 || [P5] = R0 || NOP', { R0: 0x12345678, P5: 0x2000 }, { R0: 0, '[0x2000]': 0x12345678 }],
  ['R2 = R0 + R1 (NS) || R0 = [I0] || [I1] = R0', { R0: 1, R1: 2, I0: 0x2000, I1: 0x2004, '[0x2000]': 9 }, { R2: 3, R0: 9, '[0x2004]': 1 }],
  ['MNOP || R0.L = W[I0] || R0.H = W[I1]', { I0: 0x2002, I1: 0x2000, '[0x2000]': 0x11112222 }, { R0: 0x22221111 }],
  ['(R1, R0) = SEARCH R2 (GT) || R2 = [P0++] || NOP', { R2: 1, P0: 0x2000, '[0x2000]': 9 }, { R0: 0x2000, P0: 0x2004, R2: 9, A0: 1 }],
]);

test('a bundle that faults changes nothing', () => {
  const halt = evaluator.run(assembled('R0 = R1 + R1 (NS) || [P0++] = R1 || R2 = [I0++]'), {
    R1: 1,
    P0: 0x2000,
    I0: 0x2002,
  });
  expect(halt).toMatchObject({ kind: 'event', event: { cause: 0x24 } });
  expect(['R0', 'P0', 'I0', '[0x2000]'].map((name) => evaluator.read(name))).toEqual([0, 0x2000, 0x2002, 0]);
});

const withUserMode = await Bench.start('evaluate', 'bf533', 'operating');

test.each(['DBG R0', 'OUTC 0x41', 'HLT', 'ABORT'])(
  '%s is undefined in single-stepped user code, as on silicon',
  (source) => {
    const halt = withUserMode.run(assembled(`RTI; ${source}`), { RETI: 0x1002, SYSCFG: 1 });
    expect(halt).toMatchObject({ pc: 0x1002, event: { cause: 0x21 } });
  },
);

describe('the BF535', async () => {
  const bench = await Bench.start('evaluate', 'bf535');

  test('saturates a quad sum, and then scales it', () =>
    checkOn(bench)('R3 = R0 +|+ R1, R2 = R0 -|- R1 (S, ASR)', { R0: 0x7fff0004, R1: 0x7fff0002 }, { R3: 0x3fff0003 }));

  test.each(['R0 = -R1 (S)', 'R0 = (A0 = R1.L * R1.L) (IU)'])('lacks %s', (source) => {
    expect(bench.run(assembled(source), {})).toMatchObject({ event: { cause: 0x21 } });
  });
});
