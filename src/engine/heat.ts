import { Control, HEAT_BYTES, type Layout } from './layout';

/** A jump to an address that has run this often has it translated, which costs about as much as those runs did. */
export const HOT = 200;
/** The count of an address that has a `Step`, which the interpreter runs only on loan. */
export const MARKED = 0xffff;

/** How often each address has run. The interpreter counts too. */
export class Heat {
  private readonly counts: Uint16Array;
  private readonly ceiling: number;

  constructor({ arena, heat, control }: Layout, rises: boolean) {
    this.counts = arena.halves.subarray(heat >> 1, (heat + HEAT_BYTES) >> 1);
    this.ceiling = rises ? MARKED >> 1 : 0;
    arena.words[(control + Control.HeatCeiling) >> 2] = this.ceiling;
  }

  at(address: number): number {
    return this.counts[indexOf(address)];
  }

  add(address: number, runs: number): void {
    if (this.at(address) < this.ceiling) this.counts[indexOf(address)] += runs;
  }

  mark(address: number): void {
    this.counts[indexOf(address)] = MARKED;
  }

  /** For code inside a region, which needs no other unless the interpreter goes on running it. */
  cool(address: number): void {
    if (this.at(address) !== MARKED) this.counts[indexOf(address)] = Math.min(this.at(address), HOT >> 2);
  }
}

function indexOf(address: number): number {
  return (address & (HEAT_BYTES - 1)) >> 1;
}
