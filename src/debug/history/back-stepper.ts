/** Works out where a step back ends, by instruction or by line. */
import type { Core } from '../../core/core';
import type { Halt } from '../../core/halt';
import type { Line } from '../../image/lines';
import { Level } from '../../parts/causes';
import type { Moves } from '../run/runner';
import type { Source } from '../source/api';
import type { Architecture } from '../target';
import { type Moment, NO_TRAPS, type Search } from './search';

/** A handler that ran longer than this is entered from its end, and not passed over. */
const LONGEST_HANDLER = 100_000;
/** More steps than this within one line show a loop, which is quicker to search than to walk. */
const STEPS_BEFORE_SEARCHING = 256;
const CALL_LENGTHS = [2, 4];

const isSameLine = (a: Line, b: Line | undefined): boolean => a.line === b?.line && a.file === b.file;

/** Each step gives undefined if the history ends first. */
export class BackStepper {
  /** The moments just before `knownTo`, oldest first. */
  private known: Moment[] = [];
  private knownTo = 0;

  constructor(
    private readonly search: Search,
    private readonly architecture: Architecture,
    private readonly source: Source,
    private readonly core: Core,
  ) {}

  /** As a step forward does, it passes over handlers that came between two instructions. */
  *instruction(from: Moment): Moves<Moment | undefined> {
    for (let at = from; ; ) {
      const last = yield* this.before(at);
      if (!last || last.eventDepth <= at.eventDepth || last.eventLevel === Level.Reset) return last;
      let entry: Moment | undefined = last;
      for (let steps = 0; entry && entry.eventDepth > at.eventDepth; steps++)
        entry = steps < LONGEST_HANDLER ? yield* this.before(entry) : undefined;
      if (entry?.pc !== at.pc) return entry ?? last;
      at = entry;
    }
  }

  /** To the start of the line that the last instruction belongs to. Calls are passed over, and so is a prologue. */
  *line(from: Moment): Moves<Moment | undefined> {
    let line: Line | undefined;
    for (let [at, steps] = [from, 1]; ; steps++) {
      const last = yield* this.instruction(at);
      const calls = last && this.flowAt(last.pc) === 'return' ? this.callsBefore(at.pc) : [];
      const earlier = calls.length > 0 ? yield* this.lastVisit(calls, at) : last;
      if (!earlier) return line && at;
      const row = this.source.lines.at(earlier.pc);
      const isPrologue = this.isInPrologue(earlier.pc);
      const isCaller = calls.length === 0 && this.flowAt(earlier.pc) === 'call';
      if (line && (isPrologue || isCaller || !isSameLine(line, row))) return at;
      if (!row) return earlier;
      at = earlier;
      if (!isPrologue) line = row;
      if (line && steps % STEPS_BEFORE_SEARCHING === 0) at = (yield* this.firstTurn(line, at)) ?? at;
    }
  }

  private *before({ position }: Moment): Moves<Moment | undefined> {
    if (position > this.knownTo) this.known = [];
    while ((this.known.at(-1)?.position ?? -1) >= position) this.known.pop();
    if (this.known.length === 0) this.known = yield* this.search.momentsBefore(this.core, position);
    this.knownTo = position;
    return this.known.at(-1);
  }

  /** Where the loop that keeps the core on one line began. */
  private *firstTurn(line: Line, at: Moment): Moves<Moment | undefined> {
    const routine = this.source.functionAt(at.pc);
    if (!routine) return undefined;
    const own: number[] = [];
    const others = [routine.start];
    for (const { start, end } of routine.ranges) {
      for (let row = this.source.lines.at(start); row && row.start < end; row = this.source.lines.at(row.end))
        (isSameLine(line, row) ? own : others).push(row.start);
    }
    const from = (yield* this.lastVisit(others, at))?.position ?? 0;
    return yield* this.search.first({ from, to: at.position }, { ...NO_TRAPS, breakpoints: own }, this.inFrameOf(at));
  }

  private lastVisit(breakpoints: readonly number[], at: Moment): Moves<Moment | undefined> {
    return this.search.last({ from: 0, to: at.position }, { ...NO_TRAPS, breakpoints }, this.inFrameOf(at));
  }

  /** Recursive calls and handlers come to the same addresses, but on a lower stack or a higher level. */
  private inFrameOf(at: Moment): (halt: Halt) => Moment | undefined {
    return ({ kind, core }) => {
      if (kind !== 'breakpoint' || core !== this.core.index) return undefined;
      const moment = this.search.momentOf(this.core);
      return moment.stack >= at.stack && moment.eventLevel === at.eventLevel ? moment : undefined;
    };
  }

  /** The calls that would return to an address. */
  private callsBefore(address: number): number[] {
    return CALL_LENGTHS.flatMap((length) => {
      const call = address >= length ? this.architecture.disassemble(this.core, address - length) : undefined;
      return call?.flow === 'call' && call.bytes.length === length ? [call.address] : [];
    });
  }

  private flowAt(address: number): string | undefined {
    return this.architecture.disassemble(this.core, address)?.flow;
  }

  private isInPrologue(address: number): boolean {
    const routine = this.source.functionAt(address);
    return routine !== undefined && address >= routine.start && address < routine.bodyStart;
  }
}
