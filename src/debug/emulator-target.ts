/** The emulator as a target. */
import type { Machine } from '../chip/machine';
import type { CoreEvent } from '../core/halt';
import { Level } from '../parts/causes';
import type { Analysis } from './analysis/analysis';
import { Recorder } from './history/recorder';
import { Stride } from './run/stride';
import type { Target, TargetCore, TargetHalt, Traps, WatchpointUnit } from './target';

export class EmulatorTarget implements Target {
  readonly model: string;
  readonly cores: readonly TargetCore[];
  readonly unit: WatchpointUnit;
  /** Absent when no history is kept. */
  readonly recorder: Recorder | undefined;
  planted: Traps = { breakpoints: [], watches: [], comparators: [] };
  private readonly mover: Pick<Machine, 'run' | 'step'>;
  private substituted: Traps | undefined;
  private comparatorsChanged: (() => void) | undefined;
  private readonly stride: Stride;
  private isPastLimit = false;

  /** It stops once at `maxCycles`, and may then go on. */
  constructor(
    readonly machine: Machine,
    private readonly maxCycles = Number.POSITIVE_INFINITY,
    historyBytes = 0,
    readonly analysis?: Analysis,
  ) {
    this.recorder = historyBytes > 0 ? new Recorder(machine, historyBytes) : undefined;
    this.stride = new Stride(machine);
    this.mover = this.recorder ?? machine;
    const pods = machine.cores.map(({ pod }) => pod);
    this.model = machine.part.name;
    this.cores = machine.cores;
    this.unit = {
      programComparators: () => pods.reduce((mask, pod) => mask | pod.programComparators(), 0),
      onProgramComparators: (listener) => {
        this.comparatorsChanged = listener;
        for (const pod of pods) pod.onProgramComparators = () => this.substituted || listener();
      },
      matchesCounted: (comparator) => pods[0].matchesCounted(comparator),
    };
    for (const pod of pods) pod.attached = true;
  }

  plant(traps: Traps): void {
    this.planted = traps;
    if (!this.substituted) this.apply(traps);
  }

  /** A search of the past has traps of its own. Undefined puts back what is planted. */
  substitute(traps: Traps | undefined): void {
    if (traps === this.substituted) return;
    this.substituted = traps;
    this.apply(traps ?? this.planted);
    if (!traps) this.comparatorsChanged?.();
  }

  private apply({ breakpoints, comparators, watches, guards }: Traps): void {
    for (const { pod } of this.machine.cores) {
      pod.setBreakpoints(breakpoints);
      pod.setComparators(comparators);
      pod.guards = guards;
    }
    this.machine.setWatches(watches);
  }

  passBreakpoint(core: number): void {
    this.machine.cores[core].pod.passBreakpoint();
  }

  run(): TargetHalt | undefined {
    const { machine } = this;
    const left = this.isPastLimit ? Number.POSITIVE_INFINITY : this.maxCycles - machine.clock;
    if (left > 0) return this.stride.take(this.mover, left);
    this.isPastLimit = true;
    return { kind: 'cycle-limit', core: 0, pc: this.cores[0].pc };
  }

  /** To the machine, the entry to an exception's handler is a step of its own. Here it belongs to its cause. */
  step(index: number): TargetHalt | undefined {
    const core = this.machine.cores[index];
    return this.mover.step(core) ?? (core.events.pending === Level.Exception ? this.mover.step(core) : undefined);
  }

  clock(): number {
    return this.machine.clock;
  }

  reset(): void {
    this.isPastLimit = false;
    this.machine.reset();
    this.analysis?.restart();
  }

  stopAtEvents(filter: (core: number, event: CoreEvent, hasHandler: boolean) => boolean): void {
    for (const { pod, index } of this.machine.cores)
      pod.stopsAt = (event, hasHandler) => filter(index, event, hasHandler);
  }

  close(): void {
    try {
      this.analysis?.writeReports();
    } catch (error) {
      this.machine.warn((error as Error).message);
    }
    this.machine.close();
  }
}
