/** Decides which of the user's breakpoints a halt stands for, and whether they want a stop. */
import type { Halt } from '../../core/halt';
import type { TargetCore } from '../target';
import type { BreakpointPolicy } from './breakpoint';
import { needsWidening } from './comparators';
import { isWantedHit } from './hit-condition';
import type { PlacedBreakpoint } from './placed-breakpoint';

export type TrapHalt = Extract<Halt, { kind: 'breakpoint' | 'comparator' | 'watch' }>;

export interface HitReports {
  log(text: string): void;
  notice(text: string): void;
}

export const isBeforeInstruction = (halt: TrapHalt): boolean =>
  halt.kind === 'breakpoint' || (halt.kind === 'comparator' && !halt.access);

/** How many hits the halt means for the breakpoint. */
export function hitsIn(halt: TrapHalt, breakpoint: PlacedBreakpoint, policy: BreakpointPolicy): number {
  if (breakpoint.suspended) return 0;
  const fired = halt.kind === 'comparator' && (halt.debuggerMask & breakpoint.mask) !== 0;
  const master = halt.kind === 'watch' && halt.master !== undefined;
  if (breakpoint.stride > 1 && !master) return fired ? breakpoint.stride : 0;
  // One halt stands for all that is planted on the instruction or its access, as all of it is passed together.
  if (halt.kind === 'breakpoint' || !halt.access) return Number(breakpoint.coversInstruction(halt.pc));
  if (fired && !needsWidening(breakpoint.trigger, policy)) return 1;
  if (breakpoint.mask && policy === 'hardware') return 0;
  if (halt.kind === 'watch' && breakpoint.watches.some((watch) => halt.watches.includes(watch))) return 1;
  return Number(breakpoint.coversAccess(halt.access));
}

/** Tests the condition, counts, and logs. */
export function wantsStop(breakpoint: PlacedBreakpoint, hits: number, core: TargetCore, reports: HitReports): boolean {
  try {
    if (breakpoint.condition && !breakpoint.condition(core)) return false;
    breakpoint.hits += hits;
    const countedByUnit = hits > 1;
    if (breakpoint.hitCondition && !countedByUnit && !isWantedHit(breakpoint.hitCondition, breakpoint.hits))
      return false;
    if (!breakpoint.log) return true;
    reports.log(breakpoint.log(core));
    return false;
  } catch (error) {
    reports.notice(`The breakpoint at ${breakpoint.label} could not be evaluated: ${(error as Error).message}`);
    return true;
  }
}
