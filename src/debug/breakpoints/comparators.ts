/** How a trigger is expressed on the watchpoint unit. Sets of comparators are masks, laid out as WPSTAT. */
import type { Comparator } from '../target';
import type { BreakpointPolicy, Trigger } from './breakpoint';

/** A setting that has no comparator yet. */
export type Setting = Omit<Comparator, 'index'>;

const BUSES = {
  instruction: { prefix: 'WPIA', firstBit: 0, count: 6 },
  data: { prefix: 'WPDA', firstBit: 6, count: 2 },
} as const;

export const LAST_ADDRESS = 0xffffffff;
/** A 16-bit counter holds one less than the matches to wait for. */
export const LARGEST_COUNT = 0x10000;
const WIDEST_ACCESS = 4;

export const COMPARATOR_NAMES: readonly string[] = Object.values(BUSES).flatMap(({ prefix, count }) =>
  Array.from({ length: count }, (_, index) => `${prefix}${index}`),
);

export const namesIn = (mask: number): string[] => COMPARATOR_NAMES.filter((_, bit) => mask & (1 << bit));

export const busMask = (bus: Comparator['bus']): number => ((1 << BUSES[bus].count) - 1) << BUSES[bus].firstBit;

export const maskOfAll = (comparators: readonly Comparator[]): number =>
  comparators.reduce((mask, { bus, index, range }) => mask | ((range ? 3 : 1) << (BUSES[bus].firstBit + index)), 0);

export function describeComparator({ bus, index, range, count }: Comparator): string {
  const details = [range && (range.inverted ? 'inverted range' : 'range'), count && `count ${count}`].filter(Boolean);
  const name = `${BUSES[bus].prefix}${index}${range ? `/${index + 1}` : ''}`;
  return details.length > 0 ? `${name} (${details.join(', ')})` : name;
}

/** The unit's ranges exclude their lower bound, so one from address 0 is written as the inverse of the rest. */
function rangeOf(first: number, last: number, inverted: boolean): Pick<Setting, 'address' | 'range'> | undefined {
  if (first > 0) return { address: first, range: { last, inverted } };
  if (last === LAST_ADDRESS) return undefined;
  return { address: last + 1, range: { last: LAST_ADDRESS, inverted: !inverted } };
}

/** A comparator sees only where an access starts. A wider access that starts below the bytes may still cover them. */
export const needsWidening = (trigger: Trigger, policy: BreakpointPolicy): boolean =>
  policy === 'auto' && trigger.kind === 'data' && trigger.address % WIDEST_ACCESS !== 0;

/** Undefined if the unit cannot express the trigger. */
export function settingsFor(trigger: Trigger, policy: BreakpointPolicy): Setting[] | undefined {
  if (trigger.kind === 'code') return trigger.addresses.map((address) => ({ bus: 'instruction', address }));
  if (trigger.kind === 'code-range') {
    const range = rangeOf(trigger.first, trigger.last, trigger.inverted);
    return range && [{ bus: 'instruction', ...range }];
  }
  const { address, length, read, write, inverted = false } = trigger;
  const first = needsWidening(trigger, policy) && !inverted ? address - (address % WIDEST_ACCESS) : address;
  const last = address + length - 1;
  const isScalar = length <= WIDEST_ACCESS && length !== 3 && address % length === 0;
  if (!inverted && (first === last || (policy === 'hardware' && isScalar)))
    return [{ bus: 'data', address, read, write }];
  const range = rangeOf(first, last, inverted);
  return range && [{ bus: 'data', read, write, ...range }];
}

/** Gives each setting the lowest comparator, or pair, that is not `taken`. Undefined unless all fit. */
export function fit(settings: readonly Setting[], taken: number): Comparator[] | undefined {
  const fitted: Comparator[] = [];
  for (const setting of settings) {
    const busy = taken | maskOfAll(fitted);
    const free = Array.from({ length: BUSES[setting.bus].count }, (_, index) => ({ ...setting, index })).find(
      (candidate) => !(candidate.range && candidate.index % 2) && !(maskOfAll([candidate]) & busy),
    );
    if (!free) return undefined;
    fitted.push(free);
  }
  return fitted;
}
