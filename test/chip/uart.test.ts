import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { store } from '../core/support';
import { BANK_A, chip, chipRunning, get16, set16 } from './support';

const [DR, OE, PE, FE, THRE, TEMT] = [1, 2, 4, 8, 0x20, 0x40];
const CHARACTER = 160;

async function uart(options = {}, settings = {}) {
  const board = await chip(options);
  board.set({ UART_LCR: 3, UART_GCTL: 1, ...settings });
  return board;
}

test.each([
  [54, 0x03, 10],
  [2604, 0x03, 10],
  [7, 0x0f, 12],
  [1, 0x04, 7.5],
])('with divisor %i and LCR %i a character lasts %f bits', async (divisor, UART_LCR, bits) => {
  const board = await chip();
  board.set({ UART_LCR: 0x80, UART_DLL: divisor & 0xff, UART_DLH: divisor >> 8 });
  board.set({ UART_LCR, UART_GCTL: 1, UART_THR: 0x11 });
  board.ticks(16 * divisor * bits - 1);
  expect(board.peek('UART_LSR')).toBe(THRE);
  board.ticks(2);
  expect([board.peek('UART_LSR'), board.seen.uart]).toEqual([THRE | TEMT, '\x11']);
});

test('a full THR is overwritten, with a warning, and nothing is sent without UCEN', async () => {
  const board = await chip();
  for (const letter of 'ab') board.set({ UART_LCR: 3, UART_THR: letter.charCodeAt(0) });
  board.ticks(1000);
  expect([board.seen.uart, board.seen.warnings]).toEqual(['', [expect.stringMatching(/UCEN is clear/)]]);
  board.set({ UART_GCTL: 1 });
  expect(board.seen.uart).toBe('b');
});

test("input waits for the program, and a debugger's read takes nothing", async () => {
  const board = await uart();
  board.type('xy');
  board.ticks(10 * CHARACTER);
  const before = board.machine.board.save();
  expect(['UART_RBR', 'UART_LSR'].map(board.peek)).toEqual([120, THRE | TEMT | DR]);
  board.core.peek(0xffc00400, 0x18);
  expect(board.machine.board.save()).toEqual(before);
  expect([board.read('UART_RBR'), board.read('UART_LSR') & DR]).toEqual([120, 0]);
  board.ticks(CHARACTER + 1);
  expect(board.read('UART_RBR')).toBe(121);
});

test('loopback shows overrun and forced errors, which a read of LSR clears', async () => {
  const board = await uart({}, { UART_MCR: 0x10, UART_LCR: 0x0b, UART_GCTL: 0x31, UART_IER: 7 });
  board.set({ UART_THR: 1 });
  board.set({ UART_THR: 2 });
  board.ticks(3 * CHARACTER);
  expect([board.read('UART_IIR'), board.peek('SIC_ISR')]).toEqual([6, 0xc040]);
  expect(board.read('UART_LSR') & 0xf).toBe(DR | OE | PE | FE);
  expect([board.read('UART_IIR'), board.read('UART_RBR'), board.peek('SIC_ISR')]).toEqual([4, 2, 0x8000]);
  expect([board.read('UART_IIR'), board.read('UART_IIR'), board.peek('SIC_ISR'), board.seen.uart]).toEqual([
    2,
    1,
    0,
    '',
  ]);
});

test('DMA is done when its FIFO has the last character, and runs until that is empty', async () => {
  const board = await uart();
  board.core.poke(BANK_A, Buffer.from('0123456789'));
  board.set({ DMA7_START_ADDR: BANK_A, DMA7_X_COUNT: 10, DMA7_X_MODIFY: 1, DMA7_CONFIG: 0x81, UART_IER: 2 });
  expect(board.peek('SIC_ISR')).toBe(0);
  board.ticks(4 * CHARACTER + 1);
  expect([board.peek('DMA7_IRQ_STATUS'), board.seen.uart]).toEqual([9, '01234']);
  board.ticks(6 * CHARACTER);
  expect([board.peek('DMA7_IRQ_STATUS'), board.seen.uart]).toEqual([1, '0123456789']);
});

test('swapped channels carry the receiver, and a paused one keeps what comes', async () => {
  const board = await uart({}, { DMA6_PERIPHERAL_MAP: 0x7000, DMA7_PERIPHERAL_MAP: 0x6000 });
  board.set({ DMA7_START_ADDR: BANK_A, DMA7_X_COUNT: 2, DMA7_X_MODIFY: 1, DMA7_CONFIG: 0x83, UART_IER: 1 });
  board.type('abcd');
  board.ticks(5 * CHARACTER);
  expect(board.peek('SIC_ISR')).toBe(1 << 15);
  board.set({ DMA7_START_ADDR: BANK_A + 2, DMA7_CONFIG: 0x83 });
  expect(Buffer.from(board.core.peek(BANK_A, 4)).toString()).toBe('abcd');
});

