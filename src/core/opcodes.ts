import { Builder } from '../engine/builder';
import type { Program } from '../engine/ir';
import { type Fetched, Operation, type Shape } from '../engine/processor';
import { decode, type Instruction, instructionLength } from '../isa/decode';
import { operandFieldOf } from '../isa/operand-field';
import { type Traits, traitsOf } from '../isa/traits';
import type { Core } from './core';
import { addLoopSetUp, closeLoops, type LoopEnd, nextAddress } from './hardware-loops';
import { dropCacheControl, liftFor } from './meaning';
import { accessStalls } from './timing/access-stalls';
import { movesWithOperand, type Usage, usageOf, withOperand } from './timing/usage';
import { TranslationBuilder } from './translation-builder';

const MOST_OPCODES = 100_000;

/** What the opcodes that differ only in their operand have in common. */
interface Family extends Shape {
  readonly hazards: Usage;
}

/** What is known of an opcode, wherever it is. */
export interface Known {
  readonly instruction: Instruction;
  readonly family: Family;
  readonly operation: Operation;
  readonly operand: number;
  readonly traits: Traits;
  readonly usage: Usage;
  /** By context and arrival. */
  readonly timed: Map<number | string, Fetched>;
}

/** What the place of an instruction adds to its meaning. */
export interface Setting {
  readonly end: LoopEnd | undefined;
  readonly isCached: boolean;
}

/** The opcodes that a core has met, decoded, and with their meanings and hazards. */
export class Opcodes {
  private readonly known = new Map<number | string, Known>();
  private readonly families = new Map<number | string, Family>();

  constructor(private readonly core: Core) {}

  /** `first` has the first halfword on top. Halfwords past the instruction's length are 0. */
  find(first: number, w2: number, w3: number, setting: Setting | undefined): Known {
    const isPlain = !setting && instructionLength(first >>> 16) < 8;
    const rest = isPlain
      ? ''
      : ` ${w2} ${w3} ${setting?.end?.units} ${setting?.end?.mayBeDetached} ${setting?.isCached}`;
    const key = isPlain ? first : first + rest;
    const known = this.known.get(key);
    if (known) return known;
    if (this.known.size >= MOST_OPCODES) this.clear();
    const instruction = decode(first >>> 16, first & 0xffff, w2, w3);
    const traits = traitsOf(instruction);
    // Exact timing looks into addresses, which it can do only where their offsets are constants.
    const field = this.core.exact ? undefined : operandFieldOf(instruction);
    const bits = first & ~(field?.bits ?? 0);
    // There are very many refused encodings, and they all do the same.
    const { refusal, length } = instruction;
    const familyKey = refusal ? `${refusal.cause} ${length}` : isPlain ? bits : bits + rest;
    const family = this.families.get(familyKey) ?? this.learn(instruction, traits, field, setting);
    this.families.set(familyKey, family);
    const operand = field ? (instruction.operations[0]?.fields.n ?? 0) : 0;
    const usage = family.placesMove ? withOperand(family.hazards, operand) : family.hazards;
    const learned = { instruction, family, operation: family.operation, operand, traits, usage, timed: new Map() };
    if (!refusal) this.known.set(key, learned);
    return learned;
  }

  clear(): void {
    this.known.clear();
    this.families.clear();
  }

  private learn(instruction: Instruction, traits: Traits, field: Shape['field'], setting: Setting | undefined): Family {
    const { model, exact, fetcher, mirror, data, engine } = this.core;
    const bus = exact && fetcher.bus;
    const end = setting?.end;
    const meaning = (surprises?: number): Builder => {
      const ir = surprises === undefined ? new Builder() : new TranslationBuilder(surprises, mirror);
      const following = ir.add(ir.pc(), instruction.length);
      const next = end && traits.kind === 'call' ? nextAddress(ir, end, following) : following;
      liftFor(model, ir, instruction, next, field && ir.operand());
      return ir;
    };
    // The evaluator asks for the IR next, so the first one is kept until then.
    let fresh: Builder | undefined = meaning();
    const hazards = usageOf(instruction, traits, fresh, model);
    const placesMove = fresh.accesses.length === 1 && movesWithOperand(fresh.accesses[0].address);
    const complete = (surprises?: number): Program => {
      const ir = fresh && surprises === undefined ? fresh : meaning(surprises);
      fresh = undefined;
      if (!bus?.isCached) dropCacheControl(ir);
      if (bus) {
        const waited =
          bus.isCached && surprises !== undefined ? data.cache.shortcut.add(ir, engine.layout, bus.costs) : 0;
        ir.stallBy(waited, Number.POSITIVE_INFINITY);
        for (const { cycles, most } of accessStalls(ir, bus, traits.kind, instruction.length === 8, waited))
          ir.stallBy(cycles, most);
      }
      if (setting?.isCached) fetcher.cache.addLookUp(ir, instruction.length);
      addLoopSetUp(ir, instruction, traits);
      if (end) closeLoops(ir, end);
      return ir;
    };
    // Fetching a loop's set-up is what makes its bottom known.
    const isLocal = end !== undefined || traits.loop !== undefined;
    return { operation: new Operation(instruction.length, complete), hazards, field, placesMove, isLocal };
  }
}
