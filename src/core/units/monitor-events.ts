/** The values of PFMON0 and PFMON1 that the performance monitor can count. */
import type { StallCause } from '../timing/stall';

export enum MonitorEvent {
  Loop0 = 0x00,
  Loop1 = 0x01,
  DirectBranches = 0x04,
  ConditionalBranches = 0x06,
  Branches = 0x09,
  SyncStalls = 0x0a,
  Excpts = 0x0b,
  Syncs = 0x0c,
  Instructions = 0x0d,
  Interrupts = 0x0e,
  Misalignments = 0x0f,
  CodeTagStalls = 0x81,
  CodeWords = 0x83,
  FillsOfA = 0x9a,
  FillsOfB = 0x9b,
  VictimsOfA = 0x9c,
  VictimsOfB = 0x9d,
}

const DATA_MEMORY: readonly StallCause[] = ['forward', 'mmr', 'memory', 'write-buffer', 'fill', 'collision'];

/** The events that count stall cycles, with the stalls that each takes in. */
export const STALL_EVENTS: ReadonlyMap<number, readonly StallCause[]> = new Map<number, readonly StallCause[]>([
  [0x10, ['address']],
  [0x13, ['compute']],
  [0x82, ['fetch']],
  [0x91, DATA_MEMORY],
  [0x92, ['write-buffer']],
  [0x94, ['forward']],
  [0x95, ['fill']],
  [0x96, ['collision']],
  [0x97, ['collision']],
  [0x98, DATA_MEMORY],
  [0x99, DATA_MEMORY],
]);

/** What these count happens only with exact timing. */
export const EXACT_EVENTS: readonly number[] = [0x82, 0x92, 0x95, 0x96, 0x97, 0x9a, 0x9b, 0x9c, 0x9d];
