/** The IR: what one instruction computes and does, free of how it is run. */

/** Operators, named as in WebAssembly. Shift counts wrap at the width; comparisons give 0 or 1. */
export enum Op {
  Add,
  Sub,
  Mul,
  And,
  Or,
  Xor,
  Shl,
  ShrU,
  ShrS,
  Eq,
  Ne,
  LtS,
  LtU,
  LeS,
  LeU,
  Clz,
  Popcnt,
  Extend8,
  Extend16,
  Select,
  Add64,
  Sub64,
  Mul64,
  And64,
  Or64,
  Xor64,
  Shl64,
  ShrU64,
  ShrS64,
  Eq64,
  LtS64,
  LtU64,
  Clz64,
  Select64,
  WidenS,
  WidenU,
  Narrow,
  /** See `Builder.byteDistances`. Only in IR for translation. */
  ByteDistances,
  Get,
  Get64,
  Pc,
  Load,
  Query,
  ArenaWord,
  Clock,
  Operand,
}

export interface Node<Bits extends 32 | 64 = 32 | 64> {
  readonly bits: Bits;
  readonly op: Op;
  readonly inputs: readonly Value[];
  /** The byte offset of a slot, the index of a memory access, or the code of a query. */
  readonly detail: number;
  /** Position in the builder's list; a node's inputs always come before it. */
  readonly id: number;
}

/** Constants are plain numbers and bigints. */
export type I32 = Node<32> | number;
export type I64 = Node<64> | bigint;
export type Value = I32 | I64;

/** A word of processor state. A 64-bit slot's offset is a multiple of 8. */
export interface Slot<Bits extends 32 | 64 = 32 | 64> {
  readonly name: string;
  readonly bits: Bits;
  readonly offset: number;
}

export type AccessSize = 1 | 2 | 4;

/** Where an access goes, if the IR works that out and not the page table. Both are added to the address. */
export interface Route {
  /** 0 sends the access to the slow path. */
  readonly distance: I32;
  /** A store goes here as well, unless this is the constant 0. */
  readonly mirror: I32;
}

export interface Access {
  readonly size: AccessSize;
  readonly address: I32;
  /** What a store writes; absent for a load. */
  readonly value: I32 | undefined;
  /** The processor's own note on the access, handed back on the slow path. */
  readonly tag: number;
  /** Only in IR for translation. */
  readonly route?: Route;
}

/** Changes a word of the arena to `word & keep | set`, after all else. Only in IR for translation. */
export interface Update {
  readonly offset: I32;
  readonly keep: I32;
  readonly set: I32;
}

/** `loop` is a zero-overhead loop's way back: it is not a jump, so it is neither traced nor charged as one. */
export type ExitKind = 'jump' | 'call' | 'return' | 'loop';

export interface Exit {
  readonly condition: I32;
  readonly target: I32;
  readonly kind: ExitKind;
}

/** Something that the processor model does in plain code when `condition` is not zero. */
export interface Request {
  readonly condition: I32;
  readonly code: number;
  readonly first: I32;
  readonly second: I32;
}

export interface Stall {
  readonly cycles: I32;
  /** What `cycles` can never exceed. */
  readonly most: number;
}

/** A value that is taken to be zero until the evaluator has seen it otherwise. It has no effect on the meaning. */
export interface Assumption {
  readonly value: I32;
  /** Its bit in `Operation.surprises`. */
  readonly bit: number;
}

/**
 * One instruction. It runs in this order: traps, the checks of all accesses, loads, then stores and slot
 * writes, then services. So every value comes from the old state, and a fault changes nothing.
 */
export interface Program {
  readonly nodes: readonly Node[];
  readonly traps: readonly Request[];
  readonly accesses: readonly Access[];
  readonly writes: ReadonlyMap<Slot, Value>;
  /** The first whose condition holds is taken. */
  readonly exits: readonly Exit[];
  readonly services: readonly Request[];
  readonly stalls: readonly Stall[];
  readonly assumptions: readonly Assumption[];
  readonly updates: readonly Update[];
}

export const isNode = (value: Value): value is Node<32> | Node<64> => typeof value === 'object';

/** By a node's id: how many effects, and nodes that they need, take it as an input. */
export function countUses(program: Program): number[] {
  const { nodes, traps, services, stalls, assumptions, accesses, exits, writes, updates } = program;
  const uses = new Array<number>(nodes.length).fill(0);
  const use = (value: Value | undefined): void => {
    if (typeof value === 'object' && uses[value.id]++ === 0) value.inputs.forEach(use);
  };
  const useRequest = ({ condition, first, second }: Request): void => {
    use(condition);
    use(first);
    use(second);
  };
  traps.forEach(useRequest);
  services.forEach(useRequest);
  for (const { cycles } of stalls) use(cycles);
  for (const { value } of assumptions) use(value);
  for (const { address, value, route } of accesses) {
    use(address);
    use(value);
    use(route?.distance);
    use(route?.mirror);
  }
  for (const { offset, keep, set } of updates) [offset, keep, set].forEach(use);
  for (const { condition, target } of exits) {
    use(condition);
    use(target);
  }
  writes.forEach(use);
  return uses;
}
