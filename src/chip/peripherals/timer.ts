/** One general-purpose timer. Its group holds the registers that timers share. */

import { type Field, fieldOf, isSet } from '../../parts/register';
import { TIMER, TimerError, TimerMode } from '../../parts/tables/timers';
import type { Chip } from './chip';
import { type Alarm, wholeTicks } from './clocks';
import type { InterruptLine, Level } from './wires';

const { TMODE, PULSE_HI, PERIOD_CNT, IRQ_ENA, TIN_SEL, OUT_DIS, CLK_SEL, TOGGLE_HI } = TIMER.CONFIG.fields;
const WRAP = 2 ** 32;

export interface TimerState {
  config: number;
  errorType: number;
  enabled: boolean;
  running: boolean;
  /** TIMIL and TOVF_ERR. */
  interrupted: boolean;
  failed: boolean;
  period: number;
  width: number;
  /** Written values that wait for the end of the period, or captured ones that wait for the report. */
  nextPeriod: number;
  nextWidth: number;
  /** The tick at which the counter was 0. Undefined while it stands still, at `counter`. */
  origin: number | undefined;
  counter: number;
  /** Edges counted so far, which are the ticks of a timer with an external clock. */
  edges: number;
  /** In TOGGLE_HI mode: in the second period of a pair. */
  second: boolean;
}

export const timerAtReset = (): TimerState => ({
  config: 0,
  errorType: 0,
  enabled: false,
  running: false,
  interrupted: false,
  failed: false,
  period: 0,
  width: 0,
  nextPeriod: 0,
  nextWidth: 0,
  origin: undefined,
  counter: 0,
  edges: 0,
  second: false,
});

/** Periods that nothing would notice pass without an event: the counter is worked out when it is read. */
export class Timer {
  private readonly due: Alarm;

  constructor(
    private readonly chip: Chip,
    private readonly stateOf: () => TimerState,
    private readonly interrupt: InterruptLine,
  ) {
    this.due = chip.clocks.alarm(() => this.reachEnd());
  }

  get state(): TimerState {
    return this.stateOf();
  }

  get mode(): number {
    return fieldOf(this.state.config, TMODE);
  }

  /** Whether it makes a frame sync for the PPI. */
  get followsPpi(): boolean {
    return this.mode === TimerMode.Pwm && this.has(CLK_SEL) && this.has(TIN_SEL);
  }

  get counter(): number {
    const { origin, counter } = this.state;
    if (origin === undefined) return counter;
    const { unnoticedPeriods, length } = this;
    const count = Math.max(0, this.ticks - origin) - unnoticedPeriods * length;
    // At the tick that ends a period, the counter still shows that period's last count.
    return (count || (unnoticedPeriods > 0 ? length : counter)) % WRAP;
  }

  /** The level on its pin, if it drives it. */
  get output(): Level | undefined {
    if (this.mode !== TimerMode.Pwm || this.has(OUT_DIS)) return undefined;
    const { running, width, second, origin = 0 } = this.state;
    // The last count of a period shows when the state has already moved on to the next.
    const periods = Math.floor((this.ticks - origin - 1) / this.length);
    const inverted = running && this.toggles && second === (periods % 2 !== 0);
    const asserted = running && this.counter <= width;
    return (asserted !== inverted) === this.has(PULSE_HI) ? 1 : 0;
  }

  /** Brings the state up to now, lets `action` change it, and plans the next event. */
  change(action: (state: TimerState) => void): void {
    const { state, unnoticedPeriods, counter } = this;
    state.counter = counter;
    if (state.origin !== undefined) state.origin += unnoticedPeriods * this.length;
    if (unnoticedPeriods % 2 === 1) state.second = !state.second;
    action(state);
    this.plan();
  }

  enable(): void {
    const { state, mode } = this;
    state.enabled = true;
    if (state.running) return;
    Object.assign(state, { running: true, counter: 0, second: false, errorType: TimerError.None });
    if (mode === TimerMode.Capture) {
      Object.assign(state, { origin: undefined, counter: 1, period: 0, width: 0, nextPeriod: 0, nextWidth: 0 });
    } else if (mode !== TimerMode.Off) {
      state.origin = this.ticks - (mode === TimerMode.Pwm && !this.has(CLK_SEL) ? 1 : 0);
      if (this.repeats && state.period < (mode === TimerMode.Pwm ? 2 : 1)) this.fail(TimerError.Period);
      if (!this.repeats && state.width === 0) this.fail(TimerError.Overflow);
    }
  }

  disable(): void {
    this.state.enabled = false;
    // A pulse output finishes its period first.
    if (this.mode !== TimerMode.Pwm) this.stop();
  }

