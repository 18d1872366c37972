/** The motions that go backwards. */
import type { Halt } from '../../core/halt';
import { InputError } from '../../parts/input-error';
import type { Breakpoint } from '../breakpoints/breakpoint';
import { hitsIn, isBeforeInstruction, type TrapHalt } from '../breakpoints/hits';
import type { PlacedBreakpoint } from '../breakpoints/placed-breakpoint';
import { EmulatorTarget } from '../emulator-target';
import type { Moves, Outcome } from '../run/runner';
import type { Session } from '../session';
import type { ReverseMotion } from '../stop';
import type { Target, TargetCore, Traps } from '../target';
import { BackStepper } from './back-stepper';
import type { Checkpoint } from './checkpoints';
import type { Recorder } from './recorder';
import { NO_TRAPS, Search, type Span } from './search';

interface Hit {
  readonly halt: TrapHalt;
  readonly breakpoints: readonly Breakpoint[];
  readonly position: number;
  /** The instruction that made the access is over. A DMA channel's own accesses lie between two instructions. */
  readonly isPast: boolean;
}

const isTrap = (halt: Halt): halt is TrapHalt =>
  halt.kind === 'breakpoint' || halt.kind === 'comparator' || halt.kind === 'watch';

export const hasHistory = (target: Target): boolean => target instanceof EmulatorTarget && !!target.recorder;

/** Throws InputError if the target keeps no history. */
export function recorderOf(target: Target): Recorder {
  if (!(target instanceof EmulatorTarget)) throw new InputError('A remote target cannot run backwards');
  if (!target.recorder) throw new InputError('No history is kept, since the option "history" is 0');
  return target.recorder;
}

/** One motion backwards. `finish` must follow, however far it came. */
export class Reverser {
  private readonly recorder: Recorder;
  private readonly target: EmulatorTarget;
  private readonly search: Search;
  /** Where the machine goes if the motion is cut short. */
  private retreat: (() => Checkpoint) | undefined;

  constructor(private readonly session: Session) {
    this.recorder = recorderOf(session.target);
    this.target = session.target as EmulatorTarget;
    this.search = new Search(this.recorder, (traps) => this.target.substitute(traps));
  }

  *moves(motion: ReverseMotion): Moves<Outcome> {
    const { recorder, search, session, target } = this;
    recorder.catchUp();
    const origin = recorder.capture();
    this.retreat = () => (motion.to === 'breakpoint' && search.searchedTo) || origin;
    recorder.isSearching = true;
    const core = target.machine.cores[motion.core];
    const past = { from: 0, to: origin.position };
    let outcome: Outcome = { reason: 'history-start', core: core.index };
    let [landing, hit]: [number, Hit | undefined] = [0, undefined];

    if (motion.to === 'breakpoint') hit = yield* this.lastHit(past);
    else if (motion.to === 'write') {
      hit = yield* this.lastWrite(past, motion);
      if (!hit) throw new InputError('The recorded history has no write to that');
    } else {
      const stepper = new BackStepper(search, session.architecture, session.source, core);
      const moment = yield* stepper[motion.to](search.momentOf(core));
      landing = moment?.position ?? 0;
      if (moment) outcome = { reason: 'step', core: core.index };
      hit = yield* this.lastHit({ from: landing, to: origin.position }, moment?.position);
    }

    if (hit) {
      const { halt, breakpoints, position, isPast } = hit;
      const moments = isPast ? yield* search.momentsBefore(target.machine.cores[halt.core], position) : [];
      landing = moments.at(-1)?.position ?? position;
      outcome = { reason: isBeforeInstruction(halt) ? 'breakpoint' : 'watchpoint', core: halt.core, halt, breakpoints };
    }
    yield* search.seek(landing);
    this.retreat = undefined;
    return { ...outcome, isBackwards: true };
  }

  finish(): void {
    if (this.retreat) this.recorder.load(this.retreat());
    this.retreat = undefined;
    this.recorder.isSearching = false;
    this.target.substitute(undefined);
  }

  /** Hit counts and log points belong to the way forward. A breakpoint at `except` is where a step ends anyway. */
  private *lastHit(span: Span, except?: number): Moves<Hit | undefined> {
    const { all, policy } = this.session.breakpoints;
    const stopping = all.filter(({ log }) => !log);
    if (stopping.length === 0) return undefined;
    const { planted, machine } = this.target;
    const traps: Traps = { ...planted, comparators: planted.comparators.map(({ count, ...uncounted }) => uncounted) };
    return yield* this.search.last(span, traps, (halt, hasRun) => {
      if (!isTrap(halt) || (isBeforeInstruction(halt) && machine.position === except)) return undefined;
      const core = machine.cores[halt.core];
      const breakpoints = stopping.filter((each) => hitsIn(halt, each, policy) > 0 && holds(each, core));
      return breakpoints.length > 0 ? this.hitOf(halt, hasRun, breakpoints) : undefined;
    });
  }

  private lastWrite(span: Span, { address, length }: { address: number; length: number }): Moves<Hit | undefined> {
    const traps = { ...NO_TRAPS, watches: [{ address, length, read: false, write: true }] };
    return this.search.last(span, traps, (halt, hasRun) =>
      halt.kind === 'watch' ? this.hitOf(halt, hasRun, []) : undefined,
    );
  }

  private hitOf(halt: TrapHalt, hasRun: boolean, breakpoints: readonly Breakpoint[]): Hit {
    return { halt, breakpoints, position: this.target.machine.position, isPast: hasRun && !isBeforeInstruction(halt) };
  }
}

/** A condition that cannot be evaluated stops, as it does on the way forward. */
function holds({ condition }: PlacedBreakpoint, core: TargetCore): boolean {
  try {
    return condition?.(core) ?? true;
  } catch {
    return true;
  }
}
