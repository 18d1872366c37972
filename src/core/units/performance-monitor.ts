import { Outcome } from '../../engine/evaluator';
import { FETCH_BYTES } from '../../engine/scoreboard';
import { LB, LC } from '../../isa/state';
import { HardwareError } from '../../parts/causes';
import { PFCNTR, PFCTL } from '../../parts/core-registers';
import { hex } from '../../parts/hex';
import { fieldOf, isSet } from '../../parts/register';
import type { Core } from '../core';
import type { Cell } from '../mmr-space';
import { timeNextInstruction } from '../timing/next-instruction';
import { EmulationCause } from './emulation-port';
import { EXACT_EVENTS, MonitorEvent, STALL_EVENTS } from './monitor-events';

const { PFPWR, PEMUSW0, PEMUSW1, PFCEN0, PFCEN1, PFMON0, PFMON1, PFCNT0, PFCNT1 } = PFCTL.fields;
const COUNTERS = [
  { modes: PFCEN0, event: PFMON0, isEmulation: PEMUSW0, countsEdges: PFCNT0 },
  { modes: PFCEN1, event: PFMON1, isEmulation: PEMUSW1, countsEdges: PFCNT1 },
];
const WORD = 2 ** 32;

/** The two event counters. While either is enabled, the core runs one instruction at a time. */
export class PerformanceMonitor {
  private readonly control: Cell;
  private readonly counts: readonly Cell[];
  /** The event of each counter; undefined while it is off. */
  private events: readonly (number | undefined)[] = [];

  constructor(private readonly core: Core) {
    this.control = core.mmrs.bind(PFCTL, { written: () => this.configured() });
    this.counts = PFCNTR.map((register) => core.mmrs.bind(register));
  }

  get isOn(): boolean {
    return this.events[0] !== undefined || this.events[1] !== undefined;
  }

  restored(): void {
    const { value } = this.control;
    this.events = COUNTERS.map(({ modes, event }) =>
      isSet(value, PFPWR) && isSet(value, modes) ? fieldOf(value, event) : undefined,
    );
  }

  count(event: number, amount = 1): void {
    if (this.isOn) this.countAt(this.core.pc, this.core.isUser, event, amount);
  }

  private countAt(pc: number, user: boolean, event: number, amount: number): void {
    const { value } = this.control;
    this.events.forEach((counted, index) => {
      const { modes, countsEdges } = COUNTERS[index];
      if (counted !== event || amount === 0 || !(fieldOf(value, modes) & (user ? 1 : 2))) return;
      const sum = this.counts[index].value + (isSet(value, countsEdges) ? 1 : amount);
      this.counts[index].value = sum % WORD;
      if (sum >= WORD) this.overflow(index, pc);
    });
  }

  /** Runs one instruction, and counts what it does. */
  step(): Outcome {
    const { engine, fetcher, pc, isUser, trace } = this.core;
    const [events, counts, cursor] = [this.events, LC.map((slot) => engine.get(slot)), engine.jumpCursor];
    const known = fetcher.faults.canFetch(pc) ? fetcher.knownAt(pc) : undefined;
    const countsStalls = events.some((event) => STALL_EVENTS.has(event ?? -1));
    const stalls = (countsStalls && timeNextInstruction(this.core)?.stalls) || [];
    const outcome = engine.step();
    // The instruction that sets the counters up is not counted.
    if (!known || outcome === Outcome.Abandoned || events !== this.events) return outcome;

    const { traits, usage, operation } = known;
    const count = (event: number, amount: number | boolean): void => this.countAt(pc, isUser, event, +amount);
    const isSync = traits.kind === 'csync' || traits.kind === 'ssync';
    const isTracedJump = engine.jumpCursor !== cursor && trace.isEnabled;
    const wordOf = (address: number): number => Math.floor(address / FETCH_BYTES);
    const [last, next] = [pc + operation.length - 1, this.core.pc];
    count(MonitorEvent.Instructions, 1);
    count(MonitorEvent.ConditionalBranches, traits.kind === 'branch');
    count(MonitorEvent.Branches, isTracedJump);
    count(MonitorEvent.DirectBranches, isTracedJump && traits.targetOffset !== undefined);
    count(MonitorEvent.Excpts, traits.kind === 'excpt');
    count(MonitorEvent.Syncs, isSync);
    count(MonitorEvent.SyncStalls, isSync ? usage.cycles - 1 : 0);
    count(MonitorEvent.CodeWords, wordOf(last) - wordOf(pc) + +(wordOf(next) !== wordOf(last)));
    for (const unit of [0, 1])
      count(MonitorEvent.Loop0 + unit, engine.get(LB[unit]) === pc && engine.get(LC[unit]) === counts[unit] - 1);
    for (const [event, causes] of countsStalls ? STALL_EVENTS : [])
      count(
        event,
        stalls.reduce((sum, { cause, cycles }) => sum + (causes.includes(cause) ? cycles : 0), 0),
      );
    return outcome;
  }

  private configured(): void {
    const { engine, surroundings, exact } = this.core;
    this.restored();
    engine.interrupt();
    for (const event of this.events) {
      if (event === undefined) continue;
      const name = `Event ${hex(event, 2)} of the performance monitor`;
      if (!(event in MonitorEvent) && !STALL_EVENTS.has(event))
        surroundings.warn(`${name} is not modelled: it counts nothing`);
      else if (!exact && EXACT_EVENTS.includes(event)) surroundings.warn(`${name} happens only with exact timing`);
    }
  }

  private overflow(counter: number, pc: number): void {
    const { events, emulation, pod } = this.core;
    if (!isSet(this.control.value, COUNTERS[counter].isEmulation)) {
      events.hardwareError({ type: 'hardware-error', cause: HardwareError.PerformanceMonitor }, pc);
    } else if (pod.attached) {
      emulation.state.cause = EmulationCause.Counter0 + counter;
      this.core.stop({ kind: 'emuexcpt', counter }, pc);
    }
  }
}
