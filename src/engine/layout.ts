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
  /** The `Op.Operand` of that instruction. */
  Operand = 20,
  /** From here on, for the interpreter of cold code. The count of buckets less one, and the table of code pages. */
  BucketMask = 24,
  CodePages = 28,
  /** The bit that this mode needs in an entry of that table. */
  ModeBit = 32,
  /** Counts rise while they are below the ceiling. The next instruction runs only if its own is below the limit. */
  HeatCeiling = 36,
  HeatLimit = 40,
  /** The context: whether a jump came last, and the control block's offset plus the size of the list of results. */
  Jumped = 44,
  ResultsEnd = 48,
  /** Only written, so that loads which merely prefetch are not dropped. */
  Touched = 52,
  /** What the last region that the interpreter called has returned. */
  RegionResult = 56,
  /** How many jumps were taken, times the size of a record. */
  JumpCursor = 60,
  /** A ring of the last jumps: from, to. */
  Jumps = 64,
}

export const JUMP_RECORD_BYTES = 8;
export const JUMP_RING_BYTES = 32 * JUMP_RECORD_BYTES;
export const CONTROL_BYTES = Control.Jumps + JUMP_RING_BYTES;

export const ENTRY_BYTES = 16;
export const ENTRY_COUNT = 1 << 14;

export const FIRST_WORDS_BYTES = 4 << 16;
export const BUCKET_BYTES = 16;
export const BUCKET_LIMIT = 1 << 18;
export const SHAPES_BYTES = 8 << 20;

/** Each halfword of code has a count of its runs. Far addresses share one, which only makes them hot sooner. */
export const HEAT_BYTES = 1 << 23;

export const LAST_JUMPS_BYTES = 1 << 13;

/** Offsets from the control block, since all processors share the interpreter's code. */
export enum Relative {
  Results = 0x800,
  /** By an instruction's first halfword: its shape's record, or its length negated if that is in a bucket, or 0. */
  FirstWords = 0x1000,
  /** Records of jumps, from and to, by the low bits of their sum. */
  LastJumps = 0x41000,
  Entries = 0x43000,
  Heat = 0x83000,
  Buckets = 0x883000,
}

const NEAR_BYTES = Relative.Buckets + BUCKET_LIMIT * BUCKET_BYTES;

export const ROUTINE_BYTES = 8 << 20;

/** Where one processor's parts are in the arena. Translated code has these offsets built in. */
export class Layout {
  readonly control: number;
  readonly state: number;
  readonly firstWords: number;
  readonly buckets: number;
  readonly heat: number;
  readonly shapes: number;
  readonly entries: number;
  readonly routines: number;
  readonly reads: PageTable;
  readonly writes: PageTable;
  /** The pages that the interpreter may run cold code from. */
  readonly code: PageTable;

  static bytes(stateSize: number): number {
    if (CONTROL_BYTES + stateSize > Relative.Results) throw new Error('the state is too large');
    return NEAR_BYTES + SHAPES_BYTES + ROUTINE_BYTES + 3 * PageTable.BYTES;
  }

  /** While every page lies at the arena's usual distance, an access need not wait for its page's entry. */
  get isFlat(): boolean {
    return this.reads.isFlat && this.writes.isFlat;
  }

  constructor(readonly arena: Arena) {
    this.control = arena.allocate(NEAR_BYTES);
    this.firstWords = this.control + Relative.FirstWords;
    this.buckets = this.control + Relative.Buckets;
    this.heat = this.control + Relative.Heat;
    this.shapes = arena.allocate(SHAPES_BYTES);
    this.state = this.control + CONTROL_BYTES;
    this.entries = this.control + Relative.Entries;
    this.routines = arena.allocate(ROUTINE_BYTES);
    this.reads = new PageTable(arena);
    this.writes = new PageTable(arena);
    this.code = new PageTable(arena);
  }
}
