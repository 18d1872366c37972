import type { Arena } from './arena';
import { CodeCache, type Region, type Step } from './code-cache';
import { Entries } from './entries';
import { ColdRunner } from './evaluate/cold-runner';
import { interpreterOn } from './evaluate/interpreter';
import { Stop } from './evaluate/registers';
import { RoutineWriter } from './evaluate/routine';
import { Evaluator, Outcome } from './evaluator';
import { Heat, MARKED } from './heat';
import type { Slot } from './ir';
import { Control, JUMP_RECORD_BYTES, JUMP_RING_BYTES, Layout } from './layout';
import type { Processor } from './processor';
import { NOT_TRANSLATED, placeIn, regionIn, Switchboard } from './switchboard';
import { Translator } from './translate/translator';

export const ENGINE_MODES = ['auto', 'evaluate', 'translate'] as const;
export type EngineMode = (typeof ENGINE_MODES)[number];

export interface Jump {
  readonly from: number;
  readonly to: number;
}

/** How often control must come to a `Step` before it is translated. */
const HOT_STEP: Readonly<Record<EngineMode, number>> = { auto: 60, evaluate: Number.POSITIVE_INFINITY, translate: 1 };
/** An instruction that was overwritten this often stays with the evaluator, until one has run so often as it is. */
const MOST_REWRITES = 3;
const SETTLED = 20_000;
/** A small region is copied into its neighbours, as a compiler inlines, since going from one to another costs. */
const MOST_COPIED_STEPS = 48;
/** A jump through a pointer may have thousands of targets. Only one that has run this often joins its region. */
const WARM_TARGET = 4;
/** About as many as cost what translating a region again does. */
const MOST_DETOURS = 1000;
const MOST_CACHED_STEPS = 1_500_000;
const LONGEST_BUDGET = 1 << 30;
/** Where this many runs in a row are so short, their last blocks cost more than a look at the budget for each instruction. */
const [SHORT_RUN, MANY_SHORT_RUNS] = [8000, 8];

/** A loop is never copied: its copy would run slowly until V8 had optimised it again. */
const isCopied = (region: Region | undefined): boolean =>
  region === undefined || (region.steps.size <= MOST_COPIED_STEPS && !region.loops);

/** Runs one processor's code, with the evaluator or as translated regions, and keeps its clock. */
export class Engine {
  readonly layout: Layout;
  readonly cache: CodeCache;
  readonly translator: Translator;
  private readonly evaluator: Evaluator;
  readonly cold: ColdRunner;
  private readonly entries: Entries;
  private readonly switchboard: Switchboard;
  private readonly words: Int32Array;
  private readonly control: number;
  private readonly rewrites = new Map<number, number>();
  private readonly hot: number;
  readonly heat: Heat;
  /** The clock's value when the budget reaches zero. */
  private deadline = 0;
  private shortRuns = 0;

  constructor(
    arena: Arena,
    private readonly processor: Processor,
    private readonly mode: EngineMode,
    pageHoldsCode: (address: number) => void,
  ) {
    this.layout = new Layout(arena);
    this.words = arena.words;
    this.control = this.layout.control >> 2;
    this.hot = HOT_STEP[mode];
    this.heat = new Heat(this.layout, mode === 'auto');
    this.entries = new Entries(this.layout);
    this.switchboard = new Switchboard(arena.memory);
    const { entries, switchboard } = this;
    const [routines, interpret] = [new RoutineWriter(this.layout), interpreterOn(arena.memory, switchboard.table)];
    this.evaluator = new Evaluator(this.layout, processor, routines, interpret);
    this.cold = new ColdRunner(this.layout, processor, routines, interpret, entries);
    this.cache = new CodeCache(processor, {
      pageHoldsCode,
      stepIsStale: this.cold.endLoan,
      regionIsStale: (region) => this.translator.discard(region),
    });
    this.translator = new Translator(this.layout, this.cache, this.heat, entries, switchboard);
  }

  get pc(): number {
    return this.field(Control.Pc) >>> 0;
  }
  get context(): number {
    return this.field(Control.Context);
  }
  get clock(): number {
    return this.deadline - this.field(Control.Budget);
  }
  /** Also ends the run in progress, after its instruction. */
  set clock(cycles: number) {
    this.setBudget(cycles, 0);
  }

  get(slot: Slot<32>): number {
    return this.words[(this.layout.state + slot.offset) >> 2] >>> 0;
  }
  set(slot: Slot<32>, value: number): void {
    this.words[(this.layout.state + slot.offset) >> 2] = value;
  }

