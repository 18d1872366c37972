import { Excause } from '../parts/causes';
import type { Core } from './core';
import type { CoreEvent, DataAccess } from './halt';
import { type Armed, type Comparator, covers, seesAccess } from './units/comparators';
import { EmulationCause } from './units/emulation-port';
import { atAccess, atInstruction } from './units/watchpoint-unit';

interface NotedAccess extends DataAccess {
  readonly pc: number;
  readonly dag1: boolean;
}

/** Host code that runs when the PC comes to an address. It returns false if the instruction there must not run. */
export type Hook = () => boolean;

/**
 * What a debugger attaches to one core, and where it meets the watchpoint unit. Nothing set here changes a run or is
 * part of a snapshot.
 */
export class Pod {
  /** Enables emulation events. */
  attached = false;
  /** Whether to halt before a handler is entered. */
  stopsAt: (event: CoreEvent, hasHandler: boolean) => boolean = () => false;
  /** By address: tests of whether the debugger's breakpoints and comparators there are worth a halt. */
  guards: ReadonlyMap<number, (core: Core) => boolean> | undefined;
  onProgramComparators: (() => void) | undefined;
  interceptsRanges = false;

  private breakpoints = new Set<number>();
  private readonly hooks = new Map<number, Hook>();
  private accesses: NotedAccess[] = [];
  private programTakes = 0;
  private lookedFor = '';
  /** An instruction that has been reported to the debugger, and one that the program's comparators have counted. */
  private passAt: number | undefined;
  private countedAt: number | undefined;
  /** Under WPAND: the instruction comparators that fired for the instruction at `pc`. */
  private halfMatch = { pc: 0, status: 0, by: [] as readonly Armed[] };
  private seenLevel: number | undefined;

  constructor(private readonly core: Core) {}

  setBreakpoints(addresses: Iterable<number>): void {
    this.breakpoints = new Set(addresses);
    for (const address of this.breakpoints) this.intercept(address);
  }

  setComparators(settings: readonly Comparator[]): void {
    this.core.watchpoints.setOverlay(settings);
  }

  matchesCounted(setting: Comparator): number {
    return this.core.watchpoints.matchesCounted(setting);
  }

  /** Those that the program has enabled, laid out as WPSTAT. */
  programComparators(): number {
    return this.programTakes;
  }

  setHook(address: number, hook: Hook | undefined): void {
    if (hook) this.hooks.set(address, hook);
    else this.hooks.delete(address);
    this.intercept(address);
  }

  /** The instruction at the PC runs even if a breakpoint or a comparator is on it. */
  passBreakpoint(): void {
    this.passAt = this.intercepts(this.core.pc) ? this.core.pc : undefined;
  }

  /** The core was put somewhere else, so what was noted about its next instruction no longer holds. */
  forgetPosition(): void {
    this.passAt = this.countedAt = this.seenLevel = undefined;
    this.forgetAccesses();
  }

  markSeen(level: number): void {
    this.seenLevel = level;
  }

  /** True once after `markSeen`. */
  hasSeen(level: number): boolean {
    const seen = this.seenLevel === level;
    this.seenLevel = undefined;
    return seen;
  }

  comparatorsChanged(): void {
    const { watchpoints, engine, data } = this.core;
    if (watchpoints.program !== this.halfMatch.by) this.halfMatch.status = 0;
    const all = [...watchpoints.program, ...watchpoints.overlay];
    for (const armed of all)
      if (armed.bus === 'instruction' && armed.upper === undefined) this.intercept(armed.address);
    const wide = all.filter(({ bus, upper }) => bus === 'data' || upper !== undefined);
    this.interceptsRanges = wide.some(({ bus }) => bus === 'instruction');
    const lookedFor = wide
      .map(({ bus, address, upper, inverted, accesses }) => [bus, address, upper, inverted, accesses])
      .join();
    if (lookedFor !== this.lookedFor) {
      this.lookedFor = lookedFor;
      data.closePages();
      if (this.interceptsRanges) {
        engine.layout.code.closeAll();
        engine.cache.dropWhere((step) => !step.instruction.intercepted && this.intercepts(step.address >>> 0));
      }
    }
    const takes = watchpoints.program.reduce((mask, armed) => mask | armed.takes, 0);
    if (takes === this.programTakes) return;
    this.programTakes = takes;
    this.onProgramComparators?.();
  }

  hasHook(address: number): boolean {
    return this.hooks.has(address);
  }

