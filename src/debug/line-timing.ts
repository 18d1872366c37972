/** Cycles and stalls for each line of an assembly source, from the program alone. */
import { timeCode } from '../core/timing/code-run';
import { describeTiming, type InstructionTiming } from '../core/timing/instruction-timing';
import type { Image } from '../image/image';
import type { Range } from '../image/search';

export interface LineTiming {
  /** With the stalls, when no branch of the line is taken. */
  readonly cycles: number;
  /** When its last instruction is a branch, and is taken. */
  readonly takenCycles?: number;
  readonly stalls: number;
  /** For each instruction its cycles, then a line for each stall. */
  readonly text: readonly string[];
}

/** Neighbouring statements make one run, so that a stall is seen across them. */
function runsOf(statements: readonly Range[]): Range[] {
  const runs: Range[] = [];
  for (const { start, end } of statements.toSorted((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    if (last?.end === start) runs[runs.length - 1] = { start: last.start, end };
    else runs.push({ start, end });
  }
  return runs;
}

function lineTiming(timings: readonly InstructionTiming[]): LineTiming {
  const sum = (items: readonly { cycles: number }[]): number => items.reduce((total, { cycles }) => total + cycles, 0);
  const last = timings[timings.length - 1];
  return {
    cycles: sum(timings),
    takenCycles: last.takenCycles && sum(timings) - last.cycles + last.takenCycles,
    stalls: sum(timings.flatMap(({ stalls }) => stalls)),
    text: timings.flatMap(describeTiming),
  };
}

/** By line number, as if all memory were L1. `part` is a name such as `bf533`. */
export function timeLines(image: Image, path: string, part: string): Map<number, LineTiming> {
  const statements = image.lines.statementsIn(path);
  const byLine = new Map<number, InstructionTiming[]>();
  for (const { start, end } of runsOf(statements)) {
    const segment = image.segments.findLast(({ address, data }) => start >= address && start < address + data.length);
    const bytes = segment?.data.subarray(start - segment.address, end - segment.address);
    for (const timing of bytes ? timeCode(part, start, bytes) : []) {
      const line = image.lines.at(timing.address)?.line ?? 0;
      if (!byLine.get(line)?.push(timing)) byLine.set(line, [timing]);
    }
  }
  return new Map([...byLine].map(([line, timings]) => [line, lineTiming(timings)]));
}
