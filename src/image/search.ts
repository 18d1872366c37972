/** The index of the last item whose key is at most `value`, in items sorted by that key; -1 if there is none. */
export function lastAtOrBelow<T>(items: readonly T[], value: number, keyOf: (item: T) => number): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyOf(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The addresses from `start` up to, but not including, `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export const covers = (range: Range, address: number): boolean => address >= range.start && address < range.end;

/** Finds the ranges that hold an address, among many that seldom overlap. */
export class RangeIndex<T extends Range> {
  private readonly ranges: readonly T[];
  /** The highest end among the ranges up to each index, which tells a search when to give up. */
  private readonly reach: number[] = [];

  constructor(ranges: readonly T[]) {
    this.ranges = ranges.toSorted((a, b) => a.start - b.start || b.end - a.end);
    for (const { end } of this.ranges) this.reach.push(Math.max(end, this.reach.at(-1) ?? 0));
  }

  /** The narrowest first, where they nest. */
  *at(address: number): Generator<T> {
    for (let i = lastAtOrBelow(this.ranges, address, ({ start }) => start); i >= 0 && this.reach[i] > address; i--) {
      if (address < this.ranges[i].end) yield this.ranges[i];
    }
  }

  find(address: number): T | undefined {
    for (const range of this.at(address)) return range;
    return undefined;
  }
}
