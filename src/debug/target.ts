/** All that `debug` knows of a machine. Optional members are abilities that only an emulator has. */
import type { CoreEvent, Halt, Watch } from '../core/halt';
import type { Comparator } from '../core/units/comparators';
import type { Jump } from '../engine/engine';
import type { Fields } from '../parts/register';
import type { Analysis } from './analysis/analysis';

export type { Comparator, Jump };

/** Reads have no side effect, and work while the target runs. Values are unsigned. */
export interface TargetCore {
  readonly index: number;
  pc: number;
  /** The event in service; undefined in user mode. */
  readonly eventLevel: number | undefined;
  /** Handlers entered less handlers left. It tells an interrupt that nests within its own level. */
  readonly eventDepth?: number;
  readRegister(name: string): number;
  writeRegister(name: string, value: number): void;
  /** The result ends at the first unmapped byte. */
  peek(address: number, length: number): Uint8Array;
  /** Returns how many bytes were written. */
  poke(address: number, bytes: Uint8Array): number;
  /** Latches an interrupt or the NMI, as its source would. */
  raise?(level: number): void;
  /** Newest first. */
  lastJumps?(): readonly Jump[];
}

export type Guard = (core: TargetCore) => boolean;

/** Everything that the debugger has planted. */
export interface Traps {
  /** Emulator breakpoints, or a remote server's software breakpoints. */
  readonly breakpoints: readonly number[];
  readonly watches: readonly Watch[];
  /** The same on every core. Without `Target.unit` there are only plain ones, with no range or count. */
  readonly comparators: readonly Comparator[];
  /** By address. While one is false, a target need not halt for what is planted on that instruction. */
  readonly guards?: ReadonlyMap<number, Guard>;
}

/** Direct control of the watchpoint unit. */
export interface WatchpointUnit {
  /** Those that the program has enabled on any core, laid out as WPSTAT. */
  programComparators(): number;
  onProgramComparators(listener: () => void): void;
  /** How often a planted comparator with a count has matched since it last fired. */
  matchesCounted(comparator: Comparator): number;
}

export type TargetHalt =
  | Halt
  /** A remote server's stop that has no other meaning here. */
  | { readonly kind: 'signal'; readonly core: number; readonly pc: number; readonly signal: number }
  /** The clock has reached `--max-cycles`. */
  | { readonly kind: 'cycle-limit'; readonly core: number; readonly pc: number }
  | { readonly kind: 'disconnected'; readonly core: number; readonly pc: number };

export interface Target {
  /** The part's name, as `--model` takes it. */
  readonly model: string;
  readonly cores: readonly TargetCore[];
  /** Replaces all that is planted. Throws InputError when the target refuses something. */
  plant(traps: Traps): void;
  /** The core's next instruction runs even if a breakpoint or a comparator is on it. */
  passBreakpoint(core: number): void;
  /**
   * Runs all cores for a millisecond or so, and returns undefined if nothing stopped them. A target that runs on its
   * own starts if it has not, and waits that long for news. When it is read, written or planted meanwhile it halts
   * itself, goes on at the next call, and keeps for that call a real stop that came first.
   */
  run(): TargetHalt | undefined;
  /** Halts a target that runs on its own. Returns a real stop that came first. */
  halt?(): TargetHalt | undefined;
  /** One instruction, or in its place the entry to the handler of an interrupt that is due. */
  step(core: number): TargetHalt | undefined;
  /** Lets go of the machine. */
  close(): void;

  readonly unit?: WatchpointUnit;
  readonly analysis?: Analysis;
  /** Cycles since reset. */
  clock?(): number;
  /** Back to the state after launch. What is planted stays. */
  reset?(): void;
  /** Chooses the events that halt before the program's handler is entered. */
  stopAtEvents?(filter: (core: number, event: CoreEvent, hasHandler: boolean) => boolean): void;
}

export interface RegisterDescription {
  readonly name: string;
  readonly group: string;
  readonly bits: number;
  readonly description: string;
  /** Holds an address, so a symbol is worth showing beside it. */
  readonly isAddress?: boolean;
  readonly fields?: Fields;
}

/** Where execution may go after an instruction, apart from loops and events. */
export type Flow = 'next' | 'jump' | 'branch' | 'call' | 'return' | 'event-return' | 'loop-setup';

export interface Disassembled {
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly text: string;
  readonly flow: Flow;
  /** Of a direct jump, branch or call; the top of a loop that is set up. */
  readonly target?: number;
  /** Why the processor would refuse it. */
  readonly fault?: string;
}

export type Memory = Pick<TargetCore, 'peek'>;

/** What all targets of one processor family share. */
export interface Architecture {
  readonly registers: readonly RegisterDescription[];
  /** Undefined where memory cannot be read. */
  disassemble(
    memory: Memory,
    address: number,
    symbolize?: (address: number) => string | undefined,
  ): Disassembled | undefined;
}
