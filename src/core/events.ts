import {
  IMASK as IMASK_SLOT,
  INTERRUPTS,
  LB,
  OTHER_SP,
  RETI,
  RETN,
  RETX,
  SEQSTAT,
  SP,
  UNMASKABLE,
  USER_MODE,
} from '../isa/state';
import {
  EVENTS,
  Excause,
  HardwareError,
  HWERRCAUSE_NAMES,
  Level,
  SEQSTAT_FIELDS,
  SYSCFG_FIELDS,
} from '../parts/causes';
import { EVT, EVT_OVERRIDE, ILAT, IMASK, IPEND, IPRIO } from '../parts/core-registers';
import { hex } from '../parts/hex';
import { type Field, fieldOf, withField } from '../parts/register';
import type { Core } from './core';
import type { CoreEvent } from './halt';
import type { Cell } from './mmr-space';
import { EVENT_DEPTH, IN_SERVICE, LATCHED, REQUESTED } from './private-ir';
import { MonitorEvent } from './units/monitor-events';

export const GLOBAL_DISABLE = 1 << Level.Disable;
const USER_LEVEL = 16;

const highest = (events: number): number => (events === 0 ? USER_LEVEL : 31 - Math.clz32(events & -events));
const returnSlot = (level: number): typeof RETI =>
  level === Level.Exception ? RETX : level === Level.Nmi ? RETN : RETI;

const atReset = () => ({
  /** The EVT entries that have been written. */
  vectors: 0,
  /** Where an exception returns to, between its being raised and its handler being entered. */
  exceptionReturn: undefined as number | undefined,
  /** The instruction that raised it, which the trace unit records as the source of the jump. */
  exceptionSource: 0,
});

type State = Readonly<ReturnType<typeof atReset> & Record<'latched' | 'inService' | 'requested' | 'depth', number>>;

/**
 * The core event controller, and with it the choice of user or supervisor mode. What translated code changes by itself
 * (see `TranslationBuilder`) is kept in slots.
 */
export class EventController {
  private rest = atReset();
  private readonly vectors: readonly Cell[];

  constructor(private readonly core: Core) {
    const { mmrs, engine } = core;
    this.vectors = EVT.map((register, level) =>
      mmrs.bind(register, {
        written: () => {
          this.rest.vectors |= 1 << level;
        },
      }),
    );
    mmrs.bind(IMASK, { peek: () => engine.get(IMASK_SLOT), write: (value) => this.setMask(value) });
    mmrs.bind(IPEND, { peek: () => this.inService, write: () => {} });
    mmrs.bind(ILAT, {
      peek: () => this.latched,
      write: (value) => {
        const enabled = engine.get(IMASK_SLOT);
        this.latched &= ~(value & INTERRUPTS & (core.model.cancelsEnabled ? enabled : ~enabled));
        this.latchRequests();
      },
    });
    mmrs.bind(IPRIO);
    mmrs.bind(EVT_OVERRIDE);
  }

  /** A copy. */
  get state(): State {
    const { latched, inService, core } = this;
    const [requested, depth] = [core.engine.get(REQUESTED), core.eventDepth];
    return { ...this.rest, latched, inService, requested, depth };
  }

  load({ latched, inService, requested, depth, ...rest }: State): void {
    this.rest = rest;
    this.latched = latched;
    this.inService = inService;
    this.core.engine.set(REQUESTED, requested);
    this.core.engine.set(EVENT_DEPTH, depth);
  }

  /** The event in service; undefined in user mode. */
  get level(): number | undefined {
    return this.priority === USER_LEVEL ? undefined : this.priority;
  }

  /** In the exception, NMI or reset handler, where no exception can be taken. */
  get isAboveExceptions(): boolean {
    return this.priority <= Level.Exception;
  }

  /** A simulator's program that has installed no handler knows no user mode and no sleep. */
  get isHosted(): boolean {
    const { environment, isHosted } = this.core.surroundings;
    return environment === 'virtual' || (environment === 'auto' && isHosted && this.rest.vectors === 0);
  }

  reset(): void {
    const [inService, requested] = [(1 << Level.Reset) | GLOBAL_DISABLE, this.core.engine.get(REQUESTED)];
    this.load({ ...atReset(), latched: 0, inService, requested, depth: 0 });
    this.core.engine.set(IMASK_SLOT, UNMASKABLE);
    this.updateMode();
  }

