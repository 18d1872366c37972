import type { Arena } from './arena';
import { PageTable } from './page-table';

/** Byte offsets in the control block. */
export enum Control {
  Pc = 0,
  /** The processor's number for whatever besides the PC decides how an instruction is fetched and timed. */
  Context = 4,
  /** Cycles left to run. An instruction starts only while this is above zero. */
  Budget = 8,
  /** The low word of the clock when the budget reaches zero. */
  Deadline = 12,
  /** The cycles of the instruction that the evaluator is running. */
  Cycles = 16,
  /** How many jumps were taken, times the size of a record. */
  JumpCursor = 20,
  /** A ring of the last jumps: from, to. */
  Jumps = 24,
}

export const JUMP_RECORD_BYTES = 8;
export const JUMP_RING_BYTES = 32 * JUMP_RECORD_BYTES;
export const CONTROL_BYTES = Control.Jumps + JUMP_RING_BYTES;

/** An entry tells translated code where the translation of an address is: address, ~context, region and block. */
export const ENTRY_BYTES = 16;
export const ENTRY_COUNT = 1 << 14;

export const ROUTINE_BYTES = 8 << 20;

/** Where one processor's parts are in the arena. Translated code has these offsets built in. */
export class Layout {
  readonly control: number;
  readonly state: number;
  readonly entries: number;
  readonly routines: number;
  readonly reads: PageTable;
  readonly writes: PageTable;

  static bytes(stateSize: number): number {
    return CONTROL_BYTES + stateSize + 1024 + ENTRY_COUNT * ENTRY_BYTES + ROUTINE_BYTES + 2 * PageTable.BYTES;
  }

  constructor(
    readonly arena: Arena,
    stateSize: number,
  ) {
    this.control = arena.allocate(CONTROL_BYTES + stateSize);
    this.state = this.control + CONTROL_BYTES;
    this.entries = arena.allocate(ENTRY_COUNT * ENTRY_BYTES);
    this.routines = arena.allocate(ROUTINE_BYTES);
    this.reads = new PageTable(arena);
    this.writes = new PageTable(arena);
  }
}
