import { range } from '../../parts/builders';
import type { PeripheralBlock } from '../../parts/part';
import { fieldOf, maskOf, withField } from '../../parts/register';
import { TIMER, TimerMode, timerStatusBits } from '../../parts/tables/timers';
import type { Chip } from './chip';
import type { PinState } from './flags';
import { Peripheral } from './peripheral';
import { Timer, type TimerState, timerAtReset } from './timer';

const { ERR_TYP, TIN_SEL } = TIMER.CONFIG.fields;

/** The pin that carries a UART's input, for timers that measure its bit rate. */
export const UART_RECEIVE_PIN = 'RX';

/** A group of general-purpose timers, with the registers that they share. */
export class Timers extends Peripheral<TimerState[]> {
  readonly first = this.block.wiring.first;
  readonly timers = range(this.block.wiring.count).map(
    (index) =>
      new Timer(this.chip, () => this.hidden[index], this.chip.interrupts.line(this.block.interrupts[`timer${index}`])),
  );
  /** Told when timers were enabled. */
  readonly onEnabled = new Set<() => void>();

  constructor(block: PeripheralBlock, chip: Chip) {
    super(block, chip);
    for (const [index, timer] of this.timers.entries()) {
      chip.pins.listen(this.pinName(index), (level) => timer.inputChanged(level, false));
      chip.pins.listen(UART_RECEIVE_PIN, (level) => timer.inputChanged(level, true));
      chip.pins.listen(`PF${block.wiring.clockPin}`, (level) => level === 1 && timer.clockPinRose());
    }
  }

  override reset(): void {
    this.registers = {};
    this.hidden = this.timers.map(timerAtReset);
    for (const timer of this.timers) timer.change(() => {});
  }

  override isSteady(key: string): boolean {
    return key === 'STATUS';
  }

  override peek(key: string): number {
    if (key === 'ENABLE' || key === 'DISABLE') return this.collect(({ enabled }, index) => Number(enabled) << index);
    if (key === 'STATUS') {
      return this.collect(({ interrupted, failed, running }, index) => {
        const at = timerStatusBits(index);
        return (Number(interrupted) << at.interrupt) | (Number(failed) << at.error) | (Number(running) << at.running);
      });
    }
    const timer = this.timers[Number(key.at(-1))];
    const { config, errorType, period, width } = timer.state;
    if (key.startsWith('CONFIG')) return withField(config, ERR_TYP, errorType);
    return key.startsWith('COUNTER') ? timer.counter : key.startsWith('PERIOD') ? period : width;
  }

  override write(key: string, value: number): void {
    const has = (bit: number): boolean => ((value >>> bit) & 1) === 1;
    if (/\d$/.test(key)) this.set(this.timers[Number(key.at(-1))], key.slice(0, -1), value);
    for (const [index, timer] of this.timers.entries()) {
      if (key === 'ENABLE' && has(index)) timer.change(() => timer.enable());
      if (key === 'DISABLE' && has(index)) timer.change(() => timer.disable());
      if (key !== 'STATUS') continue;
      const at = timerStatusBits(index);
      timer.change((state) => {
        if (has(at.interrupt)) state.interrupted = false;
        if (has(at.error)) state.failed = false;
        if (has(at.running) && state.running && !state.enabled) timer.stop();
      });
    }
    if (key === 'ENABLE') for (const listener of this.onEnabled) listener();
  }

  /** Whether a timer is measuring the UART's receive pin. */
  get measuresUart(): boolean {
    return this.timers.some(
      ({ mode, state }) => state.running && mode === TimerMode.Capture && fieldOf(state.config, TIN_SEL) === 1,
    );
  }

  pins(): PinState[] {
    return this.timers.map(({ output }, index) => {
      const name = this.pinName(index);
      return { name, output: output !== undefined, level: output ?? this.chip.pins.levels[name] ?? 0 };
    });
  }

  private pinName(index: number): string {
    return `TMR${this.first + index}`;
  }

  private collect(bitsOf: (state: TimerState, index: number) => number): number {
    return this.hidden.reduce((all, state, index) => all | bitsOf(state, index), 0) >>> 0;
  }

  private set(timer: Timer, register: string, value: number): void {
    timer.change((state) => {
      if (register === 'CONFIG' && !state.running) state.config = value & ~maskOf(ERR_TYP);
      if (timer.mode === TimerMode.Capture) return;
      if (register === 'PERIOD') state.nextPeriod = value;
      if (register === 'WIDTH') state.nextWidth = value;
      if (!state.running) Object.assign(state, { period: state.nextPeriod, width: state.nextWidth });
    });
  }
}
