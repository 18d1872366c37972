/** One debug session, free of any protocol. The GDB stub and the debug adapter only translate it. */
import { EventEmitter } from 'node:events';
import type { CoreEvent } from '../core/halt';
import type { Image } from '../image/image';
import { InputError } from '../parts/input-error';
import { BLACKFIN } from './blackfin';
import type { Breakpoint, BreakpointPolicy } from './breakpoints/breakpoint';
import { Breakpoints } from './breakpoints/breakpoints';
import { EVENT_FILTERS, filtersMatching } from './event-filters';
import { Reverser } from './history/reverser';
import { Places } from './places';
import { Drive } from './run/drive';
import { InstructionStepper } from './run/instruction-stepper';
import { LineStepper } from './run/line-stepper';
import { type Moves, type Outcome, Runner } from './run/runner';
import type { Source } from './source/api';
import { openSource } from './source/source';
import type { Motion, Stop } from './stop';
import { recordStop } from './stop-record';
import type { Architecture, Target, TargetCore } from './target';

interface SessionEvents {
  /** Something the user should know, such as a breakpoint that moved. */
  notice: [text: string];
  /** From a log point. */
  log: [text: string];
  moved: [breakpoint: Breakpoint];
}

type Condition = (core: TargetCore) => boolean;

export class Session extends EventEmitter<SessionEvents> {
  readonly architecture: Architecture = BLACKFIN;
  readonly breakpoints: Breakpoints;
  /** The filters that are on, each with its condition if it has one. */
  readonly eventFilters = new Map<string, Condition | undefined>(
    EVENT_FILTERS.filter((filter) => filter.default).map(({ id }) => [id, undefined]),
  );
  /** While this is true, as when a client is behind with the output, the program waits between slices. */
  mustWait = (): boolean => false;
  /** What a command's relative paths start from. */
  folder = '.';
  private readonly runner: Runner;
  private drive: Drive | undefined;
  private reverser: Reverser | undefined;
  private opened: { image: Image | undefined; source: Source } | undefined;
  private stop: Stop;
  /** False until a front end has shown a stop. Until then, a breakpoint on the first instruction is still ahead. */
  private isStopShown = false;

  constructor(
    readonly target: Target,
    public image: Image | undefined,
    policy: BreakpointPolicy = 'auto',
  ) {
    super();
    this.breakpoints = new Breakpoints(target, policy, (breakpoint, message) => {
      this.emit('moved', breakpoint);
      this.emit('notice', message);
    });
    this.runner = new Runner(target, this.breakpoints, {
      log: (text) => this.emit('log', text),
      notice: (text) => this.emit('notice', text),
    });
    target.stopAtEvents?.((core, event, hasHandler) => this.stopsAt(target.cores[core], event, hasHandler));
    this.stop = this.record({ reason: 'entry', core: 0 });
  }

  get running(): boolean {
    return this.drive !== undefined;
  }

  get lastStop(): Stop {
    return this.stop;
  }

  get places(): Places {
    return new Places(this.image);
  }

  /** Stacks, variables and expressions. */
  get source(): Source {
    if (!this.opened || this.opened.image !== this.image)
      this.opened = { image: this.image, source: openSource(this.image, this.target.model) };
    return this.opened.source;
  }

  /** The way to `main`, if the program stands in start-up code that has no source and `main` has. */
  motionToFirstLine(): Motion | undefined {
    const { source, stop } = this;
    // A snapshot has start-up code behind it.
    if (source.lines.at(stop.pc) || this.target.clock?.()) return undefined;
    const address = source.breakpointsAtFunction('main').find((each) => source.lines.at(each));
    return address === undefined ? undefined : { kind: 'start', core: stop.core, address };
  }

