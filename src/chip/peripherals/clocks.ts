/** The chip's three measures of time (core cycles, system clocks, seconds), and events that are due in them. */

import type { Alarm as CycleAlarm, Scheduler } from '../../core/surroundings';

/** Absorbs the rounding of a conversion, so that a whole number of ticks stays whole. */
const ROUNDING = 1e-4;

export const wholeTicks = (ticks: number): number => Math.floor(ticks + ROUNDING);

export interface ClocksState {
  /** The moment when the rates last changed, in each measure. */
  since: { cycle: number; systemTicks: number; seconds: number };
  coreHertz: number;
  /** 0 while the system clock is stopped. */
  systemHertz: number;
  /** For each alarm: when it is due, in its own measure. */
  due: number[];
  inSeconds: boolean[];
}

/** One pending event of a peripheral. Setting it again moves it. It keeps its time when the rates change. */
export interface Alarm {
  atSystemTick(tick: number): void;
  atSeconds(seconds: number): void;
  cancel(): void;
  readonly pending: boolean;
}

export const alarmName = (index: number): string => `system ${index}`;

export class Clocks {
  state: ClocksState = {
    since: { cycle: 0, systemTicks: 0, seconds: 0 },
    coreHertz: 1,
    systemHertz: 1,
    due: [],
    inSeconds: [],
  };
  /** The peripherals are made when they are first needed, as they would have been at cycle 0. */
  started = false;
  private readonly alarms: CycleAlarm[] = [];

  constructor(private readonly scheduler: Scheduler) {}

  get cycle(): number {
    return this.started ? this.scheduler.now : 0;
  }

  get seconds(): number {
    const { since, coreHertz } = this.state;
    return since.seconds + (this.cycle - since.cycle) / coreHertz;
  }

  get systemTicks(): number {
    return wholeTicks(this.exactSystemTicks);
  }

  /** Core cycles for each system clock. */
  get ratio(): number {
    return this.state.coreHertz / this.state.systemHertz;
  }

  private get exactSystemTicks(): number {
    const { since } = this.state;
    return since.systemTicks + (this.cycle - since.cycle) / this.ratio;
  }

  setRates(coreHertz: number, systemHertz: number): void {
    const since = { cycle: this.cycle, systemTicks: this.exactSystemTicks, seconds: this.seconds };
    Object.assign(this.state, { since, coreHertz, systemHertz });
    for (const index of this.alarms.keys()) this.schedule(index);
  }

  alarm(action: () => void): Alarm {
    const index = this.alarms.length;
    const clocks = this;
    const set = (due: number, inSeconds: boolean): void => {
      this.state.due[index] = due;
      this.state.inSeconds[index] = inSeconds;
      this.schedule(index);
    };
    const ring = (): void => {
      this.state.due[index] = Infinity;
      action();
    };
    this.alarms.push(this.scheduler.alarm(alarmName(index), ring));
    set(Infinity, false);
    return {
      atSystemTick: (tick) => set(tick, false),
      atSeconds: (seconds) => set(seconds, true),
      cancel: () => set(Infinity, false),
      get pending() {
        return clocks.state.due[index] !== Infinity;
      },
    };
  }

  private schedule(index: number): void {
    const { since, due, inSeconds, coreHertz, systemHertz } = this.state;
    const systemCycles = systemHertz === 0 ? Infinity : (due[index] - since.systemTicks) * this.ratio;
    const cycles = inSeconds[index] ? (due[index] - since.seconds) * coreHertz : systemCycles;
    this.alarms[index].set(Math.max(this.cycle, Math.ceil(since.cycle + cycles - ROUNDING)));
  }
}