  hasHandler(level: number): boolean {
    return this.core.surroundings.environment !== 'virtual' && (this.rest.vectors & (1 << level)) !== 0;
  }

  setMask(mask: number): void {
    this.core.engine.set(IMASK_SLOT, (mask & INTERRUPTS) | UNMASKABLE);
    this.changed();
  }

  /** Pushing RETI allows nesting, and popping it forbids that again. */
  allowNesting(allowed: boolean): void {
    this.inService = allowed ? this.inService & ~GLOBAL_DISABLE : this.inService | GLOBAL_DISABLE;
    this.changed();
  }

  /** An edge on one of the core's inputs: the core timer, the NMI pin, RAISE. */
  latch(level: number): void {
    this.latched |= 1 << level;
    this.changed();
  }

  /** The system interrupt controller's outputs, as bits of ILAT. One that stays high latches again after its handler. */
  setRequests(levels: number): void {
    this.core.engine.set(REQUESTED, levels);
    this.latchRequests();
  }

  raise(level: number, pc: number): void {
    if (level === Level.Reset) this.core.defer(() => this.resetBySoftware());
    else if (level === Level.HardwareError)
      this.hardwareError({ type: 'hardware-error', cause: HardwareError.Raise }, pc, true);
    else if (level === Level.Nmi || level > Level.Disable) this.latch(level);
  }

  /** `pc` is the instruction at fault. */
  exception(details: Omit<CoreEvent, 'type'>, pc: number, returnAddress = pc): void {
    const { core } = this;
    const event: CoreEvent = { type: 'exception', ...details };
    const handled = this.hasHandler(Level.Exception);
    this.record(SEQSTAT_FIELDS.EXCAUSE, event.cause);
    if (event.cause === Excause.DataMisaligned || event.cause === Excause.FetchMisaligned)
      core.monitor.count(MonitorEvent.Misalignments);
    if (this.isAboveExceptions && (handled || core.surroundings.environment === 'operating')) {
      this.record(SEQSTAT_FIELDS.EXCAUSE, Excause.Unrecoverable);
      core.engine.set(RETX, pc);
      core.emulation.state.hasFaulted = true;
      if (!core.surroundings.doubleFault(core)) core.stop({ kind: 'double-fault', event }, pc);
      return;
    }
    if (handled) Object.assign(this.rest, { exceptionReturn: returnAddress, exceptionSource: pc });
    if (!handled || core.pod.stopsAt(event, true)) core.stop({ kind: 'event', event, handled }, pc);
    core.engine.interrupt();
  }

  /** Returns false if nothing can serve it, and the machine stops. */
  hardwareError(event: CoreEvent, pc: number, isWanted = false): boolean {
    const { core } = this;
    const handled = this.hasHandler(Level.HardwareError);
    const goesOn = handled || isWanted || core.surroundings.environment === 'operating';
    this.record(SEQSTAT_FIELDS.HWERRCAUSE, event.cause);
    if (goesOn) this.latch(Level.HardwareError);
    if (!goesOn || core.pod.stopsAt(event, handled)) core.stop({ kind: 'event', event, handled: goesOn }, pc);
    else if (!isWanted && !(core.engine.get(IMASK_SLOT) & (1 << Level.HardwareError))) {
      const access = event.access
        ? `, a ${8 * event.access.size}-bit ${event.access.kind} of ${hex(event.access.address)}`
        : '';
      core.surroundings.warn(
        `${HWERRCAUSE_NAMES[event.cause]} at ${hex(pc)}${access}; IMASK hides it from the program`,
      );
    }
    return goesOn;
  }

  /** The event that would be entered now. */
  get pending(): number | undefined {
    if (this.rest.exceptionReturn !== undefined) return Level.Exception;
    const { latched } = this;
    if (latched === 0) return undefined;
    const enabled = this.inService & GLOBAL_DISABLE ? 0 : this.core.engine.get(IMASK_SLOT) & INTERRUPTS;
    const level = highest(latched & (enabled | (1 << Level.Nmi)));
    const nestsItself = level > Level.Disable && level < USER_LEVEL && this.nestsItself;
    return level < this.priority || (level === this.priority && nestsItself) ? level : undefined;
  }