  stop(): void {
    const { state, counter } = this;
    Object.assign(state, { running: false, origin: undefined, counter });
    if (this.mode !== TimerMode.Capture) Object.assign(state, { period: state.nextPeriod, width: state.nextWidth });
  }

  /** An edge on the timer's own pin, or, with `alternate`, on the UART's receive pin. */
  inputChanged(level: Level, alternate: boolean): void {
    const { state, mode } = this;
    const leading = (level === 1) === this.has(PULSE_HI);
    if (!state.running) return;
    if (mode === TimerMode.ExternalClock && leading && !alternate) this.countEdge();
    if (mode === TimerMode.Capture && alternate === this.has(TIN_SEL)) this.capture(leading);
  }

  /** A rising edge on the pin that all timers can take as their clock. */
  clockPinRose(): void {
    if (this.state.running && this.mode === TimerMode.Pwm && this.countsEdges) this.countEdge();
  }

  private has(field: Field): boolean {
    return isSet(this.state.config, field);
  }

  private get countsEdges(): boolean {
    return (
      this.mode === TimerMode.ExternalClock || (this.mode === TimerMode.Pwm && this.has(CLK_SEL) && !this.has(TIN_SEL))
    );
  }

  private get repeats(): boolean {
    return this.mode === TimerMode.ExternalClock || (this.mode === TimerMode.Pwm && this.has(PERIOD_CNT));
  }

  private get toggles(): boolean {
    return this.mode === TimerMode.Pwm && this.has(PERIOD_CNT) && this.has(TOGGLE_HI);
  }

  private get ticks(): number {
    const { clocks, world } = this.chip;
    if (this.countsEdges) return this.state.edges;
    return this.followsPpi ? wholeTicks(clocks.seconds * world.ppiClock) : clocks.systemTicks;
  }

  /** The count at which something happens. */
  private get length(): number {
    if (this.mode === TimerMode.Capture) return WRAP;
    return (this.repeats ? this.state.period : this.state.width) || WRAP;
  }

  private get unnoticedPeriods(): number {
    const { origin } = this.state;
    if (origin === undefined || this.countsEdges) return 0;
    return this.endMatters ? 0 : Math.max(0, Math.floor((this.ticks - origin) / this.length));
  }

  private get endMatters(): boolean {
    const { enabled, interrupted, failed, errorType, period, width, nextPeriod, nextWidth } = this.state;
    const changes =
      period !== nextPeriod || width !== nextWidth || (this.hasBadWidth && !(failed && errorType === TimerError.Width));
    return !this.repeats || !enabled || changes || (this.has(IRQ_ENA) && !interrupted);
  }

  private plan(): void {
    const { origin, interrupted } = this.state;
    this.interrupt(interrupted);
    if (origin === undefined || this.countsEdges || !this.endMatters) this.due.cancel();
    else if (this.followsPpi) this.due.atSeconds((origin + this.length) / this.chip.world.ppiClock);
    else this.due.atSystemTick(origin + this.length);
  }

  private countEdge(): void {
    const { state } = this;
    state.edges++;
    if (state.edges === (state.origin ?? 0) + this.length) this.reachEnd();
  }

  private reachEnd(): void {
    const { state } = this;
    const { length } = this;
    if (length === WRAP) this.fail(TimerError.Overflow);
    else this.report();
    state.origin = (state.origin ?? 0) + length;
    state.counter = length % WRAP;
    if (this.mode !== TimerMode.Capture) this.rollOver();
    this.plan();
  }

  private rollOver(): void {
    const { state } = this;
    state.period = state.nextPeriod;
    state.width = state.nextWidth;
    state.second = !state.second;
    if (!this.repeats) state.enabled = false;
    if (!state.enabled && !(this.toggles && state.second)) Object.assign(state, { running: false, origin: undefined });
    else if (state.period === 0) this.fail(TimerError.Period);
    else if (this.hasBadWidth) this.fail(TimerError.Width);
  }

  private get hasBadWidth(): boolean {
    const { width, period } = this.state;
    return this.mode === TimerMode.Pwm && (width === 0 || width >= period);
  }

  private capture(leading: boolean): void {
    const { state, counter } = this;
    if (state.origin !== undefined) {
      state[leading ? 'nextPeriod' : 'nextWidth'] = counter;
      if (leading === this.has(PERIOD_CNT)) {
        state.period = state.nextPeriod;
        state.width = state.nextWidth;
        this.report();
      }
    }
    if (leading) state.origin = this.ticks;
    this.plan();
  }

  private report(): void {
    if (this.has(IRQ_ENA)) this.state.interrupted = true;
  }

  private fail(errorType: number): void {
    Object.assign(this.state, { failed: true, errorType });
    this.report();
  }
}
