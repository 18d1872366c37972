import { expect, test } from 'vitest';
import { store } from '../core/support';
import { chip, chipRunning, get16, programOf, set16 } from './support';

const SEQUENCE = 'CLI R2; IDLE; STI R2;';
const MHZ = 1e6;
const ratesOf = ({ machine }) => {
  const { coreHertz, systemHertz } = machine.board.system.clocks.state;
  return [coreHertz / MHZ, systemHertz / MHZ];
};

test('after reset the multiplier is 10 and the system divider 5', async () => {
  const board = await chip({ clockInput: 27 * MHZ });
  expect(ratesOf(board)).toEqual([270, 54]);
  expect(board.peek('PLL_STAT')).toBe(0xa2);
});

test('PLL_CTL waits for IDLE, and the PLL wakes the core after PLL_LOCKCNT cycles of CLKIN', async () => {
  const board = await chipRunning(`${set16('PLL_LOCKCNT', 3000)} ${set16('PLL_CTL', 0x0400)} EMUEXCPT; ${SEQUENCE}`);
  board.core.pod.attached = true;
  expect(board.machine.run(1000).kind).toBe('emuexcpt');
  expect(ratesOf(board)).toEqual([250, 50]);
  const before = board.machine.clock;
  board.cycles(100);
  expect(board.peek('PLL_STAT') & 0x23).toBe(0x01);
  expect(board.machine.run(10_000).kind).toBe('exit');
  expect(ratesOf(board)).toEqual([50, 10]);
  expect(board.peek('PLL_STAT') & 0x23).toBe(0x22);
  expect(board.machine.clock - before).toBeGreaterThan(3000);
  expect(board.machine.clock - before).toBeLessThan(3030);
});

test.each([
  ['Full On to Active', [0x3e00, 0x3f00], [10, 10], 0x21],
  ['Active to Full On', [0x3f00, 0x3e00], [310, 62], 0x22],
  ['a multiplier of 0 is 64', [0x0000], [640, 128], 0x22],
  ['DF halves', [0x7e01], [315, 63], 0x22],
  ['the PLL off', [0x3f00, 0x3f02], [10, 10], 0x04],
])('%s', async (_, controls, rates, status) => {
  const board = await chipRunning(controls.map((control) => set16('PLL_CTL', control) + SEQUENCE).join(''), {
    clockInput: 10 * MHZ,
  });
  expect(board.machine.run(10_000).kind).toBe('exit');
  expect(ratesOf(board)).toEqual(rates);
  expect(board.peek('PLL_STAT') & 0x27).toBe(status);
});

test('the dividers change at once, and the system clock never outruns the core', async () => {
  const board = await chip({ clockInput: 60 * MHZ });
  board.set({ PLL_DIV: 0x26 });
  expect(ratesOf(board)).toEqual([150, 100]);
  board.set({ PLL_DIV: 0x32 });
  expect(ratesOf(board)).toEqual([75, 75]);
});

test('an event keeps its time in system clocks when the divider changes', async () => {
  const board = await chip();
  board.set({ WDOG_CNT: 1000, WDOG_CTL: 6 });
  board.ticks(400);
  board.set({ PLL_DIV: 10 });
  board.cycles(5990);
  expect(board.peek('WDOG_STAT')).toBe(1);
  board.cycles(15);
  expect(board.peek('WDOG_CTL')).toBe(0x8006);
});

test('without its bit in SIC_IWR the PLL does not wake the core', async () => {
  const board = await chipRunning(`${store('SIC_IWR', 0)} ${set16('PLL_CTL', 0x2000)} ${SEQUENCE}`);
  expect(board.machine.run(100_000).kind).toBe('asleep');
});

const TIMER = `${store('TIMER0_PERIOD', 1000)} ${store('TIMER0_WIDTH', 1)} ${set16('TIMER0_CONFIG', 0x19)} ${set16('TIMER_ENABLE', 1)}`;

test('a masked interrupt ends sleep', async () => {
  const board = await chipRunning(`${TIMER} ${set16('PLL_CTL', 0x1408)} ${SEQUENCE} ${get16('R0', 'PLL_STAT')}`);
  board.cycles(4000);
  expect(board.peek('PLL_STAT') & 0x1f).toBe(0x10);
  expect(board.machine.run(2000).kind).toBe('exit');
  expect(board.core.readRegister('R0') & 0x1f).toBe(0x02);
});

test('deep sleep stops the timers, and the real-time clock ends it in Active mode', async () => {
  const board = await chipRunning(`${set16('RTC_ICTL', 4)} ${TIMER} ${set16('PLL_CTL', 0x1420)} ${SEQUENCE}`);
  expect(board.machine.run(1e9).kind).toBe('exit');
  expect(board.machine.board.system.clocks.seconds).toBeCloseTo(1, 4);
  expect(board.peek('TIMER_STATUS') & 1).toBe(0);
  expect(ratesOf(board)).toEqual([25, 25]);
});

test('a system reset clears the peripherals, and SWRST tells of it once', async () => {
  const board = await chip();
  board.set({ SIC_IMASK: 5, PLL_DIV: 4, SPI_BAUD: 9, SWRST: 7 });
  expect(['SIC_IMASK', 'PLL_DIV', 'SPI_BAUD', 'SWRST'].map(board.peek)).toEqual([0, 4, 0, 0x8000]);
  expect([board.read('SWRST'), board.read('SWRST')]).toEqual([0x8000, 0]);
});

