import { Core } from '../core/core';
import type { Halt, Watch } from '../core/halt';
import { Memory } from '../core/memory/memory';
import type { MemoryCopy } from '../core/memory/page-store';
import { MmrSpace } from '../core/mmr-space';
import { type CoreSnapshot, restoreCore, saveCore } from '../core/snapshot';
import type { Environment, Surroundings } from '../core/surroundings';
import { Arena } from '../engine/arena';
import type { EngineMode } from '../engine/engine';
import { Layout } from '../engine/layout';
import { STATE_SIZE } from '../isa/state';
import { type Part, systemRegistersOf } from '../parts/part';
import { EventQueue } from './event-queue';
import { type Files, GrantedFiles } from './host/files';
import type { Host } from './host/host';
import { serveSystemCall } from './host/system-calls';

export interface MachineOptions {
  readonly part: Part;
  readonly environment: Environment;
  readonly engine: EngineMode;
  readonly timing: 'fast' | 'exact';
  /** The program's name, then its arguments. */
  readonly argv: readonly string[];
  /** The host folder that the program may use. */
  readonly files: string | undefined;
  /** The program was linked for a simulator. */
  readonly isHosted: boolean;
}

/** All of a machine's state at one moment, as plain data. */
export interface MachineSnapshot {
  readonly memory: MemoryCopy;
  readonly cores: readonly CoreSnapshot[];
  readonly alarms: Readonly<Record<string, number>>;
}

/** Two cores take turns of this many cycles, at fixed times, so that they interleave alike in every run. */
const TURN_CYCLES = 256;
const NOMINAL_HERTZ = 600e6;
const MOST_WARNINGS = 200;

/** A chip with its memories, and the passing of time on it. */
export class Machine implements Surroundings {
  readonly part: Part;
  readonly environment: Environment;
  readonly engine: EngineMode;
  readonly timing: 'fast' | 'exact';
  readonly isHosted: boolean;
  readonly memory: Memory;
  readonly scheduler: EventQueue;
  readonly cores: readonly Core[];
  /** Replaceable, so that a recording can stand between the program and the host. */
  files: Files;
  private running: Core | undefined;
  private postponed: Halt | undefined;
  private start: MachineSnapshot | undefined;
  private mmrs: MmrSpace | undefined;
  private readonly warnings = new Set<string>();

  constructor(
    readonly options: MachineOptions,
    readonly host: Host,
  ) {
    const { part } = options;
    this.part = part;
    this.environment = options.environment;
    this.engine = options.engine;
    this.timing = options.timing;
    this.isHosted = options.isHosted;
    this.files = new GrantedFiles(host, options.files);
    const arena = new Arena(part.memories.reduce((sum, { size }) => sum + size, part.cores * Layout.bytes(STATE_SIZE)));
    this.memory = new Memory(arena, part.memories);
    this.scheduler = new EventQueue(
      () => this.running?.engine.clock ?? this.clock,
      () => this.running?.engine.interrupt(),
    );
    this.cores = Array.from({ length: part.cores }, (_, index) => new Core(index, this));
    for (const core of this.cores) {
      core.reset(part.resetAddress);
      core.state.isHeld = core.index > 0;
    }
  }

  /** In core cycles: the time that every core has reached. */
  get clock(): number {
    const { cores } = this;
    return cores.length === 1 ? cores[0].engine.clock : Math.min(cores[0].engine.clock, cores[1].engine.clock);
  }

  get systemMmrs(): MmrSpace {
    this.mmrs ??= new MmrSpace(systemRegistersOf(this.part));
    return this.mmrs;
  }

  /** Undefined when the cycles are used up. How a run is cut into calls has no effect on it. */
  run(cycles: number): Halt | undefined {
    const { postponed } = this;
    this.postponed = undefined;
    if (postponed) return postponed;
    const end = this.clock + cycles;
    while (this.clock < end) {
      const halt = this.advance(end, undefined);
      if (halt) return halt;
    }
    return undefined;
  }

