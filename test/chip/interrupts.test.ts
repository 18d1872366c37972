import { expect, test } from 'vitest';
import { store, TO_IVG15 } from '../core/support';
import { chip, chipRunning, get16, programOf, set16 } from './support';

const FLAG_A = 1 << 19;

test.each([
  ['by default', '', 12],
  ['as SIC_IAR2 says', store('SIC_IAR2', 0x66651444), 8],
])('a source reaches its core level %s', async (_, assign, level) => {
  const board =
    await chipRunning(`${assign} ${store(`EVT${level}`, 'handler')} ${TO_IVG15} ${store('SIC_IMASK', FLAG_A)}
    ${set16('FIO_INEN', 1)} ${set16('FIO_MASKA_S', 1)} spin: JUMP spin; handler:`);
  board.cycles(1000);
  board.machine.board.send({ kind: 'pin', name: 'PF0', level: 1 });
  expect(board.machine.run(100).kind).toBe('exit');
  expect(board.core.eventLevel).toBe(level);
});

test('a request is a level: the handler runs until it is withdrawn, and then no more', async () => {
  const board = await chipRunning(`${store('EVT12', 'handler')} ${TO_IVG15} ${store('SIC_IMASK', FLAG_A)}
    ${set16('FIO_INEN', 1)} ${set16('FIO_EDGE', 1)} ${set16('FIO_MASKA_S', 1)} spin: JUMP spin;
    handler: R0 += 1; CC = R0 < 3; IF CC JUMP leave; ${set16('FIO_FLAG_C', 1)} leave: RTI;`);
  board.cycles(1000);
  board.drive('PF0', 1);
  board.cycles(5000);
  expect(board.core.readRegister('R0')).toBe(3);
});

test('SIC_ISR shows a masked source, and a shared one until its last cause is gone', async () => {
  const board = await chip({ model: 'bf537' });
  board.set({ PORTFIO_INEN: 1, PORTFIO_MASKA_SET: 1, PORTGIO_INEN: 2, PORTGIO_MASKA_SET: 2 });
  const seen = [
    ['PF0', 1],
    ['PG1', 1],
    ['PF0', 0],
    ['PG1', 0],
  ].map(([pin, level]) => {
    board.drive(pin, level);
    return board.peek('SIC_ISR') >>> 27;
  });
  expect(seen).toEqual([1, 1, 1, 0]);
});

// POLAR, EDGE, BOTH, and the flag after the pin rises and after it falls; it is cleared in between.
test.each([
  [0, 0, 0, [1, 0]],
  [1, 0, 0, [0, 1]],
  [0, 1, 0, [1, 0]],
  [1, 1, 0, [0, 1]],
  [0, 1, 1, [1, 1]],
  [1, 1, 1, [1, 1]],
])('an input with POLAR %i, EDGE %i and BOTH %i', async (FIO_POLAR, FIO_EDGE, FIO_BOTH, expected) => {
  const board = await chip();
  board.set({ FIO_POLAR, FIO_EDGE, FIO_BOTH, FIO_INEN: 1 });
  const seen = [1, 0].map((level) => {
    board.set({ FIO_FLAG_C: 1 });
    board.drive('PF0', level);
    return board.peek('FIO_FLAG_D');
  });
  expect(seen).toEqual(expected);
});

test('an edge stays latched, and an input without its buffer sees nothing', async () => {
  const board = await chip();
  board.set({ FIO_EDGE: 3, FIO_INEN: 1 });
  for (const level of [1, 0]) for (const pin of ['PF0', 'PF1']) board.drive(pin, level);
  board.drive('PF2', 1);
  expect(board.peek('FIO_FLAG_S')).toBe(1);
});

test.each([
  ['bf533', 'FIO', 'PF'],
  ['bf535', 'FIO', 'PF'],
  ['bf561', 'FIO0', 'PF'],
])('outputs of the %s are set and cleared', async (model, name) => {
  const board = await chip({ model });
  board.set({ [`${name}_DIR`]: 0x30, [`${name}_FLAG_S`]: 0x31, [`${name}_FLAG_C`]: 0x10 });
  expect(board.machine.board.system.pinStates().filter(({ output }) => output)).toEqual([
    { name: 'PF4', output: true, level: 0 },
    { name: 'PF5', output: true, level: 1 },
  ]);
  expect(board.peek(`${name}_FLAG_C`)).toBe(0x20);
});

test("the BF561's cores interrupt each other through SICB_SYSCR", async () => {
  const board = await chip({ model: 'bf561' });
  const status = () => ['SICB_SYSCR', 'SICA_ISR1', 'SICB_ISR1'].map(board.peek);
  board.set({ SICB_SYSCR: 1 << 7 });
  expect(status()).toEqual([0x80, 0, 2 ** 30]);
  board.set({ SICB_SYSCR: 1 << 8 });
  board.set({ SICB_SYSCR: 1 << 11 });
  expect(status()).toEqual([0x100, 2 ** 31, 0]);
});

test("each of the BF561's watchdogs reaches its own core, and a timer reaches both", async () => {
  const board = await chip({ model: 'bf561' });
  board.set({ WDOGB_CNT: 5, WDOGB_CTL: 4, TIMER11_WIDTH: 5, TIMER11_CONFIG: 0x11, TMRS4_ENABLE: 8 });
  board.cycles(1000);
  expect(['SICA_ISR1', 'SICB_ISR1'].map(board.peek)).toEqual([1 << 14, (1 << 14) | (1 << 27)]);
});

test('core B is held until COREB_SRAM_INIT is cleared, and again after a reset', async () => {
  const program = programOf(
    `${get16('R0', 'SICA_SYSCR')} EMUEXCPT; ${set16('SICA_SYSCR', 0)} spin: JUMP spin;`,
    'defBF561.h',
  );
  const { machine, core, cycles, set } = await chip({ program, model: 'bf561' });
  const other = machine.cores[1];
  // R1 += 1; JUMP.S -2
  other.poke(0xff600000, Uint8Array.of(0x09, 0x64, 0xff, 0x2f));
  core.pod.attached = true;
  expect(machine.run(10_000).kind).toBe('emuexcpt');
  expect([core.readRegister('R0'), other.readRegister('R1')]).toEqual([0x20, 0]);
  cycles(6000);
  expect(other.readRegister('R1')).toBeGreaterThan(900);
  set({ WDOGA_CNT: 1, WDOGA_CTL: 0 });
  expect(machine.run(10_000).kind).toBe('emuexcpt');
  expect(other.state.isHeld).toBe(true);
});

test('a register that is not modelled warns once, by name', async () => {
  const board = await chip({ model: 'bf537' });
  board.set({ TWI_CLKDIV: 5 });
  expect([board.read('TWI_CLKDIV'), board.peek('CAN_CLOCK')]).toEqual([5, 0]);
  expect(board.seen.warnings).toEqual([expect.stringMatching(/^TWI_CLKDIV .* not modelled/)]);
});

test.each([
  ['bf533', 'SPI_BAUD', 0xffc00514],
  ['bf535', 'SPI0_BAUD', 0xffc0300a],
])("a debugger reaches the %s's %s byte by byte, with no error", async (model, name, address) => {
  const board = await chip({ model });
  board.set({ [name]: 0x1234 });
  board.core.poke(address + 1, Uint8Array.of(0x56));
  expect([0, 1].map((offset) => board.core.peek(address + offset, 1)[0])).toEqual([0x34, 0x56]);
  expect([board.peek(name), board.core.readRegister('SEQSTAT'), board.seen.warnings]).toEqual([0x5634, 0, []]);
});
