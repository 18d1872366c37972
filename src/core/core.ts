import { Engine, type Jump } from '../engine/engine';
import { Outcome } from '../engine/evaluator';
import { Layout } from '../engine/layout';
import type { Processor } from '../engine/processor';
import { contextAfterJump } from '../engine/scoreboard';
import type { CoreRegister, Service, Trap } from '../isa/requests';
import { STATE_SIZE, USER_MODE } from '../isa/state';
import { Excause, Level, SYSCFG_FIELDS } from '../parts/causes';
import { CORE_REGISTERS, DSPID, SRAM_BASE_ADDRESS } from '../parts/core-registers';
import { fieldOf, maskOf } from '../parts/register';
import { EventController } from './events';
import { Fetcher } from './fetcher';
import type { Halt, HaltCause } from './halt';
import { DATA_CACHE_BYTES } from './memory/data-cache';
import { DataPath } from './memory/data-path';
import { peek, poke } from './memory/debug-access';
import { INSTRUCTION_CACHE_BYTES } from './memory/instruction-cache';
import { l1StartOf } from './memory/l1';
import { bindTestRegisters } from './memory/test-registers';
import { MmrSpace } from './mmr-space';
import { type CoreModel, coreModelOf } from './model';
import { Pod } from './pod';
import { type CoreService, EVENT_DEPTH, MIRROR_WORDS } from './private-ir';
import { accessorOf } from './registers';
import { CORE_KEPT, SERVICES, TRAPS } from './requests';
import type { Stateful, Surroundings } from './surroundings';
import { ExactTiming } from './timing/exact-timing';
import { LOOP_BUFFER_REACH } from './timing/fetch-cycles';
import { Pipeline } from './timing/pipeline';
import { CoreTimer } from './units/core-timer';
import { CycleCounter } from './units/cycle-counter';
import { EmulationPort } from './units/emulation-port';
import { PerformanceMonitor } from './units/performance-monitor';
import { TraceUnit } from './units/trace-unit';
import { WatchpointUnit } from './units/watchpoint-unit';

/** Sees each instruction that completes. While a core has one, it runs in the evaluator alone. */
export type Observer = (address: number, cycles: number, outcome: Outcome) => void;

/** What each core takes from the arena. */
export const CORE_ARENA_BYTES =
  Layout.bytes(STATE_SIZE) + INSTRUCTION_CACHE_BYTES + DATA_CACHE_BYTES + 4 * MIRROR_WORDS;

const SYSCFG_AT_RESET = 0x30;
const SYSCFG_WRITABLE = Object.values(SYSCFG_FIELDS).reduce((mask, field) => mask | maskOf(field), 0);
const LAST_JUMPS = 16;

/** One Blackfin core: its units, and the order in which events and instructions take their turns. */
export class Core {
  readonly state = {
    syscfg: SYSCFG_AT_RESET,
    /** Held in reset, as the BF561's core B is at first. */
    isHeld: false,
    isIdle: false,
    /** `EXCPT 0` has run, and the host has not answered yet. */
    awaitsHost: false,
    /** The program has used a system MMR, so a peripheral may wake it. */
    usesSystem: false,
  };
  readonly model: CoreModel;
  /** Absent with fast timing. */
  readonly exact: ExactTiming | undefined;
  readonly mmrs = new MmrSpace(CORE_REGISTERS);
  readonly pipeline = new Pipeline();
  readonly observers = new Set<Observer>();
  readonly engine: Engine;
  readonly mirror: Int32Array;
  readonly pod = new Pod(this);
  readonly fetcher: Fetcher;
  readonly data: DataPath;
  readonly events: EventController;
  readonly cycles: CycleCounter;
  readonly trace: TraceUnit;
  readonly watchpoints: WatchpointUnit;
  readonly monitor: PerformanceMonitor;
  readonly emulation: EmulationPort;
  private readonly timer: CoreTimer;
  /** Counts what instructions do besides changing registers and memory. It is no part of the state. */
  outsideCalls = 0;
  private halt: Halt | undefined;
  private deferred: (() => void) | undefined;

