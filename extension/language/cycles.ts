/** The note of cycles and stalls that stands beside each line of code. */
import { type LineTiming, timeLines } from '../../src/debug/line-timing';
import type { Analysis } from './analysis';

export interface CycleNote {
  readonly line: number;
  /** The cycles, then after a slash those of a taken branch, then how many of them are stalls. */
  readonly label: string;
  readonly hasStalls: boolean;
  /** In words, with the cause of each stall. */
  readonly details: readonly string[];
}

function labelOf({ cycles, takenCycles, stalls }: LineTiming): string {
  const count = takenCycles === undefined || takenCycles === cycles ? `${cycles}` : `${cycles}/${takenCycles}`;
  return stalls > 0 ? `${count} (${stalls} ${stalls === 1 ? 'stall' : 'stalls'})` : count;
}

/** None while the file has errors. */
export function cycleNotes({ image, path, part }: Analysis): CycleNote[] {
  return [...(image ? timeLines(image, path, part.name) : [])].map(([line, timing]) => ({
    line,
    label: labelOf(timing),
    hasStalls: timing.stalls > 0,
    details: timing.text,
  }));
}
