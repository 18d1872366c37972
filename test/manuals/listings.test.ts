/** Listings and cycle counts that test/core and test/chip have only in part, or for another processor. */
import { expect, test } from 'vitest';
import { chip, programOf, set16 } from '../chip/support';
import { boot, cycles, L1_DATA, point, run, store, TO_USER } from '../core/support';

const BF535 = { model: 'bf535' };
const STACKS = `${point('SP', L1_DATA + 0x800)} ${point('P5', L1_DATA + 0x400)} USP = P5;`;

test('BF535 manual, Listing 4-1 passes 32 times, with no cycle for the loop', async () => {
  const setUp = `${point('P2', L1_DATA)} I1 = P2; R0 = 1; R1 = 2; P5 = 0x20;`;
  const loop = 'LSETUP (top, end) LC0 = P5; top: R5 = R0 + R1 (NS) || R2 = [P2++] || R3 = [I1++]; end: R5 = R5 + R2;';
  const { read } = await run(store(L1_DATA + 124, 40) + setUp + loop, BF535);
  expect(read('R5', 'P2', 'I1')).toEqual([43, L1_DATA + 128, L1_DATA + 128]);
  expect(await cycles(setUp, loop, BF535)).toBe(1 + 2 * 32);
});

test('BF535 manual, Listings 4-2 and 4-3 let a higher interrupt in, and keep the registers', async () => {
  const { read, wordAt } = await run(
    `${STACKS} ${store('EVT3', 'back')} ${store('EVT12', 'outer')} ${store('EVT8', 'inner')} R7 = -1; STI R7; ${TO_USER}
    R0 = 5; P0 = 6; FP = 7; CC = R0 == R0; EXCPT 0; R1 = CC; HLT;
    outer: [--SP] = RETI; [--SP] = ASTAT; [--SP] = FP; [--SP] = (R7:0, P5:0);
      R0 = 0; P0 = 0; FP = 0; CC = R0; RAISE 8; CSYNC; ${point('P5', L1_DATA)} [P5] = R0;
      (R7:0, P5:0) = [SP++]; FP = [SP++]; ASTAT = [SP++]; RETI = [SP++]; RTI;
    inner: R0 = 8; RTI;
    back: RAISE 12; RTX;`,
    BF535,
  );
  expect([...read('R0', 'P0', 'FP', 'R1'), wordAt(L1_DATA)]).toEqual([5, 6, 7, 1, 8]);
});

test('BF535 manual, Listing 4-4 picks an entry by EXCAUSE, and Listing 4-5 returns from the exception', async () => {
  const { read } = await run(
    `${STACKS} ${store('EVT3', 'handler')} ${store('EVT14', 'deferred')} R7 = -1; STI R7; ${TO_USER}
    R0 = 6; EXCPT 0; EXCPT 1; HLT;
    handler: [--SP] = R0; [--SP] = P0; [--SP] = P1; [--SP] = ASTAT; R0 = SEQSTAT; R0 <<= 26; R0 >>= 26;
      P0 = R0; ${point('P1', 'table')} P0 = P1 + (P0 << 1); R0 = W[P0] (Z); P1 = R0; from: JUMP (PC + P1);
    later: RAISE 14; ASTAT = [SP++]; P1 = [SP++]; P0 = [SP++]; R0 = [SP++]; RTX;
    now: ASTAT = [SP++]; P1 = [SP++]; P0 = [SP++]; R0 = [SP++]; [--SP] = RETX; R1 = 3; RETX = [SP++]; RTX;
    deferred: R2 = R1; RTI;
    .data\ntable: .short now - from, later - from\n.section L1_code`,
    BF535,
  );
  expect(read('R0', 'R1', 'R2')).toEqual([6, 3, 3]);
});

test.each([
  ['bf533', 'SWRST'],
  ['bf561', 'SICA_SWRST'],
])('manual of the %s, Listing 3-4 resets the system and then the core', async (model, register) => {
  const code = `R3 += 1; CC = R3 == 2; IF CC JUMP again; ${set16('SPI_BAUD', 9)}
    ${point('P0', register)} R0.L = 7; W[P0] = R0; SSYNC; P1 = 75; LSETUP (wait, wait) LC0 = P1; wait: NOP;
    R0.L = 0; W[P0] = R0; SSYNC; RAISE 1; spin: JUMP spin; again:`;
  const board = await chip({ model, environment: 'operating', program: programOf(code, 'blackfin.h') });
  expect(board.machine.run(10_000).kind).toBe('exit');
  expect([board.core.readRegister('R3'), board.peek('SPI_BAUD')]).toEqual([2, 0]);
});

test.each([
  ['8-2', 0x3f00, 0x3e00, 31],
  ['8-3', 0x3e00, 0x3f00, 1],
  ['8-4', 0x3e00, 0x0400, 2],
])('BF561 manual, Listing %s, with the sequence of Listing 8-1', async (_, before, after, multiplier) => {
  const change = (control: number) => `CLI R2; R1.L = ${control}; W[P0] = R1; IDLE; STI R2;`;
  const { machine, read } = await run(
    `R7 = 0x9f; STI R7; ${point('P0', 'PLL_CTL')} ${change(before)} ${change(after)} CLI R0;`,
    { model: 'bf561' },
  );
  const rate = () => machine.board.system.clocks.state.coreHertz;
  expect([rate(), ...read('R0')]).toEqual([multiplier * 25e6, 0x9f]);
});

test('BF561 manual, chapter 8: with FREQ at 0, IDLE turns the core off', async () => {
  const after = async (control: number) =>
    (await boot(`${set16('VR_CTL', control)} CLI R0; IDLE;`, { model: 'bf561' })).go().kind;
  expect([await after(0x01d8), await after(0x01cb)]).toEqual(['asleep', 'exit']);
});

test('slides, a multiply and a modify take two cycles apart and one as a bundle', async () => {
  const [multiply, modify] = ['R4 = (A0 += R3.H * R2.H) (FU)', 'I2 -= M0'];
  expect([await cycles('', `${multiply}; ${modify};`), await cycles('', `${multiply} || ${modify};`)]).toEqual([2, 1]);
});

test('latency note, EXCPT takes 3 cycles, before the 9 of a mispredicted branch to its handler', async () => {
  const setUp = `${store('EVT3', 'there')} ${TO_USER}`;
  expect(await cycles(setUp, 'EXCPT 3; .align 8\nthere:')).toBe(3 + 9);
});

test.each([
  ['R1.L = R2 + R4 (RND12);', 'SAA (R3:2, R1:0);', 1],
  ['R1.L = R2 + R4 (RND20);', 'SAA (R3:2, R1:0);', 1],
  ['R1 = (A1 += R2.L * R4.H);', 'SAA (R3:2, R1:0);', 1],
  ['R1 = (A0 += A1);', 'SAA (R3:2, R1:0);', 1],
  ['R1.H = R1.L = SIGN (R2.H) * R3.H + SIGN (R2.L) * R3.L;', 'SAA (R3:2, R1:0);', 1],
  ['R0 = LC0;', 'SAA (R3:2, R1:0);', 1],
  ['I0 = [SP++];', 'R4 = BYTEOP2P (R1:0, R3:2) (RNDL);', 3],
  ['I0 = R0;', '(R4, R5) = BYTEOP16P (R1:0, R3:2);', 4],
  ['I1 = R0;', '(R4, R5) = BYTEOP16M (R1:0, R3:2);', 4],
])('latency note, the instruction groups: %s then %s stalls %d', async (first, second, stalls) => {
  expect(await cycles(point('SP', L1_DATA), first + second)).toBe(2 + stalls);
});
