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
  /** The size of the table of shapes, less one; and the index of the shape that the interpreter is running. */
  ShapeMask = 20,
  Shape = 24,
  /** What each run of an instruction adds to its heat. */
  Heating = 28,
  /** How many jumps were taken, times the size of a record. */
  JumpCursor = 36,
  /** A ring of the last jumps: from, to. */
  Jumps = 40,
}

export const JUMP_RECORD_BYTES = 8;
export const JUMP_RING_BYTES = 32 * JUMP_RECORD_BYTES;
export const CONTROL_BYTES = Control.Jumps + JUMP_RING_BYTES;

/** An entry tells translated code where the translation of an address is: address, ~context, region and block. */
export const ENTRY_BYTES = 16;
export const ENTRY_COUNT = 1 << 14;

export const SHAPE_BYTES = 32;
export const SHAPE_LIMIT = 1 << 19;

/** One byte for each halfword tells how often it has run. Far addresses share a byte, which only makes them warm sooner. */
export const HEAT_COUNT = 1 << 22;

/** Offsets from the control block, since all processors share the interpreter's code. */
export enum Relative {
  /** The length of an instruction by its first halfword, or 0. */
  Lengths = 0x1000,
  Heat = 0x11000,
  Shapes = 0x411000,
}

const NEAR_BYTES = Relative.Shapes + SHAPE_LIMIT * SHAPE_BYTES;

export const ROUTINE_BYTES = 8 << 20;

/** Where one processor's parts are in the arena. Translated code has these offsets built in. */
export class Layout {
  readonly control: number;
  readonly state: number;
  readonly lengths: number;
  readonly heat: number;
  readonly shapes: number;
  readonly entries: number;
  readonly routines: number;
  readonly reads: PageTable;
  readonly writes: PageTable;

  static bytes(stateSize: number): number {
    if (CONTROL_BYTES + stateSize > Relative.Lengths) throw new Error('the state is too large');
    return NEAR_BYTES + ENTRY_COUNT * ENTRY_BYTES + ROUTINE_BYTES + 2 * PageTable.BYTES;
  }

  constructor(readonly arena: Arena) {
    this.control = arena.allocate(NEAR_BYTES);
    this.lengths = this.control + Relative.Lengths;
    this.heat = this.control + Relative.Heat;
    this.shapes = this.control + Relative.Shapes;
    this.state = this.control + CONTROL_BYTES;
    this.entries = arena.allocate(ENTRY_COUNT * ENTRY_BYTES);
    this.routines = arena.allocate(ROUTINE_BYTES);
    this.reads = new PageTable(arena);
    this.writes = new PageTable(arena);
  }
}
