/** Conditions that the emulator tests where it stands, as a halt costs several times what a test does. */
import type { Guard } from '../target';
import type { PlacedBreakpoint } from './placed-breakpoint';

/** A halt now and then lets a slice end on time, however slow the conditions are. */
const TESTS_BETWEEN_HALTS = 64;

/** A guard for each address where only pure conditions can ask for a stop. */
export function guardsFor(breakpoints: readonly PlacedBreakpoint[], temporary: readonly number[]): Map<number, Guard> {
  const guards = new Map<number, Guard>();
  for (const { trigger, isConditionPure } of breakpoints) {
    if (!isConditionPure || trigger.kind !== 'code') continue;
    for (const address of trigger.addresses) {
      const here = breakpoints.filter((one) => one.coversInstruction(address));
      if (!temporary.includes(address) && here.every((one) => one.isConditionPure)) guards.set(address, guardOf(here));
    }
  }
  return guards;
}

function guardOf(breakpoints: readonly PlacedBreakpoint[]): Guard {
  let tests = 0;
  return (core) => {
    tests = (tests + 1) % TESTS_BETWEEN_HALTS;
    try {
      return tests === 0 || breakpoints.some(({ condition }) => condition?.(core) ?? true);
    } catch {
      // At the halt it fails again, and is reported.
      return true;
    }
  };
}
