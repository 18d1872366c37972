import {
  type Access,
  type AccessSize,
  type Assumption,
  type Exit,
  type ExitKind,
  type I32,
  type I64,
  type Node,
  Op,
  type Program,
  type Request,
  type Slot,
  type Stall,
  type Update,
  type Value,
} from './ir';
import { HAS_VECTORS } from './wasm';

/** 1 in each of four 16-bit lanes. */
const LANES = 0x0001_0001_0001_0001n;

/** Records one instruction's meaning. Operations on constants fold, so a meaning needs no special cases. */
export class Builder implements Program {
  readonly nodes: Node[] = [];
  readonly traps: Request[] = [];
  readonly accesses: Access[] = [];
  readonly writes = new Map<Slot, Value>();
  readonly exits: Exit[] = [];
  readonly services: Request[] = [];
  readonly stalls: Stall[] = [];
  readonly assumptions: Assumption[] = [];
  readonly updates: Update[] = [];
  private nextAssumption = 1;

  /** With `surprises`, the IR is for translation, and relies on every assumption that has not failed. */
  constructor(private readonly surprises?: number) {}

  /** The value itself. Translated code takes it for zero, and so is simpler, until it has once been something else. */
  usuallyZero(value: I32): I32 {
    const bit = this.nextAssumption;
    this.nextAssumption <<= 1;
    if (typeof value === 'number' || bit === 0 || (this.surprises ?? 0) & bit) return value;
    this.assumptions.push({ value, bit });
    return this.surprises === undefined ? value : 0;
  }

  /** The value before this instruction, whatever it has written so far. */
  get(slot: Slot<32>): I32 {
    return this.leaf(32, Op.Get, slot.offset);
  }
  get64(slot: Slot<64>): I64 {
    return this.leaf(64, Op.Get64, slot.offset);
  }

  /** What this instruction has written so far, else the old value: for merging halves and sticky bits. */
  latest(slot: Slot<32>): I32 {
    return (this.writes.get(slot) as I32 | undefined) ?? this.get(slot);
  }
  latest64(slot: Slot<64>): I64 {
    return (this.writes.get(slot) as I64 | undefined) ?? this.get64(slot);
  }

  /** The last write to a slot wins. */
  set(slot: Slot<32>, value: I32): void {
    this.writes.set(slot, value);
  }
  set64(slot: Slot<64>, value: I64): void {
    this.writes.set(slot, value);
  }

  /** This instruction's address. It is an input, so one program serves every copy of an opcode. */
  pc(): I32 {
    return this.leaf(32, Op.Pc, 0);
  }

  /** The constant in this instruction's bits, as an input, so that one program serves all its values. */
  operand(): I32 {
    return this.leaf(32, Op.Operand, 0);
  }

  /** Zero-extends. No address, and no trap's condition, may depend on a load of the same instruction. */
  load(size: AccessSize, address: I32, tag = 0): I32 {
    this.accesses.push({ size, address, value: undefined, tag });
    return this.node(32, Op.Load, [], this.accesses.length - 1);
  }
  store(size: AccessSize, address: I32, value: I32, tag = 0): void {
    this.accesses.push({ size, address, value, tag });
  }

  exitIf(condition: I32, target: I32, kind: ExitKind = 'jump'): void {
    if (condition !== 0) this.exits.push({ condition, target, kind });
  }
  /** Abandons the instruction, with nothing changed. The first trap that holds wins. */
  trapIf(condition: I32, code: number, first: I32 = 0, second: I32 = 0): void {
    if (condition !== 0) this.traps.push({ condition, code, first, second });
  }
  /** Calls the processor model after the instruction has completed. Translated code leaves for this. */
  serviceIf(condition: I32, code: number, first: I32 = 0, second: I32 = 0): void {
    if (condition !== 0) this.services.push({ condition, code, first, second });
  }
  /** A value that only the processor model knows. Translated code leaves for this. */
  query(code: number): I32 {
    return this.leaf(32, Op.Query, code);
  }
  stallIf(condition: I32, cycles: number): void {
    this.stallBy(this.select(condition, cycles, 0), cycles);
  }
  stallBy(cycles: I32, most: number): void {
    if (cycles !== 0) this.stalls.push({ cycles, most });
  }
  /** The low word of the clock when this instruction ends, not counting its `stalls`. No address may depend on it. */
  clock(): I32 {
    return this.leaf(32, Op.Clock, 0);
  }
  /** The same when it starts. */
  clockAtStart(): I32 {
    return this.leaf(32, Op.Clock, 1);
  }
  /** Reads the arena itself, for tables that the processor model keeps there. */
  arenaWord(offset: I32): I32 {
    return this.node(32, Op.ArenaWord, [offset]);
  }

