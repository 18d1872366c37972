import type { Jump } from '../../engine/engine';
import { TBUF, TBUFCTL, TBUFSTAT } from '../../parts/core-registers';
import { fieldOf, maskOf } from '../../parts/register';
import type { Core } from '../core';
import type { Cell } from '../mmr-space';

const ENTRIES = 16;
const { TBUFPWR, TBUFEN, TBUFOVF, CMPLP } = TBUFCTL.fields;
const RECORDING = maskOf(TBUFPWR) | maskOf(TBUFEN);

const isSameJump = (a: Jump | undefined, b: Jump): boolean =>
  a !== undefined && ((a.from ^ b.from) | (a.to ^ b.to)) >>> 1 === 0;

/** The program's trace buffer. It takes its entries from the engine's record of jumps, when it needs them. */
export class TraceUnit {
  readonly state = {
    /** Oldest first. */
    entries: [] as Jump[],
    /** The newest entry's target has been read, and its source is next. */
    halfRead: false,
    /** How far the engine's record has been taken in. */
    cursor: 0,
  };
  private readonly control: Cell;

  constructor(private readonly core: Core) {
    this.control = core.mmrs.bind(TBUFCTL, {
      write: (value) => {
        this.catchUp();
        this.control.store(value);
        core.engine.interrupt();
      },
    });
    core.mmrs.bind(TBUFSTAT, { peek: () => this.caughtUp().length });
    core.mmrs.bind(TBUF, { peek: () => this.top(), read: () => this.pop() });
  }

  /** Compression and the overflow exception depend on every jump, not only on the last sixteen. */
  get needsEveryJump(): boolean {
    return this.isRecording && (this.control.value & (maskOf(TBUFOVF) | maskOf(CMPLP))) !== 0;
  }

  get overflows(): boolean {
    return this.isRecording && fieldOf(this.control.value, TBUFOVF) === 1 && this.caughtUp().length === ENTRIES;
  }

  reset(): void {
    Object.assign(this.state, { entries: [], halfRead: false, cursor: this.core.engine.jumpCursor });
  }

  /** Must be called before anything changes whether jumps are recorded. */
  catchUp(): void {
    const { engine } = this.core;
    if (this.isRecording) for (const jump of engine.jumpsSince(this.state.cursor)) this.record(jump);
    this.state.cursor = engine.jumpCursor;
  }

  get isEnabled(): boolean {
    return (this.control.value & RECORDING) === RECORDING;
  }

  private get isRecording(): boolean {
    if (!this.isEnabled) return false;
    // The handler that empties a full buffer must not fill it.
    return !(fieldOf(this.control.value, TBUFOVF) && this.core.events.isAboveExceptions);
  }

  private caughtUp(): Jump[] {
    this.catchUp();
    return this.state.entries;
  }

  /** A repeated jump is not stored again: a low bit of its entry is set, the target's or the source's by level. */
  private record(jump: Jump): void {
    const { entries } = this.state;
    const levels = fieldOf(this.control.value, CMPLP);
    const [last, beforeLast] = [entries.length - 1, entries.length - 2];
    if (levels >= 1 && isSameJump(entries[last], jump)) entries[last] = { ...entries[last], to: (jump.to | 1) >>> 0 };
    else if (levels >= 2 && isSameJump(entries[beforeLast], jump)) {
      entries[beforeLast] = { ...entries[beforeLast], from: (jump.from | 1) >>> 0 };
    } else if (entries.push(jump) > ENTRIES) entries.shift();
  }

  private top(): number {
    const newest = this.caughtUp().at(-1);
    return (this.state.halfRead ? newest?.from : newest?.to) ?? 0;
  }

  private pop(): number {
    const value = this.top();
    const { state } = this;
    if (state.halfRead) state.entries.pop();
    state.halfRead = !state.halfRead && state.entries.length > 0;
    return value;
  }
}
