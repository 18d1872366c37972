import { Builder } from '../engine/builder';
import type { Program } from '../engine/ir';
import { type Fetched, Operation } from '../engine/processor';
import { decode, type Instruction, instructionLength } from '../isa/decode';
import { lift } from '../isa/lift';
import { LB, LT } from '../isa/state';
import { type Traits, traitsOf } from '../isa/traits';
import { Excause, HardwareError } from '../parts/causes';
import { IMEM_CONTROL } from '../parts/core-registers';
import { SYSTEM_MMR_START } from '../parts/part';
import { fieldOf } from '../parts/register';
import type { Core } from './core';
import { closeLoops, DETACHED_BOTTOM, type LoopEnd, nextAddress } from './hardware-loops';
import { isInL1Of } from './memory/data-path';
import { INSTRUCTION_SIDE, Protection } from './memory/protection';
import { isUserContext, type Pipeline } from './timing/pipeline';
import { addLoopRegisterStalls, type Usage, usageOf } from './timing/usage';

const MOST_OPCODES = 100_000;
/** Not an EXCAUSE: nothing answers on the external bus. */
const BUS_ERROR = -1;

/** What is known of an opcode, wherever it is. */
export interface Known {
  readonly operation: Operation;
  readonly traits: Traits;
  readonly usage: Usage;
  /** By context, then one bit for lying across a fetch boundary. */
  readonly timed: Map<number, Fetched>;
}

/** Turns the bytes at an address into an instruction for the engine, with its loop logic and its cycles. */
export class Fetcher {
  readonly protection: Protection;
  private readonly opcodes = new Map<number | string, Known>();
  private readonly loopEnds = new Map<number, LoopEnd>();
  /** Fetched code has to be checked against the CPLBs again. */
  private isStale = false;

  constructor(
    private readonly core: Core,
    private readonly pipeline: Pipeline,
  ) {
    this.protection = new Protection(core.mmrs, INSTRUCTION_SIDE, () => this.protectionChanged());
  }

  fetch(address: number, context: number): Fetched | undefined {
    if (this.faultAt(address, isUserContext(context))) return undefined;
    let known = this.knownAt(address);
    const { loop } = known.traits;
    if (loop) {
      const detached = loop.topOffset !== known.operation.length;
      this.noteLoop(loop.unit, (address + loop.bottomOffset) >>> 0, (address + loop.topOffset) >>> 0, detached);
      known = this.knownAt(address);
    }
    const straddles = (address & 7) + known.operation.length > 8;
    const key = context * 2 + +straddles;
    let fetched = known.timed.get(key);
    if (!fetched) {
      const timing = this.pipeline.time(known.usage, context, straddles);
      fetched = { operation: known.operation, ...timing, loopTop: undefined, intercepted: false };
      known.timed.set(key, fetched);
    }
    const loopTop = this.loopEnds.get(address | 0)?.top;
    const intercepted = this.core.pod.intercepts(address);
    return loopTop === undefined && !intercepted ? fetched : { ...fetched, loopTop, intercepted };
  }

  /** The address must be one that can be fetched. */
  knownAt(address: number): Known {
    const w0 = this.wordAt(address);
    const length = instructionLength(w0);
    const w1 = length > 2 ? this.wordAt(address + 2) : 0;
    const w2 = length > 4 ? this.wordAt(address + 4) : 0;
    const w3 = length > 4 ? this.wordAt(address + 6) : 0;
    const end = this.loopEnds.get(address | 0);
    const first = (w0 << 16) | w1;
    const key = length === 8 || end ? `${first} ${w2} ${w3} ${end?.units} ${end?.mayBeDetached}` : first;
    const known = this.opcodes.get(key);
    if (known) return known;
    const instruction = decode(w0, w1, w2, w3);
    // There are very many refused encodings, and they all do the same.
    const shared = instruction.refusal ? `${instruction.refusal.cause} ${length}` : key;
    const learned = this.opcodes.get(shared) ?? this.learn(instruction, end);
    if (this.opcodes.size >= MOST_OPCODES) this.opcodes.clear();
    this.opcodes.set(shared, learned);
    return learned;
  }

  fetchFailed(address: number): void {
    const { core } = this;
    const fault = this.faultAt(address, core.isUser);
    if (!fault) throw new Error('a fetch failed with no cause');
    const { cause, fetchAddress } = fault;
    if (cause !== BUS_ERROR) return void this.raise(cause, fetchAddress, address);
    const event = { type: 'hardware-error', cause: HardwareError.ExternalMemory, fetchAddress } as const;
    // With no instruction to run, only a handler that can be entered at once lets the core go on.
    if (core.events.hardwareError(event, address) && core.events.pending === undefined) {
      core.stop({ kind: 'event', event, handled: false }, address);
    }
  }

