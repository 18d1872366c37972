/** Runs a motion in slices, so that requests are answered while the machine runs. */
import type { Moves, Outcome, Progress } from './runner';

const SLICE_MS = 2;
/** Only input can wake a sleeping machine, and it need not be looked for more often. */
const NAP_MS = 5;

export interface DriveReports {
  ended(outcome: Outcome): void;
  failed(error: unknown): void;
  fellAsleep(): void;
  mustWait(): boolean;
}

export class Drive {
  private cancel: (() => void) | undefined;
  private inSlice = false;
  private ending: (() => Outcome) | undefined;
  private hasSlept = false;

  constructor(
    private readonly moves: Moves<Outcome>,
    private readonly reports: DriveReports,
  ) {}

  slice(): void {
    let result: Progress | 'held';
    this.inSlice = true;
    try {
      result = !this.ending && this.reports.mustWait() ? 'held' : this.advance();
    } catch (error) {
      this.reports.failed(error);
      return;
    } finally {
      this.inSlice = false;
    }
    if (result === 'busy') {
      const immediate = setImmediate(() => this.slice());
      this.cancel = () => clearImmediate(immediate);
    } else if (result === 'asleep' || result === 'held') {
      const timer = setTimeout(() => this.slice(), NAP_MS);
      this.cancel = () => clearTimeout(timer);
      if (result === 'held' || this.hasSlept) return;
      this.hasSlept = true;
      this.reports.fellAsleep();
    } else this.reports.ended(result);
  }

  /** At once, or at the next move if a listener calls this from within a slice. */
  end(outcome: () => Outcome): void {
    this.ending = outcome;
    if (this.inSlice) return;
    this.cancel?.();
    this.slice();
  }

  private advance(): Progress {
    const deadline = performance.now() + SLICE_MS;
    while (!this.ending) {
      const { value } = this.moves.next();
      if (typeof value === 'object') return value;
      if (!this.ending && (value === 'asleep' || performance.now() >= deadline)) return value;
    }
    return this.ending();
  }
}
