import { expect, test } from 'vitest';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import { decode, decodeBytes, instructionLength } from '../../src/isa/decode';
import { print } from '../../src/isa/print';
import { TABLE } from '../../src/isa/table';
import { encodingOf, randomBundle, seeded } from '../support/random-instructions';

const PC = 0xffa00100;

/** A few instructions have a short and a long encoding, which objdump spells differently. */
const plain = (text: string) => text.replace('+ -', '-');

function lost(instructions: number[][]) {
  return instructions.flatMap(([w0, ...rest]) => {
    const text = print(decode(w0, ...rest), PC);
    try {
      const again = decodeBytes(assembleInstruction(text, PC));
      const textAgain = again ? print(again, PC) : '';
      return plain(textAgain) === plain(text) ? [] : [`${text} became ${textAgain}`];
    } catch (error) {
      return [`${text} ${error}`];
    }
  });
}

test('every 16-bit instruction survives print, assemble and decode', () => {
  const words = Array.from({ length: 0x10000 }, (_, word) => [word]);
  const defined = words.filter(([word]) => instructionLength(word) === 2 && !decode(word).refusal);
  expect(defined.length).toBeGreaterThan(35_000);
  expect(lost(defined)).toEqual([]);
});

test('samples of every 32-bit row survive', () => {
  const random = seeded(1);
  const rows = TABLE.filter(({ pattern }) => pattern.length === 4);
  expect(lost(rows.flatMap((row) => Array.from({ length: 100 }, () => encodingOf(random, row))))).toEqual([]);
});

test('samples of bundles survive', () => {
  const random = seeded(2);
  expect(lost(Array.from({ length: 5000 }, () => randomBundle(random)))).toEqual([]);
});

// The bytes are those of GNU as 2.40.
test.each([
  ['r0=63', 'f861'],
  ['r0=64', '20e14000'],
  ['R0 = 0xffffffff;', 'f863'],
  ['r0 = 5(z)', '80e10500'],
  ['r0.l = -1', '00e1ffff'],
  ['r0.l = 0.5', '00e10040'],
  ['r0 = 1+2<<3', 'c060'],
  ['r0 = [fp-4]', 'f0b9'],
  ['r0 = [p0-4]', '00e4ffff'],
  ['r0 = [p0- -4]', '40a0'],
  ['r0.l = w[p0]', '0082'],
  ['r0 = b[p0]', '0099'],
  ['a0=r1.l*r2.l, a1=r1.h*r2.h (is,m)', '10c10ac0'],
  ['r0=a0,r1=a1', '0fc00038'],
  ['r0=[p0]||r1=[i0]', '03c800180091019d'],
  ['r0=[i0]||r1=[p0]||r2=r3+|+r4', '00cc1c040191009d'],
])('%s', (text, bytes) => {
  expect(Buffer.from(assembleInstruction(text)).toString('hex')).toBe(bytes);
});

test.each([
  ['R0 = [P0 + 2]', 'the offset must be a multiple of 4, and from -0x20000 to 0x1FFFC, and this one is 2'],
  ['R0 += 64', 'the value must be from -64 to 63, and this one is 64'],
  ['R0 = 0x8000', 'add (Z)'],
  ['R0 = 0x12345', 'as two halves'],
  ['P0.H = 0xFFC00400', 'take its half with HI()'],
  ['R0 = R1 << 32', 'the count must be from 0 to 31'],
  ['I0 += 3', 'the value must be 2 or 4'],
  ['R0 = R1 + P2', "after 'R0 = R1 +' comes R0 to R7"],
  ['R1 = (A0 += R2.L * R3.L)', 'R1 must be R0, R2, R4, R6 or R0.L to R7.L'],
  ['LC0 = LC1', 'go through'],
  ['R0 = [R1]', 'P0 to P5'],
  ['R0 = (R1 + R2) << 1', 'this must be R0'],
  ['R1 = R0.H * R1.H (M), R2 = R0.L * R1.L', 'this must be R0'],
  ['IF CC JUMP 0x2000', 'from -1024 to 1022; branch around a JUMP'],
  ['MOV R0, R1', "'MOV' is not an instruction"],
  ['R0 = R1 +|+ R2 || R3 = 5', 'the second instruction of this bundle cannot be issued in parallel'],
  ['R0 = R1 +|+ R2 || R3 = [P0] || R4 = [P1]', 'the third instruction of this bundle needs slot 2'],
  ['R0 = R1 +|+ R2 || A0 = 0', 'only slot 1 takes one'],
  ['R0 = R1 +|+ R2 || [P0] = R3 || [I0] = R4', 'only one store'],
  ['R0 = R1 +|+ R2 || R0 = [P0]', 'write R0'],
  ['R0 = [I0] || R1 = [I1] || R2 = [I2]', 'slot 1 takes only a 32-bit operation'],
  ['R0 = [P0 ++ 4]', 'P0 to P5'],
])('%s is refused with its rule', (text, rule) => {
  expect(() => assembleInstruction(text)).toThrow(rule);
});
