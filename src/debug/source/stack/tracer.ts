/** Follows code without running it, to learn what it does to the stack. The instructions' own IR says what that is. */
import { Builder } from '../../../engine/builder';
import { isNode, Op, type Value } from '../../../engine/ir';
import { decodeBytes, type Instruction } from '../../../isa/decode';
import { lift } from '../../../isa/lift';
import { Service, Trap } from '../../../isa/requests';
import { B, I, L, LB, LC, LT, M, P, R, RETE, RETI, RETN, RETS, RETX } from '../../../isa/state';
import { type Traits, traitsOf } from '../../../isa/traits';
import { LONGEST_INSTRUCTION } from '../../blackfin';
import type { TargetCore } from '../../target';
import { returnRegisterOf, SCRATCH } from './registers';
import { isOnStack, keyOf, memoryTerm, registerTerm, shifted, sum, type Term } from './terms';

const FOLLOWED: ReadonlyMap<number, string> = new Map(
  [...R, ...P, ...I, ...M, ...B, ...L, ...LC, ...LT, ...LB, RETS, RETI, RETX, RETN, RETE].map((slot) => [
    slot.offset,
    slot.name,
  ]),
);

export const instructionAt = (core: TargetCore, address: number): Instruction | undefined =>
  address & 1 ? undefined : decodeBytes(core.peek(address, LONGEST_INSTRUCTION));

/** The register through which an instruction returns. */
export function returnRegisterIn(instruction: Instruction): string | undefined {
  const { kind } = traitsOf(instruction);
  if (kind !== 'event-return') return kind === 'return' ? 'RETS' : undefined;
  const ir = new Builder();
  lift(ir, instruction, 0);
  const level = ir.services.find(({ code }) => code === Service.ReturnFromEvent)?.first;
  return typeof level === 'number' ? returnRegisterOf(level) : undefined;
}

/** Whether an instruction gives FP a value that has nothing to do with a frame. */
export function reusesFramePointer(instruction: Instruction): boolean {
  const path = new Path(0);
  path.apply(instruction);
  return path.registers.has('FP') && !path.registers.has('SP') && path.register('FP')?.base?.key !== 'SP';
}

interface StackWord {
  readonly address: Term;
  readonly value: Term | undefined;
}

/** The state at the end of one way through the code, in terms of the state at its start. */
export class Path {
  constructor(
    public pc: number,
    /** Those that have been written. */
    readonly registers = new Map<string, Term | undefined>(),
    readonly stack = new Map<string, StackWord>(),
  ) {}

  register(name: string): Term | undefined {
    return this.registers.has(name) ? this.registers.get(name) : registerTerm(name);
  }

  fork(pc: number): Path {
    return new Path(pc, new Map(this.registers), new Map(this.stack));
  }

  /** Returns whether the program goes on after it. */
  apply(instruction: Instruction): boolean {
    const ir = new Builder();
    lift(ir, instruction, 0);
    const stores = ir.accesses.flatMap(({ size, address, value }) =>
      value === undefined ? [] : [{ at: this.term(ir, address), value: size === 4 ? this.term(ir, value) : undefined }],
    );
    const writes = [...ir.writes].flatMap(([slot, value]) =>
      FOLLOWED.has(slot.offset) ? [{ name: slot.name, value: this.term(ir, value) }] : [],
    );
    for (const { at, value } of stores) if (at && isOnStack(at.base)) this.stack.set(keyOf(at), { address: at, value });
    for (const { name, value } of writes) this.registers.set(name, value);
    return !ir.services.some(({ code }) => code === Service.Halt) && !ir.traps.some(({ code }) => code === Trap.Abort);
  }

  private term(ir: Builder, value: Value): Term | undefined {
    if (!isNode(value)) return typeof value === 'number' ? { offset: value | 0 } : undefined;
    const input = (index: number): Term | undefined => this.term(ir, value.inputs[index]);
    switch (value.op) {
      case Op.Get: {
        const name = FOLLOWED.get(value.detail);
        return name === undefined ? undefined : this.register(name);
      }
      case Op.Load: {
        const { size, address } = ir.accesses[value.detail];
        const at = size === 4 ? this.term(ir, address) : undefined;
        if (!at || !isOnStack(at.base)) return undefined;
        const word = this.stack.get(keyOf(at));
        return word ? word.value : memoryTerm(at);
      }
      case Op.Add:
        return sum(input(0), input(1));
      case Op.Sub: {
        const less = input(1);
        return isConstant(less) ? sum(input(0), { offset: -less.offset }) : undefined;
      }
      case Op.Shl: {
        const [bits, count] = [input(0), input(1)];
        return bits && isConstant(count) ? shifted(bits, count.offset) : undefined;
      }
      case Op.And:
      case Op.Or:
        return logical(value.op, input(0), input(1));
      default:
        return undefined;
    }
  }
}

const isConstant = (term: Term | undefined): term is Term => term !== undefined && !term.base && !term.unknownBits;

function logical(op: Op, a: Term | undefined, b: Term | undefined): Term | undefined {
  // Registers that hold code addresses drop or set bit 0, and still hold the same address.
  if (a?.base && isConstant(b) && b.offset === (op === Op.And ? ~1 : 1)) return a;
  const [x, y] = [a, b].map((term) => (term && !term.base ? term : { offset: 0, unknownBits: -1 }));
  const [mayX, mayY] = [x, y].map(({ offset, unknownBits = 0 }) => offset | unknownBits);
  const offset = op === Op.And ? x.offset & y.offset : x.offset | y.offset;
  return { offset, unknownBits: (op === Op.And ? mayX & mayY : mayX | mayY) & ~offset };
}

export interface Step {
  readonly path: Path;
  readonly instruction: Instruction;
  readonly traits: Traits;
  /** Set by the visitor to give up this path. */
  abandon: boolean;
}

/** Visits each instruction that can be reached from `start`, once and before its effect. Calls are passed over. */
export function* trace(core: TargetCore, start: number, limit: number): Generator<Step> {
  const seen = new Set<number>();
  const waiting = [new Path(start)];
  for (let path = waiting.pop(); path; path = waiting.pop()) {
    while (!seen.has(path.pc) && seen.size < limit) {
      seen.add(path.pc);
      const instruction = instructionAt(core, path.pc);
      if (!instruction) break;
      const step = { path, instruction, traits: traitsOf(instruction), abandon: false };
      yield step;
      const { kind, targetOffset } = step.traits;
      const target = targetOffset === undefined ? undefined : (path.pc + targetOffset) >>> 0;
      if (step.abandon || kind === 'return' || kind === 'event-return' || kind === 'undefined') break;
      if (kind === 'jump') {
        if (target === undefined) break;
        path.pc = target;
        continue;
      }
      if (kind === 'call') for (const name of SCRATCH) path.registers.set(name, undefined);
      else if (kind === 'branch' && target !== undefined) waiting.push(path.fork(target));
      else if (!path.apply(instruction)) break;
      path.pc = (path.pc + instruction.length) >>> 0;
    }
  }
}
