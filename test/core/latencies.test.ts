/** Each row of the vendor's note on latencies, and of the BF535's branch table, measured with CYCLES. */
import { expect, test } from 'vitest';
import { L1_DATA, point, store, TO_IVG15, withEachEngine } from './support';

const POINTERS = `${point('P0', L1_DATA + 0x100)} P1 = P0; P3 = P0; R0 = P0; R3 = P0; I0 = P0; I1 = P0; SP = P0; FP = P0;`;
const MMR = point('P0', 'IMASK');
const target = (register: string, value = 'there') => point(register, value);
const THERE = '\n.align 8\nthere:';

withEachEngine(({ cycles, run }) => {
  test.each([
    ['', '[--SP] = (R7:0, P5:0);', 14],
    ['SP += -44; [SP + 40] = R6; SP += 0;', '(R7:7, P5:3) = [SP++];', 4],
    ['', 'R0 *= R1;', 3],
    ['', `CALL there; ${THERE}`, 5],
    [target('P0', 'there - from'), `from: CALL (PC + P0); ${THERE}`, 5],
    [target('P0'), `CALL (P0); ${THERE}`, 5],
    ['', `JUMP there; ${THERE}`, 5],
    [target('P0', 'there - from'), `from: JUMP (PC + P0); ${THERE}`, 5],
    [target('P0'), `JUMP (P0); ${THERE}`, 5],
    [`${target('P0')} RETS = P0;`, `RTS; ${THERE}`, 5],
    [`${TO_IVG15} ${target('P0', 'there + 1')} RETI = P0;`, `RTI; ${THERE}`, 5],
    [`${target('P0')} RETX = P0;`, `RTX; ${THERE}`, 5],
    [`${target('P0')} RETN = P0;`, `RTN; ${THERE}`, 5],
    ['', 'CSYNC;', 10],
    ['', 'SSYNC;', 11],
    ['', 'LINK 4;', 3],
    ['', 'UNLINK;', 2],
    ['', 'RAISE 10;', 3],
    ['', 'STI R4;', 3],
    ['P0 = 0x100;', 'TESTSET (P0);', 2],
  ])('%s %s takes %d cycles', async (setUp, code, expected) => {
    expect(await cycles(POINTERS + setUp, code)).toBe(expected);
  });

  test('a pop of eleven registers takes 11 cycles', async () => {
    const { read } = await run(
      `${POINTERS} R7 = 2; SYSCFG = R7; CSYNC; P1 = CYCLES; (R7:0, P5:3) = [SP++]; P2 = CYCLES;`,
    );
    expect(read('P2')[0] - read('P1')[0] - 1).toBe(11);
  });

  test('EXCPT takes 3 cycles before its handler is entered', async () => {
    const setUp = `${store('EVT3', 'there')} ${store('EVT9', 'there')} ${TO_IVG15}`;
    expect(await cycles(setUp, `EXCPT 3; ${THERE}`)).toBe(await cycles(setUp, `RAISE 9; ${THERE}`));
  });

  test.each([
    ['bf533', [5, 9, 9, 1], 5],
    ['bf561', [5, 9, 9, 1], 5],
    ['bf535', [4, 7, 7, 1], 4],
  ])('the branch table of the %s', async (model, table, unconditional) => {
    const measured = [];
    for (const prediction of ['(BP)', ''])
      for (const sense of ['', '!'])
        measured.push(await cycles('CC = R0 == R0;', `IF ${sense}CC JUMP there ${prediction}; there:`, { model }));
    expect(measured).toEqual(table);
    for (const jump of ['JUMP there;', 'CALL there;', 'RTS;'])
      expect(await cycles(`${target('P0')} RETS = P0;`, jump + THERE, { model })).toBe(unconditional);
  });

  test.each([
    ['', 'R1 = R2.L * R4.H (IS);', 'R5 = BYTEOP1P (R3:2, R1:0);', 1],
    ['', 'R0 = LC0;', 'R2.H = R1.L * R0.H;', 1],
    ['', 'R0 = ASTAT;', 'R2.H = R1.L * R0.H;', 1],
    ['', 'P0 = R3;', 'R0 = P0;', 4],
    ['', 'I3 = R3;', 'R0 = I3;', 4],
    ['', 'I3 = [SP++];', 'R0 = I3;', 3],
    ['', 'P3 = [SP++];', 'R0 = P3;', 3],
    ['', 'R0 = RETS;', 'R1 = R0 + R3;', 1],
    ['', 'IF CC R0 = R1;', 'R2.H = R1.L * R0.H;', 1],
    ['', 'IF CC R1 = R3;', 'SAA (R3:2, R1:0);', 1],
    ['', 'IF CC P0 = R1;', 'R4 = P0;', 4],
    ['P0 = 1; P1 = 1;', 'LSETUP (second, second) LC0 = P0;', 'LSETUP (last, last) LC0 = P1;', 6],
    ['P0 = 1;', 'LT0 = [SP++];', 'LSETUP (last, last) LC0 = P0;', 2],
    ['', 'I1 = [SP++];', 'R0 = BYTEOP3P (R1:0, R3:2) (HI);', 3],
    ['', 'I1 = P0;', 'SAA (R3:2, R1:0);', 3],
    ['', 'I0 = R0;', 'R3 = BYTEOP1P (R3:2, R1:0);', 4],
    ['', 'I0 = [SP++];', '(R4, R5) = BYTEUNPACK R1:0;', 4],
    ['', 'R3 = R2 + R4;', 'SAA (R3:2, R1:0);', 1],
    ['', '(R3, R0) = SEARCH R1 (LE);', 'R2.H = R1.L * R0.H;', 2],
    ['R0 = 0;', 'L0 = R0;', 'R1 = [I0++];', 4],
    ['', 'B1 = R2;', 'I1 += 4;', 4],
    ['R3 = 0;', 'L1 = R3;', 'R4 = [I1++M2];', 4],
    ['', 'B0 = R5;', 'I0 += M2;', 4],
    ['', 'W[P0] = R0;', 'R1 = W[P0] (Z);', 3],
    ['', '[P0] = P3;', 'R1 = [P0];', 3],
    ['', '[--SP] = R0;', 'R1 = [SP++];', 3],
  ])('%s %s then %s stalls %d, less one for each instruction between', async (setUp, first, second, stalls) => {
    for (const between of new Set([0, stalls - 1, stalls])) {
      const code = `${first} second: ${'NOP; '.repeat(between)} ${second} last: NOP;`;
      expect(await cycles(POINTERS + setUp, code)).toBe(3 + stalls);
    }
  });

  test.each([
    'P0 = P1; R0 = [P0];',
    'R0 = [P0]; R1 = R0 + R0;',
    'R0 = R1 + R2; R3.L = R0.L * R0.L;',
    'P0 = R3; R0 = P1;',
    '[P0] = R0; R1 = [P0 + 4];',
    '[P0++] = R0; R1 = [P0];',
    'A0 = R0 || R1 = [I0++]; R2 = [I0];',
    'R4 = R0 + R1; SAA (R3:2, R1:0) || [P0] = R4;',
  ])('%s has no stall', async (code) => {
    expect(await cycles(POINTERS, code)).toBe(2);
  });

  test.each([
    ['R0 = 5;', 'LC0 = R0; NOP;', 2 + 9],
    ['R0 = 0;', 'LC0 = R0; NOP;', 2],
    ['R0 = 5; LC0 = R0;', 'LT0 = [SP++]; NOP;', 2 + 9],
    ['R0 = 5; LC1 = R0;', 'LB1 = P0; NOP;', 2 + 9],
    ['', 'LB1 = P0; NOP;', 2],
    ['P0 = 10;', 'LSETUP (top, end) LC0 = P0; top: NOP; end: NOP;', 1 + 20],
    ['P0 = 10;', 'LSETUP (top, end) LC0 = P0; NOP; top: NOP; end: NOP;', 2 + 20 + 9 * 3],
    ['P2 = 10;', 'LSETUP (top, end) LC0 = P2; top: R1 = P1; end: P1 = [P0];', 1 + 20 + 9 * 3],
    [MMR, 'R0 = [P0];', 1 + 2],
    [MMR, 'R3 = [P0]; R0 = R3 - R0;', 1 + 2 + 1 + 1],
    [`${TO_IVG15} ${target('P0', 'there + 1')}`, `RETI = P0; RTI; ${THERE}`, 1 + 4 + 5],
    [target('P3'), `RETS = P3; RTS; ${THERE}`, 1 + 4 + 5],
    ['', `JUMP b; ${THERE} MNOP; b: MNOP || NOP || NOP;`, 5 + 1 + 1],
    ['', `JUMP b; ${THERE} MNOP; MNOP; b: MNOP || NOP || NOP;`, 5 + 1],
  ])('after %s, %s takes %d cycles', async (setUp, code, expected) => {
    expect(await cycles(POINTERS + setUp, code)).toBe(expected);
  });
});
