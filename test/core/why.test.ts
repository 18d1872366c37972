import { expect, test } from 'vitest';
import { timeNextInstruction } from '../../src/core/timing/next-instruction';
import { runCommand } from '../../src/debug/commands/commands';
import { timeLines } from '../../src/debug/line-timing';
import { assemblyFile, debugFile } from '../debug/session-support';
import { boot, L1_CODE, L1_DATA, point, store } from './support';

test('"why" names the register, and the instruction that it waits for', async () => {
  const { session, core, go, breakAt } = await debugFile(assemblyFile('R3 = 4; P0 = R3;\nhere: R0 = [P0];'));
  breakAt('here');
  await go();
  expect(runCommand(session, 'why', core).split('\n')).toEqual([
    'program.s:2: R0 = [P0];',
    '5 cycles',
    '4 stalls: P0 was written from a data register by the previous instruction',
  ]);
  expect(runCommand(session, 'emudat 0x41', core)).toContain('0x00000041');
  expect(core.emulation.read()).toBe(0x41);
});

const WORK = `P1 = 3; P2 = 0x820; ${point('I0', L1_DATA)} I1 = I0; P0 = 0x4000; SP = P0; ${point('P3', 'IMASK')}
  LSETUP (top, end) LC0 = P1; NOP;
  top: R0 = [P0]; [P0++P2] = R0; MNOP || R1 = [I0++] || R2 = [I1++]; [I0] = R1; R1 = [I1]; R3 = [P3]; R3 += 1; LC1 = R3;
  [--SP] = (R7:4); (R7:4) = [SP++]; R0 *= R1; CC = R0 == 0; IF CC JUMP end (BP); IF !CC JUMP end; SSYNC; end: NOP; HLT;`;
const cplb = (side: string, index: number, address: number, data: number) =>
  store(`${side}CPLB_ADDR${index}`, address) + store(`${side}CPLB_DATA${index}`, data | 0x3001d);
const CACHES = `${cplb('D', 0, L1_DATA, 0)} ${cplb('D', 1, 0, 0x1080)} ${store('DMEM_CONTROL', 0xb)}
  ${cplb('I', 0, L1_CODE, 0)} ${cplb('I', 1, 0, 0x1000)} ${store('IMEM_CONTROL', 7)}`;
const IN_SDRAM = `${point('P0', 'work')} JUMP (P0);\n.text\nwork: ${WORK}`;

test.each([
  ['fast', WORK, ['compute', 'mmr', 'sequencer']],
  ['exact', IN_SDRAM, ['collision', 'fetch', 'memory', 'mmr', 'write-buffer']],
  ['exact', CACHES + IN_SDRAM, ['collision', 'fetch', 'fill', 'forward']],
])('with %s timing it foretells the cycles of each instruction (%#)', async (timing, code, expected) => {
  const { machine, core } = await boot(code, { timing });
  const causes = new Set();
  for (let hasEnded = false; !hasEnded; ) {
    const [{ cycles, stalls }, { clock }, { pc }] = [timeNextInstruction(core), machine, core];
    hasEnded = machine.step(core) !== undefined;
    expect([pc, machine.clock - clock]).toEqual([pc, cycles]);
    for (const { cause } of stalls) causes.add(cause);
  }
  expect([...causes]).toEqual(expect.arrayContaining(expected));
});

test('lines are timed without running, and a loop as on its second pass', async () => {
  const lines = [
    'P0 = R3;',
    'NOP;',
    'R0 = [P0];',
    'LSETUP (top, end) LC0 = P2;',
    'top: R1 = P1;',
    'end: P1 = [P0];',
    'IF CC JUMP top;',
  ];
  const { image } = await boot(lines.join('\n'));
  const timed = timeLines(image, 'program.s', 'bf533');
  expect(lines.map((_, index) => timed.get(5 + index).cycles)).toEqual([1, 1, 4, 1, 4, 1, 1]);
  expect(timed.get(7).text).toEqual(['4 cycles', '3 stalls: P0 was written from a data register 2 cycles earlier']);
  expect(timed.get(11).takenCycles).toBe(9);
  expect(timeLines(image, 'program.s', 'bf535').get(11).takenCycles).toBe(7);
});
