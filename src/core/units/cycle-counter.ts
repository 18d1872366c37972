import { Builder } from '../../engine/builder';
import type { Engine } from '../../engine/engine';
import type { I32 } from '../../engine/ir';
import { CoreRegister } from '../../isa/requests';

const WORD = 2 ** 32;

export const CYCLE_COUNTER_BYTES = 1024;

/** Words in the arena from which translated code works out CYCLES. They follow from the state, and are no part of it. */
enum Mirror {
  Offset = 0,
  /** All ones while it counts. */
  Mask = 4,
  /** Not zero if a read might change the latch, which only the evaluator does. */
  MayLatch = 8,
}

/** Delay loops read CYCLES on every turn, so translated code must not have to ask for it. */
class TranslationBuilder extends Builder {
  constructor(
    surprises: number,
    private readonly mirror: number,
  ) {
    super(surprises);
  }

  override query(code: number): I32 {
    if (code !== CoreRegister.CYCLES) return super.query(code);
    const word = (field: Mirror): I32 => this.arenaWord(this.mirror + field);
    this.trapIf(word(Mirror.MayLatch), 0);
    return this.add(this.and(this.clockAtStart(), word(Mirror.Mask)), word(Mirror.Offset));
  }
}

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

  private readonly mirror: number;

  constructor(private readonly engine: Engine) {
    this.mirror = engine.layout.arena.allocate(CYCLE_COUNTER_BYTES);
  }

  builderForTranslation(surprises: number): Builder {
    return new TranslationBuilder(surprises, this.mirror);
  }

  /** Must come before translated code runs up to the time `until`. */
  prepare(until: number): void {
    const { low, since, latchedHigh } = this.state;
    const { words } = this.engine.layout.arena;
    const carries =
      since !== undefined && Math.floor((low + until - since) / WORD) > Math.floor(this.unwrappedLow / WORD);
    words[(this.mirror + Mirror.Offset) >> 2] = low - (since ?? 0);
    words[(this.mirror + Mirror.Mask) >> 2] = since === undefined ? 0 : -1;
    words[(this.mirror + Mirror.MayLatch) >> 2] = +(carries || latchedHigh !== this.high);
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
