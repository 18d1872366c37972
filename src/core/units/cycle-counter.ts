import type { Engine } from '../../engine/engine';
import { Mirror } from '../private-ir';

const WORD = 2 ** 32;

const atReset = () => ({
  /** The count at the clock's time `since`; `since` is undefined while counting is off. */
  low: 0,
  high: 0,
  since: undefined as number | undefined,
  /** Reading CYCLES latches CYCLES2, so that the two halves belong together. */
  latchedHigh: 0,
});

/** CYCLES and CYCLES2, worked out from the clock when they are read. */
export class CycleCounter {
  readonly state = atReset();

  constructor(
    private readonly engine: Engine,
    private readonly mirror: Int32Array,
  ) {}

  /** Must come before translated code runs up to the time `until`. */
  prepare(until: number): void {
    const { low, high, since, latchedHigh } = this.state;
    const { mirror, unwrappedLow } = this;
    const wraps = Math.floor(unwrappedLow / WORD);
    const carries = since !== undefined && low + until - since >= (wraps + 1) * WORD;
    mirror[Mirror.CyclesOffset] = low - (since ?? 0);
    mirror[Mirror.CyclesMask] = since === undefined ? 0 : -1;
    mirror[Mirror.Cycles2] = latchedHigh;
    mirror[Mirror.MayLatchCycles] = +(carries || latchedHigh !== (high + wraps) >>> 0);
  }

  get low(): number {
    return this.unwrappedLow % WORD;
  }

  get high(): number {
    return (this.state.high + Math.floor(this.unwrappedLow / WORD)) % WORD;
  }

  readLow(): number {
    this.state.latchedHigh = this.high;
    return this.low;
  }

  setLow(value: number): void {
    this.restart(value, this.high);
  }

  setHigh(value: number): void {
    this.restart(this.low, value);
  }

  enable(counts: boolean): void {
    this.restart(this.low, this.high, counts);
  }

  reset(): void {
    Object.assign(this.state, atReset());
  }

  private get unwrappedLow(): number {
    const { low, since } = this.state;
    return since === undefined ? low : low + this.engine.clock - since;
  }

  private restart(low: number, high: number, counts = this.state.since !== undefined): void {
    Object.assign(this.state, { low, high, since: counts ? this.engine.clock : undefined });
    this.engine.interrupt();
  }
}