  constructor(
    readonly index: number,
    readonly surroundings: Surroundings,
  ) {
    const { memory } = surroundings;
    this.model = coreModelOf(surroundings.part.name);
    this.exact = surroundings.timing === 'exact' ? new ExactTiming(this) : undefined;
    this.fetcher = new Fetcher(this, this.pipeline);
    this.data = new DataPath(this);
    this.engine = new Engine(memory.arena, this.processor(), surroundings.engine, (address) =>
      memory.pageHoldsCode(address),
    );
    memory.engines.push(this.engine);
    this.mirror = memory.arena.allocateWords(MIRROR_WORDS);
    this.events = new EventController(this);
    this.cycles = new CycleCounter(this.engine, this.mirror);
    this.trace = new TraceUnit(this);
    this.timer = new CoreTimer(this);
    this.watchpoints = new WatchpointUnit(this.mmrs, () => this.pod.comparatorsChanged());
    this.monitor = new PerformanceMonitor(this);
    this.emulation = new EmulationPort(this);
    if (this.model.hasTestRegisters) bindTestRegisters(this);
    this.mmrs.bind(SRAM_BASE_ADDRESS, { peek: () => l1StartOf(index) });
    this.mmrs.bind(DSPID, { peek: () => DSPID.reset | index });
  }

  get pc(): number {
    return this.engine.pc;
  }

  set pc(address: number) {
    if (address === this.pc) return;
    this.surroundings.listener?.willEdit();
    this.engine.goTo(address, contextAfterJump(+this.isUser));
    this.state.isIdle = false;
    this.pod.forgetPosition();
  }

  get isUser(): boolean {
    return this.engine.get(USER_MODE) === 1;
  }

  /** The event in service; undefined in user mode. */
  get eventLevel(): number | undefined {
    return this.events.level;
  }

  /** Handlers entered, less handlers returned from. */
  get eventDepth(): number {
    return this.engine.get(EVENT_DEPTH) | 0;
  }

  /** Nothing but an event from outside can make it run. */
  get isAsleep(): boolean {
    const { isHeld, isIdle } = this.state;
    return isHeld || (isIdle && this.events.pending === undefined);
  }

  /** Roughly how many cycles an instruction takes where the core is now, for those who cut a run into slices. */
  get pace(): number {
    return this.exact ? Math.max(1, this.fetcher.fetchTime(this.pc) >> 1) : 1;
  }

  /** The units whose `state` a snapshot keeps, by name. */
  get units(): Readonly<Record<string, Stateful>> {
    const { events, cycles, trace, emulation, data, fetcher } = this;
    return { core: this, events, cycles, trace, emulation, dataTags: data.cache.tags, codeTags: fetcher.cache.tags };
  }

  readRegister(name: string): number {
    return accessorOf(name).read(this);
  }

  writeRegister(name: string, value: number): void {
    const accessor = accessorOf(name);
    this.surroundings.listener?.willEdit();
    accessor.write(this, value >>> 0);
  }

  /** Has no side effect. The result ends at the first address with nothing behind it. */
  peek(address: number, length: number): Uint8Array {
    return peek(this, address, length);
  }

  /** Returns how many bytes were written. */
  poke(address: number, bytes: Uint8Array): number {
    this.surroundings.listener?.willEdit();
    return poke(this, address, bytes);
  }

  /** Newest first, whether or not the program has the trace unit on. */
  lastJumps(): Jump[] {
    return this.engine.jumpsSince(0).slice(-LAST_JUMPS).reverse();
  }

  /** Latches an interrupt or the NMI, as if from outside. */
  raise(level: number): void {
    this.surroundings.listener?.willEdit();
    this.events.raise(level, this.pc);
  }

  /** The data and address registers keep their values, as on the chip. */
  reset(address: number): void {
    Object.assign(this.state, { isIdle: false, awaitsHost: false, syscfg: SYSCFG_AT_RESET });
    this.mmrs.reset();
    for (const unit of [this.events, this.cycles, this.trace, this.timer, this.emulation]) unit.reset();
    for (const { tags } of [this.data.cache, this.fetcher.cache]) tags.reset();
    for (const name of ['ASTAT', 'SEQSTAT', 'LC0', 'LC1']) this.writeRegister(name, 0);
    this.engine.goTo(address, contextAfterJump(0));
    this.restored();
  }

  restored(): void {
    this.halt = undefined;
    this.data.closePages();
    this.data.protection.restored();
    this.fetcher.protection.restored();
    this.data.cache.restored();
    this.fetcher.cache.restored();
    this.monitor.restored();
    this.fetcher.protectionChanged();
    this.fetcher.loopsRestored();
    this.watchpoints.restored();
    this.pod.forgetPosition();
  }