  goTo(address: number, context: number): void {
    this.words[this.control + (Control.Pc >> 2)] = address;
    this.words[this.control + (Control.Context >> 2)] = context;
  }

  spend(cycles: number): void {
    this.words[this.control + (Control.Budget >> 2)] -= cycles;
  }

  /** Makes `run` return after the instruction in progress. */
  interrupt(): void {
    const { clock } = this;
    this.clock = clock;
  }

  /** Runs until the clock reaches `until`, or until `interrupt`. */
  run(until: number): void {
    const { words, control, cache, entries } = this;
    const budget = control + (Control.Budget >> 2);
    const start = this.clock;
    this.setBudget(start, Math.min(until - start, LONGEST_BUDGET));
    this.shortRuns = until - start < SHORT_RUN ? Math.min(this.shortRuns + 1, MANY_SHORT_RUNS) : 0;
    if (cache.size > MOST_CACHED_STEPS) cache.clear();

    for (let arrived = true; words[budget] > 0; ) {
      const pc = words[control + (Control.Pc >> 2)];
      const context = words[control + (Control.Context >> 2)];
      if (entries.has(pc, context)) arrived = this.enter(entries.get(pc, context));
      else if ((this.heat.at(pc) !== MARKED || this.cold.hasLoan(pc)) && this.canInterpret(pc, context))
        arrived = this.runCold(arrived);
      else arrived = this.runStep(cache.fetch(pc, context), arrived);
    }
  }

  /** Runs one instruction in the evaluator. */
  step(): Outcome {
    // The budget has only 32 bits, which a long series of steps would run through.
    this.interrupt();
    return this.evaluate(this.cache.fetch(this.field(Control.Pc), this.context));
  }

  /** The processor will fetch something else for this address than for the same bytes elsewhere. */
  distinguish(address: number): void {
    this.heat.mark(address);
    this.cache.drop(address, 1);
  }

  /** Memory is about to change. */
  overwrite(address: number, length: number): void {
    this.forget(address, length, this.countRewrite);
  }

  /** Drops the instructions in these bytes, and those whose cycles may depend on them. */
  forget(address: number, length: number, onDrop?: (address: number) => void): void {
    const { cache, processor } = this;
    const { version } = cache;
    cache.drop(address, length, onDrop);
    if (cache.version !== version && processor.reach > 0)
      cache.drop(address - processor.reach, length + 2 * processor.reach);
  }

  recordJump(from: number, to: number): void {
    this.evaluator.recordJump(from, to);
  }

  /** Rises with each jump, and wraps. */
  get jumpCursor(): number {
    return this.field(Control.JumpCursor);
  }

  /** For jumps that were skipped, and would have left the record as it is. */
  passJumps(cursorDistance: number): void {
    this.words[this.control + (Control.JumpCursor >> 2)] += cursorDistance;
  }

  /** The jumps after `cursor` that are still known, oldest first. */
  jumpsSince(cursor: number): Jump[] {
    const jumps: Jump[] = [];
    const end = this.jumpCursor;
    for (let back = Math.min((end - cursor) >>> 0, JUMP_RING_BYTES); back > 0; back -= JUMP_RECORD_BYTES) {
      const record = Control.Jumps + ((end - back) & (JUMP_RING_BYTES - 1));
      jumps.push({ from: this.field(record) >>> 0, to: this.field(record + 4) >>> 0 });
    }
    return jumps;
  }

  private canInterpret(address: number, context: number): boolean {
    return this.mode !== 'translate' && this.cold.canRun(address, context);
  }

  /** These two take and return whether control came to the PC other than from the instruction before. */
  private runCold(arrived: boolean): boolean {
    const { cache, cold, heat } = this;
    const stop = cold.run(arrived);
    if (stop === Stop.Budget || stop === Stop.Marked) return cold.hasArrived;
    if (stop === Stop.Region) return this.takeOver(this.field(Control.RegionResult));
    const [pc, context] = [this.field(Control.Pc), this.context];
    if (stop === Stop.Heat) {
      heat.mark(pc);
      cold.endLoan(pc);
      const step = cache.fetch(pc, context);
      if (step !== undefined && this.mode === 'auto') step.heat = Math.max(step.heat, this.hot - 1);
      return this.runStep(step, true);
    }
    if (heat.at(pc) === MARKED) return this.runStep(cache.fetch(pc, context), cold.hasArrived);
    const instruction = this.processor.fetch(pc >>> 0, context);
    if (instruction?.isLocal) heat.mark(pc);
    if (instruction === undefined || instruction.intercepted || instruction.isLocal)
      return this.runStep(cache.fetch(pc, context), true);
    if (stop !== undefined) heat.add(pc, 1);
    return this.evaluator.execute(instruction) !== Outcome.Advanced;
  }

