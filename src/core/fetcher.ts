import { Builder } from '../engine/builder';
import { PAGE_BITS } from '../engine/page-table';
import type { Fetched, Shape } from '../engine/processor';
import { FETCH_BYTES, followsJump, straddlesFetches } from '../engine/scoreboard';
import { instructionLength } from '../isa/decode';
import { LB, LT } from '../isa/state';
import type { Core } from './core';
import { FetchFaults } from './fetch-faults';
import { closeLoops, type LoopEnd } from './hardware-loops';
import { InstructionCache } from './memory/instruction-cache';
import { l1StartOf, ON_CORE_START } from './memory/l1';
import { INSTRUCTION_SIDE, Protection } from './memory/protection';
import { type Known, Opcodes } from './opcodes';
import { DETACHED_BOTTOM, knownBottomWord, Mirror } from './private-ir';
import type { Bus } from './timing/access-stalls';
import type { BusCosts } from './timing/bus-costs';
import { fetchCycles } from './timing/fetch-cycles';
import { type Arrival, isUserContext, type Pipeline } from './timing/pipeline';

/** Turns the bytes at an address into an instruction for the engine, with its loop logic and its cycles. */
export class Fetcher {
  readonly protection: Protection;
  readonly cache: InstructionCache;
  readonly faults: FetchFaults;
  /** The numbers of the pages whose code was fetched as cached. */
  private readonly cachedPages = new Set<number>();
  private readonly opcodes: Opcodes;
  private readonly loopEnds = new Map<number, LoopEnd>();
  /** Fetched code has to be checked against the CPLBs again. */
  private isStale = false;

  constructor(
    private readonly core: Core,
    private readonly pipeline: Pipeline,
  ) {
    this.opcodes = new Opcodes(core);
    this.protection = new Protection(core.mmrs, INSTRUCTION_SIDE, () => {
      this.cache.configured();
      this.protectionChanged();
    });
    this.cache = new InstructionCache(core, this.protection);
    this.faults = new FetchFaults(core, this.protection, (address) => this.wordAt(address));
  }

  /** Only with exact timing. */
  get bus(): Bus {
    const { exact, index, data } = this.core;
    return { costs: exact?.costs as BusCosts, l1Start: l1StartOf(index), isCached: data.cache.isOn };
  }

  fetch(address: number, context: number): Fetched | undefined {
    if (this.faults.faultAt(address, isUserContext(context))) return undefined;
    let known = this.knownAt(address);
    const { loop } = known.traits;
    if (loop) {
      const detached = loop.topOffset !== known.operation.length;
      this.noteLoop(loop.unit, (address + loop.bottomOffset) >>> 0, (address + loop.topOffset) >>> 0, detached);
      known = this.knownAt(address);
    }
    if (this.cache.caches(address)) {
      this.cachedPages.add(address >>> PAGE_BITS);
      this.cache.noteFetch(address, known.operation.length);
    }
    const arrival = this.arrivalOf(address, known.operation.length, context);
    const inL1 = context * 2 + +arrival.straddles;
    const key = arrival.fetchCycles === 0 ? inL1 : `${inL1} ${arrival.fetchCycles}`;
    let fetched = known.timed.get(key);
    if (!fetched) {
      const timing = this.pipeline.time(known.usage, context, arrival);
      const { cycles, jumpCycles, nextContext, jumpContext, indirectContext } = timing;
      const { operation, operand } = known;
      fetched = {
        operation,
        operand,
        cycles,
        jumpCycles,
        nextContext,
        jumpContext,
        indirectContext,
        loopTop: undefined,
        isLocal: known.family.isLocal,
        intercepted: false,
      };
      known.timed.set(key, fetched);
    }
    const loopTop = this.loopEnds.get(address | 0)?.top;
    const intercepted = this.core.pod.intercepts(address);
    return loopTop === undefined && !intercepted ? fetched : { ...fetched, loopTop, intercepted };
  }

  shapeAt(address: number): Shape {
    return this.knownAt(address).family;
  }

  plainPage(address: number, mode: number): number | undefined {
    const { exact, pod, surroundings } = this.core;
    const bank = surroundings.memory.bankAt(address);
    if (!bank || exact || bank.kind === 'rom' || pod.interceptsRanges) return undefined;
    return this.faults.refusalAt(address, isUserContext(mode)) === undefined
      ? bank.offset + address - bank.start
      : undefined;
  }

