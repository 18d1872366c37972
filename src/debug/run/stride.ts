/** A few milliseconds for the evaluator. */
const SHORTEST = 200_000;
/** Bounds the wait for a pause when fast code turns slow within one call. */
const LONGEST = 1_600_000;
const AIM_MS = 1;

/** How many cycles to run in one call. The end of each costs a trip through the evaluator, so fast code gets more. */
export class Stride {
  cycles = SHORTEST;

  /** Runs one call, and learns from its time. A halt tells nothing of the speed. */
  measure<Halt>(run: () => Halt | undefined): Halt | undefined {
    const start = performance.now();
    const halt = run();
    const fitting = (this.cycles * AIM_MS) / (performance.now() - start);
    this.cycles = halt ? SHORTEST : Math.max(SHORTEST, Math.min(Math.floor(fitting), 2 * this.cycles, LONGEST));
    return halt;
  }
}