test.each([
  ['bf535', { UART0_LCR: 3, UART0_IER: 1 }, 'UART0', 'SIC_ISR', 10],
  ['bf537', { UART1_LCR: 3, UART1_GCTL: 1, UART1_IER: 1 }, 'UART1', 'SIC_ISR', 13],
  ['bf561', { UART_LCR: 3, UART_GCTL: 1, UART_IER: 1 }, 'UART', 'SICA_ISR0', 28],
])('the %s has a console', async (model, settings, name, status, source) => {
  const board = await chip({ model });
  board.set({ ...settings, [`${name}_THR`]: 33 });
  board.type('?');
  board.ticks(3 * CHARACTER);
  expect([board.peek(status), board.read(`${name}_RBR`), board.seen.uart]).toEqual([1 << source, 63, '!']);
});

const ECHO = `${set16('UART_LCR', 3)} ${set16('UART_GCTL', 1)}
  wait: ${get16('R0', 'UART_LSR')} CC = BITTST (R0, 0); IF !CC JUMP wait;
  ${get16('R1', 'UART_RBR')} W[P5] = R1; R2 = R2 + R1; R3 = CYCLES; JUMP wait;`;
const COUNT = 'R0 = 2; SYSCFG = R0;';

test('a replay meets the same input at the same cycle, and prints nothing twice', async () => {
  const board = await chipRunning(COUNT + ECHO);
  const { machine, core } = board;
  const early = machine.save();
  for (const letter of 'abc') {
    board.cycles(7777);
    board.type(letter);
  }
  board.cycles(7777);
  const [end, clock] = [[core.readRegister('R2'), core.readRegister('R3'), machine.board.save()], machine.clock];
  machine.restore(early);
  board.cycles(clock - machine.clock);
  expect([core.readRegister('R2'), core.readRegister('R3'), machine.board.save()]).toEqual(end);
  expect(board.seen.uart).toBe('abc');

  machine.reset();
  board.type('d');
  for (let slice = 0; slice < 4; slice++) board.cycles(7777);
  expect(board.seen.uart).toBe('abcd');
});

test.each([
  ['a plain wait', ''],
  ['one that calls a routine', 'CALL routine;'],
  ['one that counts in a register', 'R4 += 1;'],
  ['one that counts in memory alone', 'R4 = [P1]; R4 += 1; [P1] = R4; R4 = 0;'],
  ['one that gives up by CYCLES', 'R4 = CYCLES; R4 >>= 14; CC = R4 == 0; R4 = 0; IF !CC JUMP out;'],
  [
    'one that gives up by a timer',
    `P2.H = 0xffc0; P2.L = 0x208; R4 = [P2]; R4 >>= 10; CC = R4 == 0; R4 = 0; IF CC JUMP out;`,
  ],
])('%s for the UART ends as it does when each instruction is stepped', async (_, extra) => {
  const code = `${COUNT} P1.H = 0xff80; P1.L = 0; ${store('WDOG_CNT', 4000)} ${set16('WDOG_CTL', 6)}
    ${set16('UART_LCR', 0x80)} ${set16('UART_DLL', 40)} ${set16('UART_LCR', 3)} ${set16('UART_GCTL', 1)} ${set16('UART_THR', 33)}
    wait: ${extra} ${get16('R0', 'UART_LSR')} CC = BITTST (R0, 6); IF !CC JUMP wait;
    out: HLT; routine: LINK 4; UNLINK; RTS;`;
  const [ran, stepped] = [await chipRunning(code), await chipRunning(code)];
  expect(ran.machine.run(1e6).kind).toBe('exit');
  while (!stepped.machine.step(stepped.core));
  const outcome = ({ machine, core }) => [
    machine.clock,
    core.readRegister('R4'),
    core.peek(BANK_A, 4),
    core.lastJumps(),
    core.engine.jumpCursor,
  ];
  expect(outcome(ran)).toEqual(outcome(stepped));
});

test('turns of a plain wait are passed over', async () => {
  const board = await chipRunning(ECHO);
  board.cycles(1e9);
  expect(board.core.outsideCalls).toBeLessThan(1000);
});

test('a TCP client gets earlier output, and is heard', async () => {
  const board = await uart({ uart: 0 }, { UART_THR: 65 });
  const port = Number(/^UART on 127\.0\.0\.1:(\d+)\n$/.exec(board.seen.stderr)[1]);
  await expect(chip({ uart: port })).rejects.toThrow(`The UART cannot listen on port ${port}: it is in use`);
  const client = connect(port, '127.0.0.1');
  onTestFinished(() => void client.destroy());
  expect(String(await once(client, 'data'))).toBe('A');
  client.write('z');
  await vi.waitUntil(() => board.ticks(2 * CHARACTER) ?? board.peek('UART_LSR') & DR, 10_000);
  expect([board.read('UART_RBR'), board.seen.uart]).toEqual([122, '']);
});

test('with no terminal nothing is printed or read', async () => {
  const board = await uart({ uart: 'none' }, { UART_THR: 65 });
  board.type('a');
  board.ticks(3 * CHARACTER);
  expect([board.seen.uart, board.peek('UART_LSR') & DR]).toEqual(['', 0]);
});
