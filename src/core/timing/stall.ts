export type StallCause =
  /** Waits for a register: a pointer or DAG register, a data register, one of the sequencer's. */
  | 'address'
  | 'compute'
  | 'sequencer'
  /** A load waits for the data of an earlier store. */
  | 'forward'
  /** The instruction itself arrives late: across two fetches, or from outside L1. */
  | 'alignment'
  | 'fetch'
  | 'mmr'
  | 'memory'
  | 'write-buffer'
  | 'fill'
  | 'collision';

export interface Stall {
  readonly cause: StallCause;
  readonly cycles: number;
  /** A clause for a person. */
  readonly reason: string;
}