  isUniform(start: number, size: number): boolean {
    const { memory } = this.core.surroundings;
    const isOneBank = start < ON_CORE_START && memory.bankAt(start) === memory.bankAt(start + size - 1);
    return isOneBank && this.protection.isUniform(start, size);
  }

  /** The cycles for 64 bits of code; 0 in L1 and on a cached page. */
  fetchTime(address: number): number {
    const { exact } = this.core;
    return !exact || address >= ON_CORE_START || this.cache.caches(address)
      ? 0
      : exact.costs.at(address).read(FETCH_BYTES);
  }

  arrivalOf(address: number, length: number, context: number): Arrival {
    const each = this.fetchTime(address);
    return {
      straddles: straddlesFetches(address, length),
      fetchCycles: each && fetchCycles((at) => this.wordAt(at), address, followsJump(context), each),
    };
  }

  /** The address must be one that can be fetched. */
  knownAt(address: number): Known {
    const w0 = this.wordAt(address);
    const length = instructionLength(w0);
    const w1 = length > 2 ? this.wordAt(address + 2) : 0;
    const w2 = length > 4 ? this.wordAt(address + 4) : 0;
    const w3 = length > 4 ? this.wordAt(address + 6) : 0;
    const end = this.loopEnds.get(address | 0);
    const isCached = this.cache.caches(address);
    return this.opcodes.find((w0 << 16) | w1, w2, w3, end || isCached ? { end, isCached } : undefined);
  }

  /** For loop registers that were set other than by LSETUP. */
  noteLoopRegisters(): void {
    const { engine, mirror } = this.core;
    const folding = new Builder();
    for (const unit of [0, 1]) {
      const bottom = (engine.get(LB[unit]) & ~1) >>> 0;
      this.noteLoop(unit, bottom, engine.get(LT[unit]), bottom !== 0 && engine.get(DETACHED_BOTTOM[unit]) === bottom);
      mirror[knownBottomWord(folding, unit, bottom) as number] = bottom | 1;
    }
  }

  /** A known bottom may now belong to a detached loop. */
  loopsRestored(): void {
    this.core.mirror.fill(0, Mirror.KnownBottoms);
    this.noteLoopRegisters();
  }

  protectionChanged(): void {
    this.isStale = true;
    this.core.engine.interrupt();
  }

  /** Drops the code that changed settings have made wrong. Replacing one CPLB keeps the other translations. */
  catchUp(): void {
    const { engine, exact } = this.core;
    if (exact?.isStale) {
      exact.catchUp();
      this.opcodes.clear();
      engine.cache.clear();
      this.cachedPages.clear();
    }
    if (!this.isStale) return;
    this.isStale = false;
    engine.layout.code.closeAll();
    engine.cache.dropPagesWhere((page, context) => {
      const isChanged = this.cachedPages.has(page >>> PAGE_BITS) !== this.cache.caches(page);
      const isDropped = isChanged || this.faults.refusalAt(page, isUserContext(context)) !== undefined;
      if (isDropped) this.cachedPages.delete(page >>> PAGE_BITS);
      return isDropped;
    });
  }

  addLoopEnd(ir: Builder, address: number): void {
    const end = this.loopEnds.get(address | 0);
    if (end) closeLoops(ir, end);
  }

  private noteLoop(unit: number, bottom: number, top: number, detached: boolean): void {
    const old = this.loopEnds.get(bottom | 0);
    const units = (old?.units ?? 0) | (1 << unit);
    const mayBeDetached = detached || (old?.mayBeDetached ?? false);
    if (old?.units === units && old.mayBeDetached === mayBeDetached) return;
    // Where two loops share a bottom, unit 1 is the inner one, and turns more often.
    this.loopEnds.set(bottom | 0, { units, mayBeDetached, top: old && unit === 0 ? old.top : top });
    this.core.engine.distinguish(bottom);
  }

  private wordAt(address: number): number {
    const { memory } = this.core.surroundings;
    const bank = memory.bankAt(address);
    return bank ? memory.arena.halves[(this.cache.copyOf(address) ?? bank.offset + address - bank.start) >> 1] : 0;
  }
}
