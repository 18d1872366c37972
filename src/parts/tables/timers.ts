import { bit, bits, EITHER_WIDTH, eachOf, half, READ_ONLY, statusBits, sticky, word } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { choices, merged, place } from './place';

export const TimerMode = { Off: 0, Pwm: 1, Capture: 2, ExternalClock: 3 } as const;
export const TimerError = { None: 0, Overflow: 1, Period: 2, Width: 3 } as const;

export const TIMER = {
  CONFIG: half(0x0, 'Timer configuration', {
    TMODE: bits(1, 0, 'Mode', { 0: 'off', 1: 'pulse output', 2: 'width capture', 3: 'external clock' }),
    PULSE_HI: bit(2, 'The pulse is high'),
    PERIOD_CNT: bit(3, 'Counts to the end of', { 0: 'the width', 1: 'the period' }),
    IRQ_ENA: bit(4, 'Interrupts'),
    TIN_SEL: bit(5, 'Takes the alternate input'),
    OUT_DIS: bit(6, 'The pin is not driven'),
    CLK_SEL: bit(7, 'Clock', { 0: 'system clock', 1: 'external' }),
    TOGGLE_HI: bit(8, 'The polarity alternates each period'),
    EMU_RUN: bit(9, 'Runs in emulation mode'),
    ERR_TYP: statusBits(15, 14, 'Last error', { 0: 'none', 1: 'counter overflow', 2: 'bad period', 3: 'bad width' }),
  }),
  COUNTER: word(0x4, 'Timer count', {}, READ_ONLY),
  PERIOD: word(0x8, 'Timer period'),
  WIDTH: word(0xc, 'Timer pulse width'),
};

/** Where a timer's bits lie in its group's status register. */
export function timerStatusBits(index: number): { interrupt: number; error: number; running: number } {
  const first = (index & 3) + 16 * (index >> 2);
  return { interrupt: first, error: first + 4, running: first + 12 };
}

export interface TimerGroup {
  readonly name: string;
  readonly offset: number;
  /** The number of its first timer. */
  readonly first: number;
  readonly count: number;
  readonly firstInterrupt: number;
  readonly statusWidth: 16 | 32;
  /** The flag pin that can clock its timers. */
  readonly clockPin: number;
}

const constants = ({ first, count }: TimerGroup): Constants => ({
  ...choices(TIMER.CONFIG.fields.TMODE, {
    PWM_OUT: TimerMode.Pwm,
    WDTH_CAP: TimerMode.Capture,
    EXT_CLK: TimerMode.ExternalClock,
  }),
  ...merged(count, (index) => ({ [`TOVL_ERR${first + index}`]: `TOVF_ERR${first + index}` })),
  'ERR_TYP(x)': '(((x) & 3) << 14)',
});

/** In the table a timer's registers end in its index within the group: `CONFIG0`. */
export function timers(group: TimerGroup): PeripheralBlock {
  const { name, offset, first, count, firstInterrupt, statusWidth, clockPin } = group;
  const shared = count > 4 ? 0x80 : 0x40;
  const switches = (prefix: string) =>
    eachOf(count, (index) => ({ [`${prefix}${first + index}`]: bit(index, `Timer ${first + index} is enabled`) }));
  const statusFields = eachOf(count, (index) => {
    const [timer, at] = [first + index, timerStatusBits(index)];
    return {
      [`TIMIL${timer}`]: sticky(at.interrupt, `Timer ${timer} interrupts`),
      [`TOVF_ERR${timer}`]: sticky(at.error, `Timer ${timer} had an error`),
      [`TRUN${timer}`]: sticky(at.running, `Timer ${timer} runs; writing 1 stops a disabled timer at once`),
    };
  });
  const table = {
    ...merged(count, (index) =>
      Object.fromEntries(
        Object.entries(TIMER).map(([key, shape]) => [
          `${key}${index}`,
          { ...shape, address: 0x10 * index + shape.address },
        ]),
      ),
    ),
    ENABLE: half(shared, 'Writing 1 starts a timer', switches('TIMEN'), EITHER_WIDTH),
    DISABLE: half(shared + 4, 'Writing 1 stops a timer', switches('TIMDIS'), EITHER_WIDTH),
    STATUS: (statusWidth === 16 ? half : word)(shared + 8, 'Timer status', statusFields, EITHER_WIDTH),
  };
  const nameOf = (key: string): string =>
    /\d$/.test(key) ? `TIMER${first + Number(key.at(-1))}_${key.slice(0, -1)}` : `${name}_${key}`;
  const interrupts = merged(count, (index) => ({ [`timer${index}`]: firstInterrupt + index }));
  return place(
    'timers',
    'General-purpose timers',
    table,
    { name, offset, nameOf, interrupts, wiring: { first, count, clockPin } },
    () => constants(group),
  );
}
