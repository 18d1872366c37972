import type { Machine } from '../../chip/machine';
import type { Halt } from '../../core/halt';

/** A few milliseconds for the evaluator. */
const SHORTEST = 200_000;
/** Bounds the wait for a pause when fast code turns slow within one call. */
const LONGEST = 1_600_000;
const AIM_SECONDS = 0.001;

/** How many cycles to run in one call. The end of each costs a trip through the evaluator, so fast code gets more. */
export class Stride {
  private cycles = SHORTEST;

  constructor(private readonly machine: Machine) {}

  /** Runs one call of at most `most` cycles, and learns from its time. A halt tells nothing of the speed. */
  take(mover: Pick<Machine, 'run'>, most: number): Halt | undefined {
    // Unlike `performance`, this clock has no module to be loaded.
    const start = process.uptime();
    const halt = mover.run(Math.min(this.cycles * this.machine.cores[0].pace, most));
    const fitting = (this.cycles * AIM_SECONDS) / (process.uptime() - start);
    this.cycles = halt ? SHORTEST : Math.max(SHORTEST, Math.min(Math.floor(fitting), 2 * this.cycles, LONGEST));
    return halt;
  }
}