  intercepts(address: number): boolean {
    if (this.breakpoints.has(address) || this.hooks.has(address)) return true;
    return this.hasComparators && this.anyComparator(atInstruction(address));
  }

  /** The debugger comes first, so that it halts before the program's own comparators have counted. */
  before(address: number): boolean {
    const { core } = this;
    const wasPassed = this.passAt === address;
    this.passAt = wasPassed ? undefined : this.passAt;
    if (!this.intercepts(address)) {
      // Dropped only now, because GDB takes its breakpoints out and puts them back at every stop.
      core.engine.cache.drop(address, 1);
      return true;
    }
    const isPassed = wasPassed || this.guards?.get(address)?.(core) === false;
    const debuggerMask = isPassed ? 0 : core.watchpoints.fireOverlay(atInstruction(address));
    if (debuggerMask) core.stop({ kind: 'comparator', debuggerMask, programMask: 0 }, address);
    else if (!isPassed && this.breakpoints.has(address)) core.stop({ kind: 'breakpoint' }, address);
    else return this.programAllows(address) && (this.hooks.get(address)?.() ?? true);
    return false;
  }

  watchesAny(first: number, length: number, write: boolean): boolean {
    return this.anyComparator((armed) => seesAccess(armed, write) && covers(armed, first, first + length - 1));
  }

  /** Watchpoints fire after the instruction, which may yet fault. */
  noteAccess(address: number, size: number, write: boolean, dag1: boolean): void {
    const { core } = this;
    const isWatched = core.surroundings.memory.watchesOn(address, size, write, false).length > 0;
    if (!isWatched && !(this.hasComparators && this.anyComparator(atAccess(address, write, dag1)))) return;
    core.outsideCalls++;
    this.accesses.push({ kind: write ? 'write' : 'read', address, size, dag1, pc: core.pc });
    core.engine.interrupt();
  }

  forgetAccesses(): void {
    this.accesses = [];
  }

  reportAccesses(): void {
    if (this.accesses.length === 0) return;
    const { core } = this;
    for (const { pc, dag1, ...access } of this.accesses) {
      const write = access.kind === 'write';
      const matches = atAccess(access.address, write, dag1);
      const debuggerMask = core.watchpoints.fireOverlay(matches);
      const programMask = this.programDataMask(core.watchpoints.fireProgram(matches).emulation, pc);
      const watches = core.surroundings.memory.watchesOn(access.address, access.size, write, false);
      if (programMask) core.emulation.state.cause = EmulationCause.Watchpoint;
      if (debuggerMask | programMask) core.stop({ kind: 'comparator', debuggerMask, programMask, access }, pc);
      else if (watches.length > 0) core.stop({ kind: 'watch', watches, access }, pc);
    }
    this.forgetAccesses();
  }

  private programDataMask(fired: number, pc: number): number {
    if (!this.attached || fired === 0) return 0;
    if (!this.core.watchpoints.isCombined) return fired;
    return this.halfMatch.pc === pc && this.halfMatch.status ? fired | this.halfMatch.status : 0;
  }

  private programAllows(address: number): boolean {
    const { core } = this;
    const isCounted = this.countedAt === address;
    this.countedAt = undefined;
    if (isCounted || core.watchpoints.program.length === 0) return true;
    const { emulation, exception } = core.watchpoints.fireProgram(atInstruction(address));
    if (core.watchpoints.isCombined)
      this.halfMatch = { pc: address, status: emulation | exception, by: core.watchpoints.program };
    else if (exception && !core.events.isAboveExceptions) {
      core.events.exception({ cause: Excause.Watchpoint }, address);
      return false;
    } else if (emulation && this.attached) {
      this.countedAt = address;
      core.emulation.state.cause = EmulationCause.Watchpoint;
      core.stop({ kind: 'comparator', debuggerMask: 0, programMask: emulation }, address);
      return false;
    }
    return true;
  }

  private get hasComparators(): boolean {
    const { program, overlay } = this.core.watchpoints;
    return program.length + overlay.length > 0;
  }

  private anyComparator(matches: (armed: Armed) => boolean): boolean {
    const { program, overlay } = this.core.watchpoints;
    return program.some(matches) || overlay.some(matches);
  }

  private intercept(address: number): void {
    const { engine } = this.core;
    if (engine.cache.isIntercepted(address)) engine.heat.mark(address);
    else engine.distinguish(address);
  }
}
