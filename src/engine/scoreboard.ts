/**
 * The results that are still on their way through the pipeline. With the mode they make up an instruction's context, so
 * its cycles are known when it is fetched. `evaluate/retiring.ts` does the same sums for cold code.
 */
import { MODE_BITS } from './processor';

/** A register's number, below 64, or a place in memory: such a register plus an offset. */
export type Resource = number;
/** A resource, the kind of its latency, and the cycles until it is ready, from the end of the last instruction. */
export type Result = number;

export const WAIT_MASK = 7;
export const [LATENCY_SHIFT, LATENCY_MASK] = [3, 15];
export const RESOURCE_SHIFT = 7;
export const PLACE_BIT = 1 << 6;
const OFFSET_SHIFT = 7;
/** What a place, and a result in a place, gain with each step of the offset. */
export const PLACE_STEP = 1 << OFFSET_SHIFT;
export const RESULT_STEP = PLACE_STEP << RESOURCE_SHIFT;
/** More are never under way. */
export const MOST_RESULTS = 128;

export const placeAt = (register: number, offset: number): Resource => register | PLACE_BIT | (offset << OFFSET_SHIFT);
export const isPlace = (resource: Resource): boolean => (resource & PLACE_BIT) !== 0;
export const registerOf = (resource: Resource): number => resource & (PLACE_BIT - 1);
export const offsetOf = (place: Resource): number => place >> OFFSET_SHIFT;

export const resultOf = (resource: Resource, latency: number, wait: number): Result =>
  (resource << RESOURCE_SHIFT) | (latency << LATENCY_SHIFT) | wait;
export const resourceOf = (result: Result): Resource => result >> RESOURCE_SHIFT;
export const latencyOf = (result: Result): number => (result >> LATENCY_SHIFT) & LATENCY_MASK;
export const waitOf = (result: Result): number => result & WAIT_MASK;

/** What an instruction waits for, and what it makes others wait for. */
export interface Hazards {
  /** Without stalls, when it goes on to the next instruction and when it jumps. */
  readonly cycles: number;
  readonly jumpCycles: number;
  readonly needs: readonly Resource[];
  /** One bit for each kind of latency that holds it up. */
  readonly waitsFor: number;
  /** Registers. The results in them, and in places reached through them, no longer count. */
  readonly overwrites: readonly number[];
  readonly results: readonly Result[];
}

/** A jump empties the pipeline. Its target waits this long if it lies across two fetches. */
export const STRADDLE_STALLS = 1;
export const FETCH_BYTES = 8;
export const straddlesFetches = (address: number, length: number): boolean =>
  (address & (FETCH_BYTES - 1)) + length > FETCH_BYTES;

const JUMPED = 1;
export const contextAfterJump = (mode: number): number => (JUMPED << 1) | mode;
/** The contexts below this have no results. */
export const BARE_CONTEXTS = (JUMPED + 1) << 1;
export const followsJump = (context: number): boolean => context >> 1 === JUMPED;

/** A list of results, as a node in the tree of all those that were met. */
interface State {
  readonly number: number;
  readonly results: readonly Result[];
  longer: Map<Result, State> | undefined;
}

export class Scoreboard {
  private readonly states: State[] = [0, JUMPED].map((number) => ({ number, results: [], longer: undefined }));

  resultsIn(context: number): readonly Result[] {
    return this.states[context >> 1].results;
  }

  /** The context with the results from `start` up to `end`. */
  contextOf(mode: number, results: ArrayLike<Result>, start = 0, end = results.length): number {
    let state = this.states[0];
    for (let index = start; index < end; index++) state = this.extend(state, results[index]);
    return (state.number << 1) | mode;
  }

  /** Waits overlap, so only the longest counts. */
  awaited({ needs, waitsFor }: Hazards, context: number): Result | undefined {
    let longest = 0;
    for (const result of this.resultsIn(context)) {
      const isLonger = waitOf(result) > waitOf(longest);
      if (isLonger && (waitsFor >> latencyOf(result)) & 1 && needs.includes(resourceOf(result))) longest = result;
    }
    return longest === 0 ? undefined : longest;
  }

  /** The context after an instruction that took `cycles` with its stalls, and gave `results`. */
  after(context: number, cycles: number, overwrites: readonly number[], results: readonly Result[]): number {
    let state = this.states[0];
    for (const earlier of this.resultsIn(context)) {
      if (waitOf(earlier) > cycles && !overwrites.includes(registerOf(resourceOf(earlier))))
        state = this.extend(state, earlier - cycles);
    }
    for (const result of results) state = this.extend(state, result);
    return (state.number << 1) | (context & MODE_BITS);
  }

  private extend(state: State, result: Result): State {
    state.longer ??= new Map();
    let longer = state.longer.get(result);
    if (longer === undefined) {
      longer = { number: this.states.length, results: [...state.results, result], longer: undefined };
      this.states.push(longer);
      state.longer.set(result, longer);
    }
    return longer;
  }
}
