/** What a user asks to stop at, and where that was put. */
import type { Comparator, TargetCore } from '../target';

export type BreakpointPolicy = 'auto' | 'hardware';

export type Trigger =
  /** `software` asks for an emulator breakpoint, which takes no comparator under either policy. */
  | { readonly kind: 'code'; readonly addresses: readonly number[]; readonly software?: boolean }
  /** Any instruction from `first` to `last`, both included, or with `inverted` any other. */
  | { readonly kind: 'code-range'; readonly first: number; readonly last: number; readonly inverted: boolean }
  | {
      readonly kind: 'data';
      readonly address: number;
      readonly length: number;
      readonly read: boolean;
      readonly write: boolean;
      /** Any access outside the bytes. */
      readonly inverted?: boolean;
    };

/** Which hits stop. `every` is what the unit's counters do: the Nth, the 2Nth, and so on. */
export interface HitCondition {
  readonly test: 'every' | '==' | '>=' | '<=';
  readonly count: number;
}

export interface BreakpointRequest {
  readonly trigger: Trigger;
  /** Names it for a person, such as `filter.c:41`. Default: its address. */
  readonly label?: string;
  /** A pass for which this is false is not a hit. One that throws stops, and says why. */
  readonly condition?: (core: TargetCore) => boolean;
  /** There is a condition, and testing it twice does no harm. That makes a false one much cheaper. */
  readonly isConditionPure?: boolean;
  readonly hitCondition?: HitCondition;
  /** Makes it a log point: the text is reported, and the program goes on. */
  readonly log?: (core: TargetCore) => string;
}

export interface Breakpoint extends BreakpointRequest {
  readonly id: number;
  readonly label: string;
  /** Those that it holds now. Empty when the emulator serves it. */
  readonly comparators: readonly Comparator[];
  /** For a person: `WPIA0`, `WPDA0/1 (range)`, `emulator breakpoint`. */
  readonly placement: string;
  /** Set while nothing serves it, because the program took its comparator and no other way is allowed. */
  readonly suspended: boolean;
  readonly hits: number;
}

export interface ComparatorHolder {
  /** `WPIA0` to `WPIA5`, `WPDA0`, `WPDA1`. */
  readonly name: string;
  readonly holder: Breakpoint | 'program' | undefined;
}