  add(a: I32, b: I32): I32 {
    return b === 0 ? a : a === 0 ? b : this.binary(Op.Add, a, b, (x, y) => x + y);
  }
  sub(a: I32, b: I32): I32 {
    return b === 0 ? a : this.binary(Op.Sub, a, b, (x, y) => x - y);
  }
  mul(a: I32, b: I32): I32 {
    return this.binary(Op.Mul, a, b, Math.imul);
  }
  and(a: I32, b: I32): I32 {
    return a === 0 || b === 0 ? 0 : this.binary(Op.And, a, b, (x, y) => x & y);
  }
  or(a: I32, b: I32): I32 {
    return b === 0 ? a : a === 0 ? b : this.binary(Op.Or, a, b, (x, y) => x | y);
  }
  xor(a: I32, b: I32): I32 {
    return b === 0 ? a : a === 0 ? b : this.binary(Op.Xor, a, b, (x, y) => x ^ y);
  }
  not(a: I32): I32 {
    return this.xor(a, -1);
  }
  /** Shift counts are taken modulo the width. `shr` is logical, `sar` arithmetic. */
  shl(a: I32, count: I32): I32 {
    return count === 0 ? a : this.binary(Op.Shl, a, count, (x, y) => x << y);
  }
  shr(a: I32, count: I32): I32 {
    return count === 0 ? a : this.binary(Op.ShrU, a, count, (x, y) => x >>> y);
  }
  sar(a: I32, count: I32): I32 {
    return count === 0 ? a : this.binary(Op.ShrS, a, count, (x, y) => x >> y);
  }
  eq(a: I32, b: I32): I32 {
    return this.binary(Op.Eq, a, b, (x, y) => +(x === y));
  }
  ne(a: I32, b: I32): I32 {
    return this.binary(Op.Ne, a, b, (x, y) => +(x !== y));
  }
  lt(a: I32, b: I32): I32 {
    return this.binary(Op.LtS, a, b, (x, y) => +(x < y));
  }
  ltu(a: I32, b: I32): I32 {
    return this.binary(Op.LtU, a, b, (x, y) => +(x >>> 0 < y >>> 0));
  }
  le(a: I32, b: I32): I32 {
    return this.binary(Op.LeS, a, b, (x, y) => +(x <= y));
  }
  leu(a: I32, b: I32): I32 {
    return this.binary(Op.LeU, a, b, (x, y) => +(x >>> 0 <= y >>> 0));
  }
  isZero(a: I32): I32 {
    return this.eq(a, 0);
  }
  leadingZeros(a: I32): I32 {
    return this.node(32, Op.Clz, [a]);
  }
  countOnes(a: I32): I32 {
    return this.node(32, Op.Popcnt, [a]);
  }
  signExtend8(a: I32): I32 {
    return typeof a === 'number' ? (a << 24) >> 24 : this.node(32, Op.Extend8, [a]);
  }
  signExtend16(a: I32): I32 {
    return typeof a === 'number' ? (a << 16) >> 16 : this.node(32, Op.Extend16, [a]);
  }
  select(condition: I32, yes: I32, no: I32): I32 {
    if (typeof condition === 'number') return condition ? yes : no;
    return yes === no ? yes : this.node(32, Op.Select, [yes, no, condition]);
  }

