import { CORE_ARENA_BYTES, Core } from '../core/core';
import type { Halt, HaltCause, Watch } from '../core/halt';
import { Memory, memoryBytes } from '../core/memory/memory';
import type { MemoryCopy } from '../core/memory/page-store';
import type { MmrSpace } from '../core/mmr-space';
import { type CoreSnapshot, restoreCore, saveCore } from '../core/snapshot';
import type { Environment, Listener, Surroundings } from '../core/surroundings';
import { Arena } from '../engine/arena';
import type { EngineMode } from '../engine/engine';
import type { Part } from '../parts/part';
import { Board, type BoardState, secondaryStartOf } from './board';
import { EventQueue } from './event-queue';
import { type Files, GrantedFiles } from './host/files';
import type { Host } from './host/host';
import { serveSystemCall } from './host/system-calls';
import type { World } from './world/world';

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
  readonly world: World;
  readonly start?: 'reset' | 'called';
}

/** All of a machine's state at one moment, as plain data. */
export interface MachineSnapshot {
  readonly memory: MemoryCopy;
  readonly cores: readonly CoreSnapshot[];
  readonly alarms: Readonly<Record<string, number>>;
  readonly board: BoardState;
  readonly bootBlock: number;
}

/** Two cores take turns of this many cycles, at fixed times, so that they interleave alike in every run. */
const TURN_CYCLES = 256;
/** How long `step` waits for a core that sleeps, before it lets its caller take a turn. */
const STEP_PATIENCE = 100_000;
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
  readonly board: Board;
  /** The next block of a boot stream to be loaded. */
  bootBlock = 0;
  /** Loads the program again after a reset of the chip, as the boot ROM would. */
  boot: (() => void) | undefined;
  /** Where a reset that does not boot starts the program. */
  entry: number;
  /** Replaceable, so that a recording can stand between the program and the host. */
  files: Files;
  listener: Listener | undefined;
  /** Set for a replay: no instruction starts at or after this position, and the terminal is not read. */
  barrier = Number.POSITIVE_INFINITY;
  /** What `reset` returns to. */
  start: MachineSnapshot | undefined;
  private running: Core | undefined;
  private postponed: Halt | undefined;
  private outside: Halt | undefined;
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
    const arena = new Arena(memoryBytes(part.memories) + part.cores * CORE_ARENA_BYTES);
    this.memory = new Memory(arena, part.memories);
    this.scheduler = new EventQueue(
      () => this.running?.engine.clock ?? this.clock,
      () => this.interruptCore(),
    );
    this.cores = Array.from({ length: part.cores }, (_, index) => new Core(index, this));
    this.entry = part.resetAddress;
    this.resetCores(false);
    this.board = new Board(this, options.world);
  }

  /** In core cycles: the time that every core has reached. */
  get clock(): number {
    const { cores } = this;
    return cores.length === 1 ? cores[0].engine.clock : Math.min(cores[0].engine.clock, cores[1].engine.clock);
  }

  /** The sum of the cores' clocks. Each instruction raises it, so it names a moment of the run. */
  get position(): number {
    const { cores } = this;
    return cores.length === 1 ? cores[0].engine.clock : cores[0].engine.clock + cores[1].engine.clock;
  }

  get clockRatio(): number {
    return this.board.system.clocks.ratio;
  }

  get systemMmrs(): MmrSpace {
    return this.board.system.mmrs;
  }

  /** Undefined when the cycles are used up. How a run is cut into calls has no effect on it. */
  run(cycles: number): Halt | undefined {
    const { postponed } = this;
    this.postponed = undefined;
    if (postponed) return postponed;
    this.board.poll();
    let halt: Halt | undefined;
    for (const end = this.clock + cycles; !halt && this.clock < end && this.position < this.barrier; )
      halt = this.advance(end, undefined);
    if (halt) this.board.flush();
    return halt;
  }

  /** Runs until this core has run one instruction or entered one handler. Time passes, and the other core runs. */
  step(core: Core): Halt | undefined {
    this.board.poll();
    const halt = this.stepOnce(core);
    this.board.flush();
    return halt;
  }

  private stepOnce(core: Core): Halt | undefined {
    for (const end = this.clock + STEP_PATIENCE; this.clock < end && this.position < this.barrier; ) {
      const acts = this.nextCore() === core;
      const halt = this.advance(Number.POSITIVE_INFINITY, core);
      if (halt && halt.core !== core.index && halt.kind !== 'exit' && halt.kind !== 'asleep') {
        // GDB cannot take a stop of one core while it steps the other. A breakpoint will be met again by itself.
        if (halt.kind !== 'breakpoint') this.postponed ??= halt;
        this.listener?.willLeaveTurn();
        return this.runCore(core, core.engine.clock + 1, true);
      }
      if (halt || acts) return halt;
    }
    return { kind: 'asleep', core: core.index, pc: core.pc };
  }

  /** Rings the alarms that are due, and tells which core runs next. Undefined if that one sleeps. */
  nextCore(): Core | undefined {
    this.scheduler.ringUntil(this.clock);
    const core = this.coreInTurn();
    return core.isAsleep ? undefined : core;
  }

  setWatches(watches: readonly Watch[]): void {
    this.memory.setWatches(watches);
  }

  save(): MachineSnapshot {
    return {
      memory: this.memory.save(),
      cores: this.cores.map(saveCore),
      alarms: this.scheduler.save(),
      board: this.board.save(),
      bootBlock: this.bootBlock,
    };
  }

  restore({ memory, cores, alarms, board, bootBlock }: MachineSnapshot): void {
    this.postponed = this.outside = undefined;
    this.bootBlock = bootBlock;
    this.memory.restore(memory);
    this.board.restore(board, alarms);
    for (const core of this.cores) restoreCore(core, cores[core.index]);
    this.listener?.restored();
  }

  /** Makes the present state the one that `reset` returns to. */
  markStart(): void {
    this.start = this.save();
  }

  /** Back to the state after launch. A debugger's settings stay. */
  reset(): void {
    this.files.closeAll();
    if (this.start) this.restore(this.start);
    this.board.forgetFuture();
  }

  close(): void {
    this.board.flush();
    this.board.world.terminal.close?.();
    this.files.closeAll();
  }

  systemCall(core: Core): boolean {
    return serveSystemCall(core, {
      files: this.files,
      argv: this.options.argv,
      seconds: () => this.board.system.clocks.seconds,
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

  /** RAISE 1 resets every core. A program that was linked for a simulator has nothing to boot from. */
  resetCore(): void {
    this.restartCores(!this.isHosted && this.board.system.resetControl.boots);
  }

  /** Takes effect once the instruction in progress, if there is one, is over. */
  resetCores(boots: boolean): void {
    if (this.running) this.running.defer(() => this.restartCores(boots));
    else this.restartCores(boots);
  }

  doubleFault({ index }: Core): boolean {
    return this.board.systemInUse?.resetControl.doubleFault(index) ?? false;
  }

  /** Makes the running core return to the machine after its instruction. */
  interruptCore(): void {
    this.running?.engine.interrupt();
  }

  /** A halt that a peripheral causes. It is reported before the next instruction. */
  stopFromOutside(cause: HaltCause): void {
    const { running } = this;
    if (running) running.stop(cause, running.pc);
    else this.outside ??= { ...cause, core: 0, pc: this.cores[0].pc };
  }

  private restartCores(boots: boolean): void {
    for (const core of this.cores) {
      core.reset(core.index > 0 ? secondaryStartOf(core) : this.entry);
      core.state.isHeld = core.index > 0;
    }
    this.board?.systemInUse?.resetControl.coresWereReset();
    if (boots) this.boot?.();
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

  /** The smallest move: part of one core's turn. If that core is `stepped`, one instruction or one handler's entry. */
  advance(end: number, stepped: Core | undefined): Halt | undefined {
    this.scheduler.ringUntil(this.clock);
    const { outside } = this;
    this.outside = undefined;
    if (outside) return outside;
    const core = this.coreInTurn();
    const { horizon } = this;
    if (horizon === Number.POSITIVE_INFINITY && core.isAsleep) {
      return this.board.poll() ? undefined : { kind: 'asleep', core: core.index, pc: core.pc };
    }
    if (
      this.board.polling.isSuspicious &&
      !stepped &&
      this.cores.length === 1 &&
      !core.isAsleep &&
      !core.needsCare &&
      !core.exact
    ) {
      const until = (): number => Math.min(end, this.horizon, this.barrier);
      return this.board.polling.skip(core, until, () => this.runCore(core, until(), true));
    }
    // With two cores a turn is never cut short, since that would change how they interleave.
    const until = this.cores.length === 1 ? Math.min(end, horizon) : horizon;
    return this.runCore(core, Math.min(until, core.engine.clock + this.barrier - this.position), core === stepped);
  }

  private runCore(core: Core, until: number, once: boolean): Halt | undefined {
    const slept = core.isAsleep;
    this.running = core;
    const halt = core.run(until, once);
    if (!slept && core.state.isIdle) this.board.systemInUse?.enterIdle(core.index);
    this.running = undefined;
    return halt;
  }
}
