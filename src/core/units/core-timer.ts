import { Level } from '../../parts/causes';
import { TCNTL, TCOUNT, TPERIOD, TSCALE } from '../../parts/core-registers';
import { maskOf, type Register } from '../../parts/register';
import type { Core } from '../core';
import type { Cell } from '../mmr-space';
import type { Alarm } from '../surroundings';

const { TMPWR, TMREN, TAUTORLD, TINT } = TCNTL.fields;
const RUNNING = maskOf(TMPWR) | maskOf(TMREN);

/** While it runs, the count is not stored: it follows from the time left until the alarm. */
export class CoreTimer {
  private readonly alarm: Alarm;
  private readonly control: Cell;
  private readonly period: Cell;
  private readonly scale: Cell;
  private readonly count: Cell;

  constructor(private readonly core: Core) {
    this.alarm = core.surroundings.scheduler.alarm(`core timer ${core.index}`, () => this.expire());
    const bind = (register: Register, after?: (value: number, wasRunning: boolean) => void): Cell => {
      const cell: Cell = core.mmrs.bind(register, {
        write: (value) => {
          const wasRunning = this.isRunning;
          const scale = this.scale.value;
          const count = this.currentCount();
          this.count.value = count;
          cell.store(value);
          after?.(value, wasRunning);
          // A write that leaves the counting alone, such as clearing TINT, must not restart the prescaler.
          if (this.isRunning && !wasRunning && this.count.value === 0) this.expire();
          else if (wasRunning !== this.isRunning || scale !== this.scale.value || count !== this.count.value)
            this.start();
        },
      });
      return cell;
    };
    this.control = bind(TCNTL, (value, wasRunning) => {
      if (wasRunning && this.count.value === 0 && value & maskOf(TAUTORLD)) this.count.value = this.period.value;
    });
    this.scale = bind(TSCALE);
    this.period = bind(TPERIOD, (value) => {
      if (!this.isRunning || this.count.value === 0) this.count.value = value;
    });
    this.count = bind(TCOUNT, (value) => {
      if (this.period.value === 0) this.period.value = value;
    });
    core.mmrs.bind(TCOUNT, { peek: () => this.currentCount() });
  }

  reset(): void {
    this.alarm.cancel();
  }

  private get isRunning(): boolean {
    return (this.control.value & RUNNING) === RUNNING;
  }

  private currentCount(): number {
    if (this.alarm.due === Infinity) return this.count.value;
    return Math.max(0, Math.ceil((this.alarm.due - this.core.surroundings.scheduler.now) / (this.scale.value + 1)));
  }

  private start(): void {
    if (!this.isRunning || this.count.value === 0) this.alarm.cancel();
    else this.alarm.set(this.core.surroundings.scheduler.now + this.count.value * (this.scale.value + 1));
  }

  private expire(): void {
    this.control.value |= maskOf(TINT);
    this.count.value = this.control.value & maskOf(TAUTORLD) ? this.period.value : 0;
    this.start();
    this.core.events.latch(Level.Timer);
  }
}
