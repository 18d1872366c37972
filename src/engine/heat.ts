import { Control, HEAT_COUNT, type Layout } from './layout';

/** From this many runs on, an address has a `Step`, and may be translated. */
export const WARM = 160;

/** How often each address has run. The interpreter counts too. */
export class Heat {
  private readonly counts: Uint8Array;

  /** With a `rise` of 0 nothing becomes warm by running. */
  constructor(
    { arena, heat, control }: Layout,
    private readonly rise: 0 | 1,
  ) {
    this.counts = arena.bytes.subarray(heat, heat + HEAT_COUNT);
    arena.words[(control + Control.Heating) >> 2] = rise;
  }

  at(address: number): number {
    return this.counts[indexOf(address)];
  }

  count(address: number): void {
    this.counts[indexOf(address)] += this.rise;
  }

  warm(address: number): void {
    this.counts[indexOf(address)] = WARM;
  }
}

function indexOf(address: number): number {
  return (address >>> 1) & (HEAT_COUNT - 1);
}