/** Counts its starts in R3, which no reset clears, and in a word that each boot loads again. Stops at the second. */
const counting = (first: string) =>
  programOf(`R3 += 1; P0.H = starts; P0.L = starts; R4 = [P0]; R4 += 1; [P0] = R4; ${get16('R5', 'SWRST')}
    CC = R3 == 2; IF CC JUMP again; ${first} spin: JUMP spin;
    .section L1_data; .align 4; starts: .long 0; .section L1_code; again:`);

test.each([
  ["the manual's core and system reset", `${set16('SWRST', 7)} SSYNC; ${set16('SWRST', 0)} RAISE 1;`, 1, 0x8000],
  ['a core reset that does not boot', `${set16('SYSCR', 0x10)} RAISE 1;`, 2, 0],
  ['the watchdog', `${store('WDOG_CNT', 50)} ${set16('WDOG_CTL', 0)}`, 1, 0x4000],
  ['a double fault', `${set16('SWRST', 8)} EXCPT 1;`, 1, 0x2000],
])('%s starts the program again', async (_, first, starts, cause) => {
  const board = await chip({ program: counting(first), environment: 'operating' });
  expect(board.machine.run(10_000).kind).toBe('exit');
  expect(['R4', 'R5'].map((name) => board.core.readRegister(name))).toEqual([starts, cause]);
});

test('the watchdog counts down, reloads, and stays expired until it is stopped', async () => {
  const board = await chip();
  board.set({ WDOG_CNT: 100, WDOG_CTL: 4 });
  board.ticks(60);
  board.set({ WDOG_CNT: 7 });
  expect([board.peek('WDOG_STAT'), board.peek('WDOG_CNT')]).toEqual([40, 100]);
  board.set({ WDOG_STAT: 0 });
  board.ticks(99);
  expect(board.peek('SIC_ISR')).toBe(0);
  board.ticks(2);
  board.set({ WDOG_CTL: 0x8004 });
  expect([board.peek('WDOG_CTL'), board.peek('SIC_ISR')]).toEqual([0x8004, 1 << 23]);
  board.set({ WDOG_CTL: 0x0ad4 });
  board.set({ WDOG_CTL: 0x8ad4 });
  expect([board.peek('WDOG_CTL'), board.peek('SIC_ISR')]).toEqual([0x0ad4, 0]);
});

test('a watchdog NMI is named as such', async () => {
  const board = await chip();
  board.set({ WDOG_CNT: 10, WDOG_CTL: 2 });
  board.core.events.load({ ...board.core.events.state, inService: 0x8000 });
  expect(board.machine.run(1000)).toMatchObject({ kind: 'event', event: { type: 'nmi' } });
});

test('the SDRAM controller leaves its reset state at PSS, and shows self-refresh', async () => {
  const board = await chip();
  expect(board.peek('EBIU_SDSTAT')).toBe(8);
  board.set({ EBIU_SDGCTL: 0x0091998d });
  expect([board.peek('EBIU_SDSTAT') & 8, board.peek('EBIU_SDGCTL')]).toEqual([0, 0x0011998d]);
  board.set({ EBIU_SDGCTL: 0x0111998d });
  expect(board.peek('EBIU_SDSTAT') & 2).toBe(2);
});

const time = (day: number, hour: number, minute: number, second: number) =>
  ((day << 17) | (hour << 12) | (minute << 6) | second) >>> 0;

async function slowChip() {
  const board = await chip({ clockInput: 1000 });
  board.cycles(100);
  return { ...board, seconds: (count: number) => board.cycles(count * 10_000) };
}

test('a new time waits for the tick, and goes in ahead of the increment', async () => {
  const board = await slowChip();
  board.set({ RTC_STAT: time(20000, 23, 59, 58) });
  expect([board.peek('RTC_STAT'), board.peek('RTC_ISTAT')]).toEqual([0, 0x4000]);
  board.seconds(1);
  expect([board.peek('RTC_STAT'), board.peek('RTC_ISTAT')]).toEqual([time(20000, 23, 59, 59), 0x8004]);
  board.set({ RTC_ISTAT: 0xffff });
  board.seconds(1);
  expect([board.peek('RTC_STAT'), board.peek('RTC_ISTAT') & 0x3c]).toEqual([time(20001, 0, 0, 0), 0x3c]);
});

test('the stopwatch interrupts N + 1 seconds after N is written, and the alarm at its time', async () => {
  const board = await slowChip();
  board.set({ RTC_SWCNT: 3, RTC_ALARM: time(1, 0, 1, 10), RTC_ICTL: 3 });
  board.seconds(3);
  expect(board.peek('SIC_ISR')).toBe(0);
  board.seconds(1);
  expect(board.peek('SIC_ISR')).toBe(0x80);
  board.set({ RTC_ISTAT: 1 });
  board.seconds(65);
  expect(board.peek('SIC_ISR')).toBe(0);
  board.seconds(1);
  expect([board.peek('SIC_ISR'), board.peek('RTC_ISTAT') & 0x43]).toEqual([0x80, 2]);
});

test('without its prescaler the clock runs 32768 times as fast', async () => {
  const board = await slowChip();
  board.set({ RTC_PREN: 0 });
  board.seconds(1);
  expect(board.peek('RTC_STAT')).toBe(time(0, 9, 6, 8));
});
