import { expect, test } from 'vitest';
import { decode, decodeBytes, instructionLength } from '../../src/isa/decode';
import { ASTAT_FLAGS, readAstat, writeAstat } from '../../src/isa/flags';
import { print } from '../../src/isa/print';
import { TABLE } from '../../src/isa/table';
import { traitsOf } from '../../src/isa/traits';
import { encodingOf, seeded } from '../support/random-instructions';

const decoded = (words: string) => {
  const [w0, w1, w2, w3] = words.split(' ').map((word) => Number.parseInt(word, 16));
  return decode(w0, w1, w2, w3);
};

// The texts are bfin-elf-objdump's.
test.each([
  ['b9f0', 'R0 = [FP -0x4];'],
  ['1fff', 'IF CC JUMP 0xffe (BP);'],
  ['e0b3 1005', 'LSETUP(0x1006, 0x100a) LC1 = P1;'],
  ['e54a fff0', 'R2 = W[P1 + -0x20] (X);'],
  ['c03d b293', 'R3 = (A1 += R2.H * R3.L) (M), R2 = (A0 -= R2.L * R3.H) (S2RND);'],
  ['c803 1800 9000 9c01', 'MNOP || R0 = [P0++] || R1 = [I0++];'],
  ['f8c4', 'HLT;'],
  ['0001', 'ILLEGAL;'],
])('%s prints as %s', (words, text) => {
  expect(print(decoded(words), 0x1000)).toBe(text);
  expect(instructionLength(Number.parseInt(words, 16))).toBe(2 * words.split(' ').length);
});

test('a target is named', () => {
  expect(print(decoded('e300 0004'), 0x1000, () => 'main+0x8')).toBe('CALL 0x1008 <main+0x8>;');
});

test('bytes that end inside an instruction give none', () => {
  expect(decodeBytes(Uint8Array.of(0x00, 0xe3, 0x04))).toBeUndefined();
});

test.each([
  ['3586', 'undefined', /no instruction/, 'a move from CYCLES to I0'],
  ['c064 2000', 'undefined', /no instruction/, '(W32) to a register'],
  ['c008 2040', 'undefined', /no instruction/, 'an odd register from MAC0'],
  ['9040', 'illegal-combination', /twice/, 'P0 = [P0++]'],
  ['c401 0000', 'illegal-combination', /twice/, 'two results to R0'],
  ['cc09 2000 009f 0000', 'illegal-combination', /second instruction/, 'RAISE in a bundle'],
  ['cc09 2000 0000 9303', 'illegal-combination', /third instruction/, 'a pointer in the third slot'],
  ['cc09 2000 9318 9f04', 'illegal-combination', /one store/, 'two stores'],
  ['cc09 2000 9f62 9e30', 'illegal-combination', /write I2/, 'two steps of I2'],
  ['cc00 0013 9c20 0000', 'illegal-combination', /write R0/, 'R0 and R0.L'],
  ['cc0d 0210 0000 0000', 'illegal-combination', /SEARCH/, 'SEARCH with no load'],
])('%s is refused as %s', (words, cause, reason) => {
  expect(decoded(words).refusal).toMatchObject({ cause, reason: expect.stringMatching(reason) });
});

test.each([
  ['1fff', { kind: 'branch', predictedTaken: true, targetOffset: -2 }],
  ['e300 0004', { kind: 'call', targetOffset: 8 }],
  ['0060', { kind: 'call' }],
  ['05c0', { kind: 'push-multiple', count: 14 }],
  ['0483', { kind: 'pop-multiple', count: 3 }],
  ['e0bf 1205', { kind: 'loop-setup', loop: { unit: 1, topOffset: 30, bottomOffset: 0x40a } }],
  ['0001', { kind: 'undefined' }],
])('the traits of %s', (words, traits) => {
  expect(traitsOf(decoded(words))).toEqual(traits);
});

test('no row is hidden by earlier ones', () => {
  const random = seeded(1);
  for (const row of TABLE) expect(encodingOf(random, row)).toHaveLength(row.pattern.length / 2);
});

test('ASTAT keeps each bit by itself', () => {
  expect(ASTAT_FLAGS.reduce((mask, { bit }) => mask | (1 << bit), 0)).toBe(0x030f316f);
  for (let bit = 0; bit < 32; bit++) {
    const slots = new Map();
    writeAstat((slot, value) => slots.set(slot, value), 2 ** bit);
    expect(readAstat((slot) => slots.get(slot))).toBe(2 ** bit);
  }
});