  /**
   * Runs towards the cycle `until`, and returns early whenever something may have changed what is due next. With
   * `once`, it runs one instruction or enters one handler.
   */
  run(until: number, once = false): Halt | undefined {
    const { engine, events, state } = this;
    if (state.awaitsHost) this.callHost();
    else if (this.isAsleep) engine.clock = Math.max(until, engine.clock);
    else {
      state.isIdle = false;
      this.fetcher.catchUp();
      const pending = events.pending;
      if (pending !== undefined) events.enter(pending);
      if (once || this.needsCare) {
        if (pending === undefined) this.stepWithCare();
      } else if (pending === undefined || (events.pending === undefined && this.halt === undefined)) {
        this.cycles.prepare(until);
        if (this.exact) this.data.cache.shortcut.noteTime(engine.clock);
        engine.run(until);
      }
    }
    this.pod.reportAccesses();
    const { deferred, halt } = this;
    this.halt = this.deferred = undefined;
    deferred?.();
    return halt;
  }

  /** The first cause of an instruction is the one that is reported. */
  stop(cause: HaltCause, pc: number): void {
    this.halt ??= Object.assign(cause, { core: this.index, pc });
    this.engine.interrupt();
  }

  /** Does something once the instruction in progress is complete. */
  defer(action: () => void): void {
    this.deferred = action;
    this.engine.interrupt();
  }

  /** A change of flow that the core makes itself. */
  jump(from: number, to: number): void {
    this.engine.recordJump(from, to);
    this.engine.goTo(to, contextAfterJump(+this.isUser));
  }

  modeChanged(): void {
    this.engine.goTo(this.pc, contextAfterJump(+this.isUser));
    if (this.isUser) this.data.enterUserMode();
  }

  setSyscfg(value: number): void {
    this.state.syscfg = SYSCFG_AT_RESET | (value & SYSCFG_WRITABLE);
    this.cycles.enable(fieldOf(value, SYSCFG_FIELDS.CCEN) === 1);
    this.engine.interrupt();
  }

  /** A program for a simulator that has set up no source of a wake-up goes on, as it does there. */
  sleep(): void {
    this.state.isIdle = !this.events.isHosted || this.state.usesSystem;
    if (!this.state.isIdle)
      this.surroundings.warn('IDLE does not wait, since the program has set up nothing to end it');
    this.engine.interrupt();
  }

  /** No time passes while the host makes the program wait, so the run does not depend on how long that is. */
  callHost(): void {
    this.state.awaitsHost = !this.surroundings.systemCall(this);
    if (this.state.awaitsHost) this.stop({ kind: 'asleep' }, this.pc);
  }

  get singleSteps(): boolean {
    return fieldOf(this.state.syscfg, SYSCFG_FIELDS.SSSTEP) === 1 && !this.events.isAboveExceptions;
  }

  get needsCare(): boolean {
    return this.observers.size > 0 || this.singleSteps || this.trace.needsEveryJump || this.monitor.isOn;
  }

  /** One instruction, and the service exceptions that may follow any instruction. */
  private stepWithCare(): void {
    const { engine, events, singleSteps, pc } = this;
    const { clock, jumpCursor } = engine;
    if (this.needsCare) this.outsideCalls++;
    const outcome = this.monitor.isOn ? this.monitor.step() : engine.step();
    if (outcome === Outcome.Abandoned) return;
    for (const observe of this.observers) observe(pc, engine.clock - clock, outcome);
    this.trace.catchUp();
    if (events.pending === Level.Exception || events.isAboveExceptions) return;
    if (singleSteps) {
      this.state.isIdle = false;
      events.exception({ cause: Excause.SingleStep }, pc, this.pc);
    } else if (engine.jumpCursor !== jumpCursor && this.trace.overflows) {
      events.exception({ cause: Excause.TraceFull }, pc, this.pc);
    }
  }

  private processor(): Processor {
    const { fetcher, data, pod } = this;
    const counted = <T>(result: T): T => {
      this.outsideCalls++;
      return result;
    };
    return {
      reach: this.exact ? LOOP_BUFFER_REACH : 0,
      scoreboard: this.pipeline.scoreboard,
      fetch: (address, context) => fetcher.fetch(address, context),
      plainPage: (address, mode) => fetcher.plainPage(address, mode),
      isUniform: (start, size) => fetcher.isUniform(start, size),
      shapeAt: (address) => fetcher.shapeAt(address),
      fetchFailed: (address) => fetcher.faults.fetchFailed(address),
      before: (address) => counted(pod.before(address)),
      resolve: (address, size, write, tag) => data.resolve(address, size, write, tag),
      read: (address, size) => counted(data.read(address, size)),
      write: (address, size, value) => counted(data.write(address, size, value)),
      trap: (code, first, second) => counted(TRAPS[code as Trap](this, this.pc, first, second)),
      service: (code, first, second, address) =>
        counted(SERVICES[code as Service | CoreService](this, address, first, second)),
      query: (code) => counted(CORE_KEPT[code as CoreRegister].read(this)),
    };
  }
}