  widen(a: I32): I64 {
    return typeof a === 'number' ? BigInt(a | 0) : this.node(64, Op.WidenS, [a]);
  }
  widenUnsigned(a: I32): I64 {
    return typeof a === 'number' ? BigInt(a >>> 0) : this.node(64, Op.WidenU, [a]);
  }
  narrow(a: I64): I32 {
    return typeof a === 'bigint' ? Number(BigInt.asIntN(32, a)) : this.node(32, Op.Narrow, [a]);
  }
  add64(a: I64, b: I64): I64 {
    return b === 0n ? a : a === 0n ? b : this.node(64, Op.Add64, [a, b]);
  }
  sub64(a: I64, b: I64): I64 {
    return b === 0n ? a : this.node(64, Op.Sub64, [a, b]);
  }
  mul64(a: I64, b: I64): I64 {
    return this.node(64, Op.Mul64, [a, b]);
  }
  and64(a: I64, b: I64): I64 {
    return this.node(64, Op.And64, [a, b]);
  }
  or64(a: I64, b: I64): I64 {
    return this.node(64, Op.Or64, [a, b]);
  }
  xor64(a: I64, b: I64): I64 {
    return this.node(64, Op.Xor64, [a, b]);
  }
  shl64(a: I64, count: I32): I64 {
    return this.shift64(Op.Shl64, a, count);
  }
  shr64(a: I64, count: I32): I64 {
    return this.shift64(Op.ShrU64, a, count);
  }
  sar64(a: I64, count: I32): I64 {
    return this.shift64(Op.ShrS64, a, count);
  }
  eq64(a: I64, b: I64): I32 {
    return this.node(32, Op.Eq64, [a, b]);
  }
  lt64(a: I64, b: I64): I32 {
    return this.node(32, Op.LtS64, [a, b]);
  }
  ltu64(a: I64, b: I64): I32 {
    return this.node(32, Op.LtU64, [a, b]);
  }
  leadingZeros64(a: I64): I32 {
    return this.narrow(this.node(64, Op.Clz64, [a]));
  }
  select64(condition: I32, yes: I64, no: I64): I64 {
    if (typeof condition === 'number') return condition ? yes : no;
    return yes === no ? yes : this.node(64, Op.Select64, [yes, no, condition]);
  }

  /** How far apart each of the four bytes of two words are, in lanes of 16 bits. */
  byteDistances(a: I32, b: I32): I64 {
    if (this.surprises !== undefined && HAS_VECTORS) return this.node(64, Op.ByteDistances, [a, b]);
    const spaced = (value: I64, bits: number, mask: bigint): I64 =>
      this.and64(this.or64(value, this.shl64(value, bits)), mask);
    const [x, y] = [a, b].map((word) =>
      spaced(spaced(this.widenUnsigned(word), 16, 0x0000_ffff_0000_ffffn), 8, 0xffn * LANES),
    );
    // All four differences are taken at once: a lane that borrows is negated.
    const differences = this.sub64(this.or64(x, LANES << 8n), y);
    const borrows = this.xor64(this.and64(this.shr64(differences, 8), LANES), LANES);
    const flipped = this.xor64(differences, this.sub64(this.shl64(borrows, 8), borrows));
    return this.add64(this.and64(flipped, 0xffn * LANES), borrows);
  }

  private shift64(op: Op, a: I64, count: I32): I64 {
    return count === 0 ? a : this.node(64, op, [a, this.widenUnsigned(count)]);
  }

  private binary(op: Op, a: I32, b: I32, fold: (a: number, b: number) => number): I32 {
    return typeof a === 'number' && typeof b === 'number' ? fold(a | 0, b | 0) | 0 : this.node(32, op, [a, b]);
  }

  private leaf<Bits extends 32 | 64>(bits: Bits, op: Op, detail: number): Node<Bits> {
    const { nodes } = this;
    for (let id = 0; id < nodes.length; id++)
      if (nodes[id].op === op && nodes[id].detail === detail) return nodes[id] as Node<Bits>;
    return this.node(bits, op, [], detail);
  }

  private node<Bits extends 32 | 64>(bits: Bits, op: Op, inputs: Value[], detail = 0): Node<Bits> {
    const node = { bits, op, inputs, detail, id: this.nodes.length };
    this.nodes.push(node);
    return node;
  }
}