  enter(level: number): void {
    const { core, rest } = this;
    if (level === Level.Nmi && !this.mayEnterNmi()) return;
    if (!(rest.vectors & (1 << level)))
      core.surroundings.warn(`${EVENTS[level].name} is taken, but EVT${level} was never set`);
    const returnAddress = rest.exceptionReturn ?? core.pc;
    // RETI's low bit tells RTI that the same level is still in service below this one.
    core.engine.set(returnSlot(level), returnAddress | +(level === this.priority));
    core.trace.catchUp();
    if (level > Level.Disable) core.monitor.count(MonitorEvent.Interrupts);
    rest.exceptionReturn = undefined;
    this.latched &= ~(1 << level);
    this.inService |= (1 << level) | (level > Level.Disable ? GLOBAL_DISABLE : 0);
    core.engine.set(EVENT_DEPTH, core.eventDepth + 1);
    this.updateMode();
    core.jump(level === Level.Exception ? rest.exceptionSource : returnAddress, this.vectors[level].value);
    core.trace.catchUp();
    // The manuals give no figure. An event empties the pipeline as a mispredicted branch does, so it costs the same.
    core.engine.spend(core.model.mispredictedCycles);
  }

  /** RTI, RTX or RTN at `pc`; `level` names the kind. */
  return(level: number, pc: number): void {
    const { core } = this;
    const target = core.engine.get(returnSlot(level));
    const isInterrupt = level > Level.Disable;
    core.trace.catchUp();
    core.jump(pc, isInterrupt ? target & ~1 : target);
    core.trace.catchUp();
    if (!isInterrupt) this.inService &= ~(1 << level);
    else {
      const served = highest(this.inService & (INTERRUPTS | (1 << Level.Reset)));
      const isNested = target & 1 && (this.nestsItself || !core.model.nestingMarkNeedsSnen);
      this.inService &= ~(GLOBAL_DISABLE | (isNested ? 0 : 1 << served));
    }
    core.engine.set(EVENT_DEPTH, core.eventDepth - 1);
    this.updateMode();
    this.latchRequests();
    // Single-stepping may start here.
    if (core.needsCare) core.engine.interrupt();
  }

  private get latched(): number {
    return this.core.engine.get(LATCHED);
  }
  private set latched(levels: number) {
    this.core.engine.set(LATCHED, levels);
  }

  private get inService(): number {
    return this.core.engine.get(IN_SERVICE);
  }
  private set inService(levels: number) {
    this.core.engine.set(IN_SERVICE, levels);
  }

  private get nestsItself(): boolean {
    return fieldOf(this.core.state.syscfg, SYSCFG_FIELDS.SNEN) === 1;
  }

  private resetBySoftware(): void {
    this.core.surroundings.resetCore(this.core);
    this.record(SEQSTAT_FIELDS.SFTRESET, 1);
  }

  private get priority(): number {
    return highest(this.inService & ~GLOBAL_DISABLE);
  }

  /** The debugger sees an NMI before its handler does; the second call lets it in. */
  private mayEnterNmi(): boolean {
    const { core } = this;
    const event: CoreEvent = { type: 'nmi', cause: 0 };
    const handled = (this.rest.vectors & (1 << Level.Nmi)) !== 0;
    if (handled && (core.pod.hasSeen(Level.Nmi) || !core.pod.stopsAt(event, true))) return true;
    core.pod.markSeen(Level.Nmi);
    core.stop({ kind: 'event', event, handled }, core.pc);
    return false;
  }

  private latchRequests(): void {
    this.latched |= this.core.engine.get(REQUESTED) & ~this.inService;
    this.changed();
  }

  private changed(): void {
    if (this.pending !== undefined) this.core.engine.interrupt();
  }

  private record(field: Field, cause: number): void {
    const { engine } = this.core;
    engine.set(SEQSTAT, withField(engine.get(SEQSTAT), field, cause));
  }

  private updateMode(): void {
    const { engine } = this.core;
    const user = +(this.priority === USER_LEVEL && !this.isHosted);
    if (user === engine.get(USER_MODE)) return;
    const stack = engine.get(SP);
    engine.set(SP, engine.get(OTHER_SP));
    engine.set(OTHER_SP, stack);
    engine.set(USER_MODE, user);
    // An odd bottom matches no instruction, so the user's loops cannot act on a handler that runs the same code.
    for (const bottom of LB) engine.set(bottom, (engine.get(bottom) & ~1) | (user ^ 1));
    this.core.modeChanged();
  }
}
