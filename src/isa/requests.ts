/** What an instruction's meaning asks of the core that runs it. */

/** For `trapIf`: the instruction does not complete. */
export enum Trap {
  /** EXCAUSE 0x21. */
  Undefined,
  /** EXCAUSE 0x22. */
  IllegalCombination,
  /** EXCAUSE 0x2E: a supervisor's instruction or register in user mode. */
  Protected,
  /** A jump to an odd address, EXCAUSE 0x2A; first: the target. */
  OddTarget,
  /** DBGA and its kin; first: the value found, second: the value expected. */
  Assertion,
  Abort,
}

/** For `serviceIf`: done after the instruction's own writes. */
export enum Service {
  /** RTI (first: 5), RTX (3), RTN (2), RTE (0). The core checks the level, and jumps. */
  ReturnFromEvent,
  /** first: the event's number. */
  Raise,
  /** first: the number after EXCPT. */
  Exception,
  EmulationException,
  Idle,
  /** STI; first: the new IMASK. CLI needs no service: it writes the IMASK slot. */
  SetInterruptMask,
  /** `[--SP] = RETI`, which allows nesting. */
  PushedReti,
  /** `RETI = [SP++]`, which forbids it again. */
  PoppedReti,
  /** A write to a `CoreRegister`; first: which, second: the value. */
  WriteRegister,
  /** LB0 or LB1 gets a new value other than by LSETUP; first: the unit. */
  MovedLoopBottom,
  /** first: the address. */
  Prefetch,
  Flush,
  FlushInvalidate,
  InstructionFlush,
  /** The simulator's HLT: exits with status 0. */
  Halt,
  /** OUTC; first: the byte. */
  OutputCharacter,
  /** DBG; first: the register's code, second: its value. */
  DebugPrint,
}

/** Registers that the core keeps itself: read with `query`, written with `Service.WriteRegister`. */
export enum CoreRegister {
  CYCLES,
  CYCLES2,
  SYSCFG,
  EMUDAT,
}

/** Bits of an access's `tag`. */
export enum AccessTag {
  /** Made by DAG1: the third slot of a bundle. */
  Dag1 = 1,
  /** Part of TESTSET. */
  Atomic = 2,
}
