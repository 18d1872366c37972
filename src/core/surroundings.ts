import type { EngineMode } from '../engine/engine';
import type { Part } from '../parts/part';
import type { Core } from './core';
import type { Memory } from './memory/memory';
import type { MmrSpace } from './mmr-space';

/** A wake-up call on the machine's clock. Its time is part of every snapshot. */
export interface Alarm {
  /** Infinity while it is not set. */
  readonly due: number;
  set(cycle: number): void;
  cancel(): void;
}

export interface Scheduler {
  /** In core cycles. While an alarm rings this is the time it was due, so periods do not drift. */
  readonly now: number;
  /** The name must be unique in the machine. */
  alarm(name: string, ring: () => void): Alarm;
}

/** A part of the machine whose whole state is plain data (no class instances, no functions), besides its MMRs. */
export interface Stateful {
  readonly state: object;
  /** For a unit whose `state` is a copy, so that to change it would have no effect. */
  load?(state: object): void;
  /** `state` and the MMRs were replaced: derive again what is derived from them. */
  restored?(): void;
}

/**
 * `virtual` stops at every exception but a system call; `operating` is the bare chip. `auto` is `virtual` for each
 * event until the program gives that event a handler.
 */
export type Environment = 'virtual' | 'operating' | 'auto';

/** Hears of whatever a replay of the same run would not do by itself. */
export interface Listener {
  /** A register, memory or an input is about to be set. The machine's own work, such as a system call, counts too. */
  willEdit(): void;
  /** A core is about to run an instruction in the other core's turn. */
  willLeaveTurn(): void;
  /** The whole state was replaced. */
  restored(): void;
}

/** What a core is plugged into. */
export interface Surroundings {
  readonly part: Part;
  readonly environment: Environment;
  readonly engine: EngineMode;
  readonly timing: 'fast' | 'exact';
  readonly memory: Memory;
  readonly scheduler: Scheduler;
  /** Core cycles for each system clock. */
  readonly clockRatio: number;
  /** Built on first use. */
  readonly systemMmrs: MmrSpace;
  /** True for a program that was linked for a simulator, and so expects no modes and no sleep. */
  readonly isHosted: boolean;
  readonly listener?: Listener;
  /** Serves `EXCPT 0`. False means that it waits for input, and must be asked again. */
  systemCall(core: Core): boolean;
  output(stream: 'stdout' | 'stderr', bytes: Uint8Array): void;
  /** Each message is shown once. */
  warn(message: string): void;
  /** RAISE 1. */
  resetCore(core: Core): void;
  /** True if the system resets the core, rather than leaving it stuck. */
  doubleFault(core: Core): boolean;
}