  raise(cause: number, fetchAddress: number, pc: number, returnAddress = pc): void {
    const attempt = { address: fetchAddress, user: this.core.isUser, write: false, dag1: false };
    this.core.events.exception(
      { cause, fetchAddress, cplbStatus: this.protection.recordFault(attempt) },
      pc,
      returnAddress,
    );
  }

  /** For loop registers that were set other than by LSETUP. */
  noteLoopRegisters(): void {
    const { engine } = this.core;
    for (const unit of [0, 1]) {
      const bottom = (engine.get(LB[unit]) & ~1) >>> 0;
      this.noteLoop(unit, bottom, engine.get(LT[unit]), bottom !== 0 && engine.get(DETACHED_BOTTOM[unit]) === bottom);
    }
  }

  protectionChanged(): void {
    this.isStale = true;
    this.core.engine.interrupt();
  }

  /** Drops only the code that may no longer run, so that replacing one CPLB keeps the other translations. */
  dropForbiddenCode(): void {
    if (!this.isStale) return;
    this.isStale = false;
    this.core.engine.cache.dropPagesWhere(
      (page, context) => this.refusalAt(page, isUserContext(context)) !== undefined,
    );
  }

  private noteLoop(unit: number, bottom: number, top: number, detached: boolean): void {
    const old = this.loopEnds.get(bottom | 0);
    const units = (old?.units ?? 0) | (1 << unit);
    const mayBeDetached = detached || (old?.mayBeDetached ?? false);
    if (old?.units === units && old.mayBeDetached === mayBeDetached) return;
    // Where two loops share a bottom, unit 1 is the inner one, and turns more often.
    this.loopEnds.set(bottom | 0, { units, mayBeDetached, top: old && unit === 0 ? old.top : top });
    this.core.engine.cache.drop(bottom, 1);
  }

  private learn(instruction: Instruction, end: LoopEnd | undefined): Known {
    const traits = traitsOf(instruction);
    const variant = this.core.surroundings.part.name === 'bf535' ? 'bf535' : 'bf53x';
    const meaning = (): Builder => {
      const ir = new Builder();
      const following = ir.add(ir.pc(), instruction.length);
      lift(ir, instruction, end && traits.kind === 'call' ? nextAddress(ir, end, following) : following, variant);
      return ir;
    };
    // The evaluator asks for the IR next, so the first one is kept until then.
    let fresh: Builder | undefined = meaning();
    const usage = usageOf(traits, fresh);
    const complete = (): Program => {
      const ir = fresh ?? meaning();
      fresh = undefined;
      const { loop } = traits;
      if (loop)
        ir.set(DETACHED_BOTTOM[loop.unit], loop.topOffset === instruction.length ? 0 : ir.latest(LB[loop.unit]));
      else addLoopRegisterStalls(ir);
      if (end) closeLoops(ir, end);
      return ir;
    };
    return { operation: new Operation(instruction.length, complete), traits, usage, timed: new Map() };
  }

  private faultAt(address: number, user: boolean): { cause: number; fetchAddress: number } | undefined {
    const first = this.refusalAt(address, user);
    if (first === Excause.FetchCplbMultiple) return { cause: first, fetchAddress: address };
    if (address & 1) return { cause: Excause.FetchMisaligned, fetchAddress: address };
    if (first !== undefined) return { cause: first, fetchAddress: address };
    const last = address + instructionLength(this.wordAt(address)) - 2;
    const nextFetch = (last & ~7) >>> 0;
    const cause = nextFetch > address ? this.refusalAt(nextFetch, user) : undefined;
    return cause === undefined ? undefined : { cause, fetchAddress: nextFetch };
  }

  private refusalAt(address: number, user: boolean): number | undefined {
    const refusal = this.protection.refusal({ address, user, write: false, dag1: false }, false);
    if (refusal !== undefined) return refusal;
    const bank = this.core.surroundings.memory.bankAt(address);
    if (address >= SYSTEM_MMR_START || isInL1Of(this.core.index, address)) {
      const isCache =
        address >= (bank?.cacheStart ?? Infinity) && fieldOf(this.protection.control.value, IMEM_CONTROL.fields.IMC);
      return bank?.kind === 'l1-code' && !isCache ? undefined : Excause.FetchProtection;
    }
    // The ROM has no code but the hooks that stand for it.
    if (bank?.kind === 'rom') return this.core.pod.hasHook(address) ? undefined : BUS_ERROR;
    return bank && bank.core === undefined ? undefined : BUS_ERROR;
  }

  private wordAt(address: number): number {
    const { memory } = this.core.surroundings;
    const bank = memory.bankAt(address);
    return bank ? memory.arena.halves[(bank.offset + address - bank.start) >> 1] : 0;
  }
}
