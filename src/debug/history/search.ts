/** Finds moments of the past, by replaying ever longer stretches of it from the present backwards. */
import type { Core } from '../../core/core';
import type { Halt } from '../../core/halt';
import { isBeforeInstruction } from '../breakpoints/hits';
import type { Moves } from '../run/runner';
import type { Traps } from '../target';
import type { Checkpoint } from './checkpoints';
import type { Recorder } from './recorder';

/** A core, when it was about to run an instruction or to enter a handler. */
export interface Moment {
  readonly position: number;
  readonly pc: number;
  readonly stack: number;
  readonly eventDepth: number;
  readonly eventLevel: number | undefined;
}

/** From `from` up to but not including `to`. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** Says what a halt of a replay means, if anything. `hasRun` is false if no time has passed since the last look. */
export type Judge<T> = (halt: Halt, hasRun: boolean) => T | undefined;

export const NO_TRAPS: Traps = { breakpoints: [], watches: [], comparators: [] };

const FIRST_CYCLES_STEPPED = 256;
/** Stepping is slow, and each moment takes memory. */
const MOST_CYCLES_STEPPED = 32_768;
const FIRST_CYCLES_RUN = 8192;
const GROWTH = 8;
const ADVANCES_IN_A_MOVE = 16;
const MOST_ADVANCES_IN_PLACE = 10_000;

export class Search {
  /** The start of the last stretch that was searched in vain. */
  searchedTo: Checkpoint | undefined;

  constructor(
    private readonly recorder: Recorder,
    private readonly plant: (traps: Traps) => void,
  ) {}

  momentOf(core: Core): Moment {
    const { pc, eventDepth, eventLevel } = core;
    return { position: this.recorder.machine.position, pc, stack: core.readRegister('SP'), eventDepth, eventLevel };
  }

  /** Puts the machine at the first end of an instruction that is not before the position. */
  *seek(position: number): Moves {
    this.plant(NO_TRAPS);
    this.recorder.load(this.recorder.checkpointAt(position));
    yield* this.replay(position, undefined, () => false);
  }

  /** Some of the core's last moments before a position, oldest first. None if the history has none. */
  *momentsBefore(core: Core, position: number): Moves<Moment[]> {
    const { machine } = this.recorder;
    const trace = function* (this: Search, end: number): Moves<Moment[] | undefined> {
      let moments: Moment[] = [];
      const look = (): boolean => {
        const isNew = machine.position < end && machine.position !== moments.at(-1)?.position;
        if (isNew && machine.nextCore() === core) moments.push(this.momentOf(core));
        if (moments.length > 2 * MOST_CYCLES_STEPPED) moments = moments.slice(MOST_CYCLES_STEPPED);
        return false;
      };
      look();
      yield* this.replay(end, core, look);
      return moments.length > 0 ? moments : undefined;
    };
    return (yield* this.backwards({ from: 0, to: position }, FIRST_CYCLES_STEPPED, trace.bind(this))) ?? [];
  }

  /** The last halt within a span that means something. */
  last<T>(span: Span, traps: Traps, judge: Judge<T>): Moves<T | undefined> {
    return this.backwards(span, FIRST_CYCLES_RUN, (end) => this.scan(end, traps, judge, false));
  }

  *first<T>({ from, to }: Span, traps: Traps, judge: Judge<T>): Moves<T | undefined> {
    yield* this.seek(from);
    return yield* this.scan(to, traps, judge, true);
  }

  private *scan<T>(end: number, traps: Traps, judge: Judge<T>, takesFirst: boolean): Moves<T | undefined> {
    let found: T | undefined;
    this.plant(traps);
    yield* this.replay(end, undefined, (halt, hasRun) => {
      found = (halt && judge(halt, hasRun)) ?? found;
      return takesFirst && found !== undefined;
    });
    return found;
  }

  /** No stretch crosses a checkpoint, so each starts with a short seek. */
  private *backwards<T>(span: Span, width: number, scan: (end: number) => Moves<T | undefined>): Moves<T | undefined> {
    const { recorder } = this;
    for (let [end, reach] = [span.to, width]; end > Math.max(span.from, recorder.start); reach *= GROWTH) {
      const from = Math.max(end - reach, span.from, recorder.checkpointAt(end - 1).position);
      yield* this.seek(from);
      const checkpoint = recorder.mark();
      const found = yield* scan(end);
      if (found !== undefined) return found;
      this.searchedTo = checkpoint;
      end = from;
    }
    return undefined;
  }

  /** `look` follows each advance, and ends the replay by returning true. */
  private *replay(
    end: number,
    stepped: Core | undefined,
    look: (halt: Halt | undefined, hasRun: boolean) => boolean,
  ): Moves {
    const { recorder } = this;
    const { machine } = recorder;
    for (let [advances, inPlace] = [1, 0]; machine.position < end; advances++) {
      const before = machine.position;
      const halt = recorder.advance(end, stepped);
      const hasRun = machine.position > before;
      inPlace = hasRun ? 0 : inPlace + 1;
      if (inPlace > MOST_ADVANCES_IN_PLACE) throw new Error(`a replay is stuck at cycle ${machine.clock}`);
      if (look(halt, hasRun)) return;
      if ((halt?.kind === 'breakpoint' || halt?.kind === 'comparator') && isBeforeInstruction(halt))
        machine.cores[halt.core].pod.passBreakpoint();
      if (advances % ADVANCES_IN_A_MOVE === 0) yield 'busy';
    }
  }
}
