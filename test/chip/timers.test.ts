import { expect, test } from 'vitest';
import { chip } from './support';

const [PWM, CAPTURE, EXTERNAL, HIGH, REPEAT, INTERRUPT, ALTERNATE, CLOCK_PIN, TOGGLE] = [
  1, 2, 3, 4, 8, 0x10, 0x20, 0x80, 0x100,
];
const [TIMIL, ERROR, RUN] = [1, 0x10, 0x1000];

async function timer(TIMER0_CONFIG: number, TIMER0_PERIOD = 0, TIMER0_WIDTH = 0) {
  const board = await chip();
  board.set({ TIMER0_CONFIG, TIMER0_PERIOD, TIMER0_WIDTH, TIMER_ENABLE: 1 });
  const each = <T>(count: number, look: () => T) =>
    Array.from({ length: count }, () => {
      const seen = look();
      board.ticks(1);
      return seen;
    });
  const pin = () => board.machine.board.system.pinStates().find(({ name }) => name === 'TMR0').level;
  return { ...board, each, pin, status: () => board.peek('TIMER_STATUS') };
}

test.each([0, INTERRUPT])('the counter runs from 1 to the period (IRQ_ENA %i)', async (interrupt) => {
  const board = await timer(PWM | REPEAT | interrupt, 4, 1);
  expect(board.each(10, () => board.peek('TIMER0_COUNTER'))).toEqual([1, 2, 3, 4, 1, 2, 3, 4, 1, 2]);
  board.ticks(4000);
  expect(board.peek('TIMER0_COUNTER')).toBe(3);
});

test.each([
  [HIGH, '1100011000'],
  [0, '0011100111'],
  [HIGH | TOGGLE, '00111110000011111000'],
])('the waveform with configuration %i', async (bits, waveform) => {
  const board = await timer(PWM | REPEAT | bits, 5, 2);
  expect(board.each(waveform.length, board.pin).join('')).toBe(waveform);
});

test('each period interrupts', async () => {
  const board = await timer(PWM | REPEAT | INTERRUPT, 100, 10);
  for (let period = 0; period < 3; period++) {
    board.ticks(98);
    expect(board.peek('SIC_ISR')).toBe(0);
    board.ticks(2);
    expect([board.status(), board.peek('SIC_ISR')]).toEqual([RUN | TIMIL, 1 << 16]);
    board.set({ TIMER_STATUS: TIMIL });
  }
});

test('new values wait for the end of the period, and so does a stop', async () => {
  const board = await timer(PWM | REPEAT, 100, 10);
  board.ticks(1050);
  board.set({ TIMER0_PERIOD: 30, TIMER0_CONFIG: 0 });
  board.ticks(40);
  expect(['TIMER0_PERIOD', 'TIMER0_CONFIG'].map(board.peek)).toEqual([100, PWM | REPEAT]);
  board.ticks(20);
  expect(['TIMER0_PERIOD', 'TIMER0_COUNTER'].map(board.peek)).toEqual([30, 11]);
  board.set({ TIMER_DISABLE: 1 });
  expect([board.peek('TIMER_ENABLE'), board.status()]).toEqual([0, RUN]);
  board.ticks(100);
  expect([board.status(), board.peek('TIMER0_COUNTER')]).toEqual([0, 30]);
});

test('writing TRUN stops only a timer that is disabled', async () => {
  const board = await timer(PWM | REPEAT, 100, 10);
  board.set({ TIMER_STATUS: RUN });
  expect(board.status()).toBe(RUN);
  board.set({ TIMER_DISABLE: 1, TIMER_STATUS: RUN });
  expect(board.status()).toBe(0);
});

test('a single pulse stops its timer', async () => {
  const board = await timer(PWM | HIGH | INTERRUPT, 0, 3);
  expect(board.each(6, board.pin).join('')).toBe('111000');
  expect([board.status(), board.peek('TIMER_ENABLE')]).toEqual([TIMIL, 0]);
});

// The manual's table of illegal states: ERR_TYP at the start, and after the first period.
test.each([
  [PWM | REPEAT, 0, 1, [2, 2]],
  [PWM | REPEAT, 1, 1, [2, 3]],
  [PWM | REPEAT, 5, 0, [0, 3]],
  [PWM | REPEAT, 5, 5, [0, 3]],
  [PWM | REPEAT, 5, 4, [0, 0]],
  [PWM, 0, 0, [1, 1]],
  [EXTERNAL, 0, 0, [2, 2]],
])('configuration %i with period %i and width %i', async (config, period, width, errors) => {
  const board = await timer(config, period, width);
  const first = board.peek('TIMER0_CONFIG') >> 14;
  board.ticks(20);
  expect([first, board.peek('TIMER0_CONFIG') >> 14]).toEqual(errors);
  expect(board.status() & ERROR).toBe(errors[1] ? ERROR : 0);
});

test.each([
  [REPEAT, [0, 0], [100, 30]],
  [0, [0, 30], [0, 30]],
])('capture with PERIOD_CNT %i', async (repeat, afterPulse, afterPeriod) => {
  const board = await timer(CAPTURE | HIGH | INTERRUPT | repeat);
  const report = () => ['TIMER0_PERIOD', 'TIMER0_WIDTH'].map(board.peek);
  board.ticks(50);
  expect(board.peek('TIMER0_COUNTER')).toBe(1);
  board.drive('TMR0', 1);
  board.ticks(28);
  board.drive('TMR0', 0);
  expect([report(), board.status() & TIMIL]).toEqual([afterPulse, repeat ? 0 : TIMIL]);
  board.ticks(68);
  board.drive('TMR0', 1);
  expect([report(), board.status() & TIMIL]).toEqual([afterPeriod, TIMIL]);
});

test.each([
  ['the width of a NUL', 0, '\0', 'TIMER0_WIDTH', 9],
  ['the period of an @', REPEAT, '@', 'TIMER0_PERIOD', 8],
])('autobaud measures %s', async (_, repeat, character, register, bits) => {
  const board = await timer(CAPTURE | ALTERNATE | repeat);
  board.type(character);
  board.ticks(6000);
  expect(Math.abs(board.peek(register) - (bits * 50e6) / 115200)).toBeLessThan(3);
});

test.each([
  [EXTERNAL | HIGH, 'TMR0'],
  [PWM | REPEAT | CLOCK_PIN, 'PF1'],
])('configuration %i counts rising edges of %s', async (config, pin) => {
  const board = await timer(config | INTERRUPT, 3, 1);
  const seen = Array.from({ length: 5 }, () => {
    const now = [board.peek('TIMER0_COUNTER'), board.status() & TIMIL];
    board.drive(pin, 1);
    board.drive(pin, 0);
    return now;
  });
  expect(seen).toEqual([
    [0, 0],
    [1, 0],
    [2, 0],
    [3, 1],
    [1, 1],
  ]);
});

test("the BF537's timer 7 has its bits in the upper half", async () => {
  const board = await chip({ model: 'bf537' });
  board.set({ TIMER7_CONFIG: PWM | REPEAT | INTERRUPT, TIMER7_PERIOD: 5, TIMER7_WIDTH: 1, TIMER_ENABLE: 0x80 });
  board.ticks(10);
  expect([board.peek('TIMER_STATUS'), board.peek('SIC_ISR')]).toEqual([0x80080000, 0x04000000]);
});
