/** Why a machine stopped running. These are facts only; `debug` puts them into words. */

export type AccessKind = 'read' | 'write';

export interface DataAccess {
  readonly kind: AccessKind;
  readonly address: number;
  readonly size: number;
}

interface At {
  /** Index into the machine's cores. */
  readonly core: number;
  /** The instruction that caused the halt. The core's PC is past it only where a kind says "after". */
  readonly pc: number;
}

/** An exception, NMI or hardware error. */
export interface CoreEvent {
  readonly type: 'exception' | 'hardware-error' | 'nmi';
  /** EXCAUSE or HWERRCAUSE. */
  readonly cause: number;
  /** The data access at fault, if any. */
  readonly access?: DataAccess;
  /** The address that could not be fetched, if any. */
  readonly fetchAddress?: number;
  /** DCPLB_STATUS or ICPLB_STATUS, where the event set one. */
  readonly cplbStatus?: number;
}

export type Halt = At & HaltCause;

export type HaltCause =
  | { readonly kind: 'exit'; readonly status: number }
  /**
   * `handled`: the debugger asked to see it, and resuming enters the program's handler. Otherwise nothing
   * serves it, and resuming tries the instruction again. SEQSTAT holds the cause either way.
   */
  | { readonly kind: 'event'; readonly event: CoreEvent; readonly handled: boolean }
  /** An exception inside the exception, NMI or reset handler (EXCAUSE 0x25). */
  | { readonly kind: 'double-fault'; readonly event: CoreEvent }
  /** An emulator breakpoint. */
  | { readonly kind: 'breakpoint' }
  /** After the access. `watches` are those that it touched; `master` names a DMA channel. */
  | {
      readonly kind: 'watch';
      readonly watches: readonly Watch[];
      readonly access: DataAccess;
      readonly master?: string;
    }
  /**
   * The watchpoint unit: before the instruction, or after it when `access` is given. The masks are laid out
   * as WPSTAT, and tell the debugger's comparators from the program's.
   */
  | {
      readonly kind: 'comparator';
      readonly debuggerMask: number;
      readonly programMask: number;
      readonly access?: DataAccess;
    }
  /** After EMUEXCPT, or after the instruction that made a `counter` of the performance monitor overflow. */
  | { readonly kind: 'emuexcpt'; readonly counter?: number }
  | { readonly kind: 'assertion'; readonly actual: number; readonly expected: number }
  | { readonly kind: 'abort' }
  /** After the instruction: an observer has found a mistake that the chip would let pass. */
  | { readonly kind: 'check'; readonly title: string; readonly detail: string }
  /** Idle, with nothing scheduled that could wake it. Input from outside still may. */
  | { readonly kind: 'asleep' };

/** An emulator watchpoint: it sees every access that overlaps it, by any core or by DMA. */
export interface Watch {
  readonly address: number;
  readonly length: number;
  readonly read: boolean;
  readonly write: boolean;
  /** Ignores the cores, whose accesses a comparator already sees. */
  readonly dmaOnly?: boolean;
}