  private runStep(step: Step | undefined, arrived: boolean): boolean {
    if (arrived && step !== undefined && step.region === undefined) this.warm(step);
    if (step?.region !== undefined) {
      this.translator.publish(step, step.region);
      return true;
    }
    if (step?.instruction.isLocal) this.lend(step);
    // What follows an instruction that translated code cannot run may deserve a region of its own.
    const isObstacle = step === undefined || step.heat >= this.hot;
    return this.evaluate(step) !== Outcome.Advanced || isObstacle;
  }

  /** A loan would hide a region that starts at the same address, and it ends only when its step is dropped. */
  private lend(step: Step): void {
    const { address, context, instruction } = step;
    if (instruction.intercepted || this.cold.hasLoan(address) || this.cache.startsRegion(address)) return;
    // An attempt at translation may have dropped it already.
    if (this.cache.find(address, context) === step && this.canInterpret(address, context)) this.cold.lend(address);
  }

  private warm(step: Step): void {
    const hasSettled = ++step.heat % SETTLED === 0 && this.rewrites.has(step.address);
    if (hasSettled) this.rewrites.clear();
    if (step.heat === this.hot || (hasSettled && step.heat > this.hot)) this.translate(step);
  }

  private enter(entry: number): true {
    return this.takeOver(this.switchboard.forward(entry, this.field(Control.Budget), this.jumpCursor));
  }

  /** Goes on from where translated code has ended. */
  private takeOver(result: number): true {
    const { translator, evaluator } = this;
    const left = result === NOT_TRANSLATED ? undefined : translator.regions.get(regionIn(result));
    if (left === undefined) return true;
    const { step, cycles, surprises, findsWords } = left.handovers[placeIn(result)];
    this.goTo(step.address, step.context);
    this.spend(cycles);
    if (this.field(Control.Budget) <= 0) return true;
    evaluator.execute(step.instruction);
    const isTooCoarse = !left.stopsAnywhere && this.shortRuns === MANY_SHORT_RUNS;
    if (isTooCoarse || (!findsWords && evaluator.singleWordUsers.has(step.address))) left.detours++;
    const isOutdated = step.instruction.operation.surprises !== surprises || left.isFlat !== this.layout.isFlat;
    if (isOutdated || left.detours > MOST_DETOURS) translator.discard(left);
    return true;
  }

  private evaluate(step: Step | undefined): Outcome {
    if (step === undefined) this.processor.fetchFailed(this.pc);
    else if (!step.instruction.intercepted || this.processor.before(step.address >>> 0)) {
      return this.evaluator.execute(step.instruction);
    }
    return Outcome.Abandoned;
  }

  private translate(entry: Step): void {
    const hasRun = (address: number): boolean => this.mode === 'translate' || this.heat.at(address) > 0;
    const stepAt = (address: number, context: number): Step | undefined => {
      // Left to itself, the translator takes only code that has run.
      const step = hasRun(address) ? this.cache.fetch(address, context) : this.cache.find(address, context);
      const isOpen = step !== undefined && !step.instruction.intercepted && isCopied(step.region);
      return isOpen && (this.rewrites.get(address) ?? 0) < MOST_REWRITES ? step : undefined;
    };
    if (!stepAt(entry.address, entry.context)) return;
    const recentTargets = (address: number): number[] =>
      this.cold.recentTargets(address).filter((target) => this.heat.at(target) >= WARM_TARGET);
    const usesSingleWords = (address: number): boolean => this.evaluator.singleWordUsers.has(address);
    const stopsAnywhere = this.shortRuns === MANY_SHORT_RUNS;
    const region = this.translator.translate(entry, { stepAt, recentTargets, usesSingleWords, stopsAnywhere });
    for (const { address } of region?.heads ?? []) this.cold.endLoan(address);
  }

  private readonly countRewrite = (address: number): void => {
    this.rewrites.set(address, (this.rewrites.get(address) ?? 0) + 1);
  };

  private setBudget(clock: number, budget: number): void {
    this.deadline = clock + budget;
    this.words[this.control + (Control.Budget >> 2)] = budget;
    this.words[this.control + (Control.Deadline >> 2)] = this.deadline;
  }

  private field(offset: number): number {
    return this.words[this.control + (offset >> 2)];
  }
}