  /** Rejects with InputError if the motion makes no sense from here. */
  resume(motion: Motion): Promise<Stop> {
    return new Promise((resolve, reject) => {
      if (this.drive) throw new InputError('The program is already running');
      const failed = (error: unknown): void => {
        this.endMotion();
        reject(error);
      };
      const ended = (outcome: Outcome): void => {
        try {
          resolve(this.arrive(outcome));
        } catch (error) {
          failed(error);
        }
      };
      const fellAsleep = (): void => {
        this.emit('notice', 'The program is idle or waits for input, and nothing else is scheduled that could wake it');
      };
      this.drive = new Drive(this.movesFor(motion), { ended, failed, fellAsleep, mustWait: () => this.mustWait() });
      this.drive.slice();
    });
  }

  /** The pending `resume` resolves. Does nothing at a stop. */
  pause(): void {
    this.drive?.end(() => {
      const halt = this.target.halt?.();
      const progress = halt && this.runner.judge(halt);
      return typeof progress === 'object' ? progress : { reason: 'pause', core: this.stop.core };
    });
  }

  /** Back to the state after launch, with the breakpoints kept. A pending `resume` resolves as a pause. */
  reset(): Stop {
    if (!this.target.reset) throw new InputError('A remote target cannot be reset from here');
    this.pause();
    this.target.reset();
    return this.startOver();
  }

  /** The target's whole state has been replaced. */
  startOver(): Stop {
    this.runner.forget();
    this.breakpoints.restartCounts();
    this.isStopShown = false;
    this.stop = this.record({ reason: 'entry', core: 0 });
    return this.stop;
  }

  /** Makes the core's present place a stop that the user has seen, as at the entry or after a move of the PC. */
  showStop(reason: 'entry' | 'step', core = 0): Stop {
    return this.arrive({ reason, core });
  }

  close(): void {
    this.pause();
    this.target.close();
  }

  private endMotion(): void {
    this.reverser?.finish();
    this.drive = this.reverser = undefined;
  }

  private arrive(outcome: Outcome): Stop {
    this.endMotion();
    if (outcome.reason !== 'disconnected') this.runner.finish();
    this.isStopShown = true;
    this.stop = this.record(outcome);
    return this.stop;
  }

  private record(outcome: Outcome): Stop {
    return recordStop(outcome, this.target, this.places);
  }

  private *movesFor(motion: Motion): Moves<Outcome> {
    const { runner, stop } = this;
    if (motion.kind === 'back') {
      this.reverser = new Reverser(this);
      runner.forget();
      return yield* this.reverser.moves(motion);
    }
    const core = this.target.cores[motion.kind === 'continue' ? stop.core : motion.core];
    const isAtStop = this.isStopShown && core.index === stop.core && core.pc === stop.pc;
    const instructions = new InstructionStepper(runner, this.architecture, this.source.symbols, core);
    const lines = (): LineStepper => new LineStepper(instructions, this.source, isAtStop ? stop.hiddenFrames : 0);
    if (motion.kind !== 'continue') runner.leave(core);

    let hiddenFrames = 0;
    switch (motion.kind) {
      case 'continue':
        if (isAtStop && runner.facesBreakpoint(core)) {
          runner.leave(core);
          yield* runner.step(core);
        }
        yield* runner.runTo(core, [], () => false);
        break;
      case 'start':
        yield* runner.runTo(core, [motion.address], () => true);
        return { reason: 'entry', core: core.index };
      case 'instruction':
        yield* motion.over ? instructions.over() : runner.step(core, true);
        break;
      case 'range':
        yield* instructions.through(motion);
        break;
      case 'over':
        hiddenFrames = yield* lines().step('none');
        break;
      case 'into':
        hiddenFrames = yield* lines().step(motion.call ?? 'any');
        break;
      case 'out':
        hiddenFrames = yield* lines().out();
        break;
    }
    return { reason: 'step', core: core.index, hiddenFrames };
  }

  private stopsAt(core: TargetCore, event: CoreEvent, hasHandler: boolean): boolean {
    return filtersMatching(event, hasHandler).some((id) => {
      try {
        return this.eventFilters.has(id) && (this.eventFilters.get(id)?.(core) ?? true);
      } catch (error) {
        this.emit('notice', `The condition of the filter '${id}' could not be evaluated: ${(error as Error).message}`);
        return true;
      }
    });
  }
}
