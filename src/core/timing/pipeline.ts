/**
 * Stalls between nearby instructions. The results still on their way make up an instruction's context, so its cycles
 * are known when it is fetched, and are the same in the evaluator and in translated code.
 */
import { type Fetched, MODE_BITS } from '../../engine/processor';
import { FETCH_BYTES } from './bus-costs';
import { isPlaceVia, type Result, type Usage, waitsFor } from './usage';

/** How an instruction comes from memory. `fetchCycles` is 0 in L1 and in the cache. */
export interface Arrival {
  readonly straddles: boolean;
  readonly fetchCycles: number;
}

/** Waits overlap, so an instruction has only the longest. */
export interface StaticStall {
  readonly cycles: number;
  readonly source: Result | 'alignment' | 'fetch';
}

export type Timing = Pick<Fetched, 'cycles' | 'jumpCycles' | 'nextContext' | 'jumpContext' | 'indirectContext'>;

/** What a snapshot keeps of a context, since the numbers differ from one process to the next. */
export type PipelineState = 'jumped' | readonly Result[];

const JUMPED = 2;
/** A jump to an instruction that lies across two 64-bit fetches has to wait for the second. */
const STRADDLE_STALLS = 1;

export const isUserContext = (context: number): boolean => (context & MODE_BITS) === 1;
export const contextAfterJump = (user: boolean): number => JUMPED | +user;

export const followsJump = (context: number): boolean => context >> 1 === JUMPED >> 1;
export const straddlesFetches = (address: number, length: number): boolean =>
  (address & (FETCH_BYTES - 1)) + length > FETCH_BYTES;

export class Pipeline {
  private readonly states: PipelineState[] = [[], 'jumped'];
  private readonly numbers = new Map<string, number>([['', 0]]);

  time(usage: Usage, context: number, arrival: Arrival): Timing {
    const state = this.stateOf(context);
    const user = isUserContext(context);
    const stalls = this.stallOf(usage, context, arrival)?.cycles ?? 0;
    const cycles = stalls + usage.cycles;
    const outstanding: Result[] = [];
    for (const earlier of state === 'jumped' ? [] : state) {
      const isReplaced = usage.overwrites.some(
        (name) => name === earlier.resource || isPlaceVia(earlier.resource, name),
      );
      if (earlier.wait > cycles && !isReplaced) outstanding.push({ ...earlier, wait: earlier.wait - cycles });
    }
    outstanding.push(...usage.results);
    const nextContext = this.contextOf(outstanding, user);
    return {
      cycles,
      jumpCycles: stalls + usage.jumpCycles,
      nextContext,
      jumpContext: contextAfterJump(user),
      indirectContext:
        usage.mmrResults.length > 0 ? this.contextOf([...outstanding, ...usage.mmrResults], user) : nextContext,
    };
  }

  stallOf({ reader, needs, cycles, jumpCycles }: Usage, context: number, arrival: Arrival): StaticStall | undefined {
    const state = this.stateOf(context);
    // The cycles of a jump take in one for the fetch of its target.
    const late = arrival.fetchCycles - (state === 'jumped' ? 1 : Math.min(cycles, jumpCycles));
    let longest: StaticStall | undefined = late > 0 ? { cycles: late, source: 'fetch' } : undefined;
    if (state === 'jumped')
      return longest ?? (arrival.straddles ? { cycles: STRADDLE_STALLS, source: 'alignment' } : undefined);
    for (const result of state) {
      if (result.wait > (longest?.cycles ?? 0) && needs.includes(result.resource) && waitsFor(reader, result.latency))
        longest = { cycles: result.wait, source: result };
    }
    return longest;
  }

  stateOf(context: number): PipelineState {
    return this.states[context >> 1];
  }

  contextOf(state: PipelineState, user: boolean): number {
    if (state === 'jumped') return contextAfterJump(user);
    const key = state.map(({ resource, latency, wait }) => `${resource} ${latency} ${wait}`).join();
    const number = this.numbers.get(key) ?? this.states.push(state) - 1;
    this.numbers.set(key, number);
    return (number << 1) | +user;
  }
}
