/** The record that every stop leaves, and the ways to go on from one. */
import type { CoreEvent, DataAccess } from '../core/halt';
import type { Breakpoint } from './breakpoints/breakpoint';
import type { Jump, TargetHalt } from './target';

export type StopReason =
  /** Nothing but start-up code has run since launch, attach or reset. */
  | 'entry'
  | 'step'
  | 'pause'
  | 'breakpoint'
  /** After the access, or before it on the way back. */
  | 'watchpoint'
  /** An exception, hardware error, NMI or double fault: see `event`. */
  | 'exception'
  /** The program itself stopped: EMUEXCPT, its own comparator, a failed assertion, ABORT. See `halt`. */
  | 'trap'
  /** A motion backwards came to the earliest moment that is recorded. */
  | 'history-start'
  | 'exit'
  | 'disconnected';

export interface Stop {
  readonly reason: StopReason;
  readonly core: number;
  readonly pc: number;
  /** Its causes may be those of an earlier event: only `event` says that one happened now. */
  readonly seqstat: number;
  /** The event in service; undefined in user mode. */
  readonly eventLevel: number | undefined;
  readonly event?: CoreEvent;
  /** The user's breakpoints that asked for this stop. */
  readonly breakpoints: readonly Breakpoint[];
  /** The comparators that fired, such as `WPIA0`. */
  readonly comparators: readonly string[];
  /** The access that was watched or at fault. */
  readonly access?: DataAccess;
  /** The status of an exit. */
  readonly status?: number;
  /** Newest first. */
  readonly lastJumps: readonly Jump[];
  /** How many inlined calls begin at the PC that a step has not entered yet. A stack should leave them out. */
  readonly hiddenFrames: number;
  /** The target's own report, if the stop came from it. */
  readonly halt?: TargetHalt;
  /** A few words, such as `Misaligned data access (EXCAUSE 0x24)`. */
  readonly title: string;
  /** One line or several, for a person. It starts with the title. */
  readonly explanation: string;
}

/** A line is stepped over. `breakpoint` is a reverse continue, and `write` ends before the last write to the bytes. */
export type ReverseMotion = { readonly kind: 'back'; readonly core: number } & (
  | { readonly to: 'instruction' | 'line' }
  | { readonly to: 'breakpoint' }
  | { readonly to: 'write'; readonly address: number; readonly length: number }
);

export type Motion =
  | ReverseMotion
  | { readonly kind: 'continue' }
  /** Through start-up code to `address`, where the stop counts as the entry. */
  | { readonly kind: 'start'; readonly core: number; readonly address: number }
  /** `over` runs a call to its return. */
  | { readonly kind: 'instruction'; readonly core: number; readonly over?: boolean }
  /** One instruction, then more while the PC is from `start` up to but not including `end`. */
  | { readonly kind: 'range'; readonly core: number; readonly start: number; readonly end: number }
  | { readonly kind: 'over'; readonly core: number }
  /** `call` is the address of the one call instruction to enter. */
  | { readonly kind: 'into'; readonly core: number; readonly call?: number }
  | { readonly kind: 'out'; readonly core: number };