  /** Runs until this core has run one instruction or entered one handler. Time passes, and the other core runs. */
  step(core: Core): Halt | undefined {
    for (const end = this.clock + NOMINAL_HERTZ; this.clock < end; ) {
      this.scheduler.ringUntil(this.clock);
      const acts = this.coreInTurn() === core && !core.isAsleep;
      const halt = this.advance(Number.POSITIVE_INFINITY, core);
      if (halt && halt.core !== core.index && halt.kind !== 'exit' && halt.kind !== 'asleep') {
        // GDB cannot take a stop of one core while it steps the other. A breakpoint will be met again by itself.
        if (halt.kind !== 'breakpoint') this.postponed ??= halt;
        return this.runCore(core, core.engine.clock + 1, true);
      }
      if (halt || acts) return halt;
    }
    return { kind: 'asleep', core: core.index, pc: core.pc };
  }

  setWatches(watches: readonly Watch[]): void {
    this.memory.setWatches(watches);
  }

  save(): MachineSnapshot {
    return { memory: this.memory.save(), cores: this.cores.map(saveCore), alarms: this.scheduler.save() };
  }

  restore({ memory, cores, alarms }: MachineSnapshot): void {
    this.postponed = undefined;
    this.memory.restore(memory);
    this.scheduler.restore(alarms);
    for (const core of this.cores) restoreCore(core, cores[core.index]);
  }

  /** Makes the present state the one that `reset` returns to. */
  markStart(): void {
    this.start = this.save();
  }

  /** Back to the state after launch. A debugger's settings stay. */
  reset(): void {
    this.files.closeAll();
    if (this.start) this.restore(this.start);
  }

  close(): void {
    this.files.closeAll();
  }

  systemCall(core: Core): boolean {
    return serveSystemCall(core, {
      files: this.files,
      argv: this.options.argv,
      seconds: core.engine.clock / NOMINAL_HERTZ,
    });
  }

  output(stream: 'stdout' | 'stderr', bytes: Uint8Array): void {
    this.files.write(stream === 'stdout' ? 1 : 2, bytes);
  }

  warn(message: string): void {
    if (this.warnings.has(message) || this.warnings.size > MOST_WARNINGS) return;
    this.warnings.add(message);
    this.host.warn(this.warnings.size > MOST_WARNINGS ? 'Further warnings are not shown' : message);
  }

  resetCore(core: Core): void {
    core.reset(this.start?.cores[core.index].pc ?? this.part.resetAddress);
  }

  doubleFault(): boolean {
    return false;
  }

  /** The time up to which each core runs before alarms ring and the next turn starts. */
  private get horizon(): number {
    const { cores, scheduler } = this;
    if (cores.length === 1) return scheduler.next;
    if (cores[0].isAsleep && cores[1].isAsleep) return scheduler.next;
    return Math.min(scheduler.next, (Math.floor(this.clock / TURN_CYCLES) + 1) * TURN_CYCLES);
  }

  private coreInTurn(): Core {
    const { cores } = this;
    return cores.length === 1 || cores[0].engine.clock < this.horizon ? cores[0] : cores[1];
  }

  private advance(end: number, stepped: Core | undefined): Halt | undefined {
    this.scheduler.ringUntil(this.clock);
    const core = this.coreInTurn();
    const { horizon } = this;
    if (horizon === Number.POSITIVE_INFINITY && core.isAsleep) return { kind: 'asleep', core: core.index, pc: core.pc };
    // With two cores a turn is never cut short, since that would change how they interleave.
    return this.runCore(core, this.cores.length === 1 ? Math.min(end, horizon) : horizon, core === stepped);
  }

  private runCore(core: Core, until: number, once: boolean): Halt | undefined {
    this.running = core;
    const halt = core.run(until, once);
    this.running = undefined;
    return halt;
  }
}
