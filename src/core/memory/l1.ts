/** Each core has 4 MB of addresses for its L1 memories; what is not memory there is reserved. */
const L1_SPAN = 0x400000;
const FIRST_L1_START = 0xff800000;

/** Everything from here up is L1 memory or an MMR. */
export const ON_CORE_START = FIRST_L1_START - L1_SPAN;
/** The two data banks take the first half of a core's addresses. */
export const L1_DATA_SPAN = L1_SPAN / 2;

export const l1StartOf = (core: number): number => FIRST_L1_START - core * L1_SPAN;
export const isInL1Of = (core: number, address: number): boolean =>
  address >= l1StartOf(core) && address < l1StartOf(core) + L1_SPAN;
