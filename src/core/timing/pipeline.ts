/**
 * Stalls between nearby instructions. The results still on their way make up an instruction's context, so its cycles
 * are known when it is fetched, and are the same in the evaluator and in translated code.
 */
import { type Fetched, MODE_BITS } from '../../engine/processor';
import { isPlaceVia, LATENCIES, type Result, type Usage, waitsFor } from './usage';

export interface Outstanding extends Result {
  /** Cycles until it is ready. */
  readonly wait: number;
}

export type Timing = Pick<Fetched, 'cycles' | 'jumpCycles' | 'nextContext' | 'jumpContext' | 'indirectContext'>;

/** What a snapshot keeps of a context, since the numbers differ from one process to the next. */
export type PipelineState = 'jumped' | readonly Outstanding[];

const JUMPED = 2;
/** A jump to an instruction that lies across two 64-bit fetches has to wait for the second. */
const STRADDLE_STALLS = 1;

export const isUserContext = (context: number): boolean => (context & MODE_BITS) === 1;
export const contextAfterJump = (user: boolean): number => JUMPED | +user;

export class Pipeline {
  private readonly states: PipelineState[] = [[], 'jumped'];
  private readonly numbers = new Map<string, number>([['', 0]]);

  time(usage: Usage, context: number, straddles: boolean): Timing {
    const state = this.stateOf(context);
    const user = isUserContext(context);
    const stalls = state === 'jumped' ? +straddles * STRADDLE_STALLS : (this.longestWait(usage, context)?.wait ?? 0);
    const cycles = stalls + usage.cycles;
    const outstanding: Outstanding[] = [];
    for (const earlier of state === 'jumped' ? [] : state) {
      const isReplaced = usage.overwrites.some(
        (name) => name === earlier.resource || isPlaceVia(earlier.resource, name),
      );
      if (earlier.wait > cycles && !isReplaced) outstanding.push({ ...earlier, wait: earlier.wait - cycles });
    }
    const start = ({ resource, latency }: Result): Outstanding => ({
      resource,
      latency,
      wait: LATENCIES[latency].stalls,
    });
    outstanding.push(...usage.results.map(start));
    const nextContext = this.contextOf(outstanding, user);
    return {
      cycles,
      jumpCycles: stalls + usage.jumpCycles,
      nextContext,
      jumpContext: contextAfterJump(user),
      indirectContext:
        usage.mmrResults.length > 0
          ? this.contextOf([...outstanding, ...usage.mmrResults.map(start)], user)
          : nextContext,
    };
  }

  /** The result that an instruction waits for longest, if it waits. */
  longestWait({ kind, needs }: Usage, context: number): Outstanding | undefined {
    const state = this.stateOf(context);
    let longest: Outstanding | undefined;
    for (const result of state === 'jumped' ? [] : state) {
      if (result.wait > (longest?.wait ?? 0) && needs.includes(result.resource) && waitsFor(kind, result.latency))
        longest = result;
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
