/** The part of the interpreter that finds the next instruction without JavaScript. */
import { MARKED } from '../heat';
import { Op } from '../ir';
import { BUCKET_BYTES, Control, HEAT_BYTES, Relative } from '../layout';
import { PAGE_BITS, PAGE_SIZE } from '../page-table';
import { LONGEST_INSTRUCTION } from '../processor';
import { type Label, Wasm } from '../wasm';
import { takeLoan, visitRegion } from './marked';
import { AT, CONTROL, type Registers, Stop } from './registers';
import { BUCKET_RECORD, HASH_FACTORS, HASH_SHIFT, ShapeField } from './shape-table';

export class Chaining {
  private readonly page: number;
  private readonly distance: number;

  constructor(private readonly registers: Registers) {
    this.page = registers.out.newLocal(32);
    this.distance = registers.out.newLocal(32);
  }

  start(): void {
    const { registers } = this;
    registers.field(Control.Pc).tee(registers.pc).compute(Op.Add, PAGE_SIZE).set(this.page);
  }

  /** Sets AT to the routine of the instruction at the PC, or leaves with a `Stop` there. */
  fetch(again: Label): void {
    const { registers } = this;
    const { out, pc, shape } = registers;
    const [counter, count, opcode] = registers.scratch;
    registers.field(Control.Budget).compute(Op.LeS, 0);
    registers.stopIf(Stop.Budget);
    this.findPage();
    this.bytes().access(Wasm.Load, 0).constant(16).emit(Wasm.Rotr).set(opcode);
    const found = out.open(Wasm.Block);
    out
      .get(pc)
      .compute(Op.And, HEAT_BYTES - 1)
      .get(CONTROL)
      .apply(Op.Add)
      .tee(counter);
    out.access(Wasm.Load16, Relative.Heat).tee(count);
    registers.field(Control.HeatLimit).emit(Wasm.GeU).hint(false).open(Wasm.If);
    out.get(count).compute(Op.Ne, MARKED);
    registers.stopIf(Stop.Heat);
    visitRegion(registers, again);
    const noLoan = out.open(Wasm.Block);
    takeLoan(registers, noLoan);
    out.branch(found).close();
    registers.stop(Stop.Marked).close();

    out
      .get(opcode)
      .compute(Op.ShrU, 16)
      .compute(Op.Shl, 2)
      .get(CONTROL)
      .apply(Op.Add)
      .access(Wasm.Load, Relative.FirstWords);
    out.tee(shape).compute(Op.LeS, 0).hint(false).open(Wasm.If);
    this.probe(opcode);
    out.close();

    out.get(counter).get(count).get(count);
    registers.field(Control.HeatCeiling).apply(Op.LtU).apply(Op.Add).access(Wasm.Store16, Relative.Heat);
    out.close();

    registers
      .record(ShapeField.Length)
      .get(pc)
      .apply(Op.Add)
      .set(registers.following)
      .constant(MARKED)
      .set(registers.limit);
    registers.store(Control.Operand, () => {
      out.get(opcode);
      registers.record(ShapeField.Left).apply(Op.Shl);
      registers.record(ShapeField.Right).apply(Op.ShrS);
      registers.record(ShapeField.Mask).apply(Op.And);
      registers.record(ShapeField.Fill).apply(Op.Or);
    });
    registers.record(ShapeField.Routine).set(AT);
    this.touchNext();
  }

  /** Brings the next instruction's tables into the host's cache, while the jump to this one's commands is resolved. */
  private touchNext(): void {
    const { registers } = this;
    const [next] = registers.scratch;
    registers.store(Control.Touched, () => {
      this.bytes();
      const out = registers.record(ShapeField.Length).apply(Op.Add).access(Wasm.Load16, 0).compute(Op.Shl, 2);
      out.get(CONTROL).apply(Op.Add).access(Wasm.Load, Relative.FirstWords).tee(next);
      out.constant(0).constant(0).get(next).apply(Op.LtS).apply(Op.Select).tee(next);
      out.access(Wasm.Load, ShapeField.Routine).access(Wasm.Load, 0);
      out.get(next).access(Wasm.Load, ShapeField.Results).apply(Op.Xor);
    });
  }

  /** Near the end of a page the next must be open too, and follow it in the arena. */
  private findPage(): void {
    const { registers, distance } = this;
    const { out, pc } = registers;
    const entry = (ahead: number): void => {
      out.get(pc).compute(Op.Add, ahead).compute(Op.ShrU, PAGE_BITS).compute(Op.Shl, 2);
      registers.field(Control.CodePages).apply(Op.Add).access(Wasm.Load, 0);
    };
    // An odd address fails this too.
    out.get(pc).get(this.page).apply(Op.Sub).constant(1).emit(Wasm.Rotr);
    out
      .constant((PAGE_SIZE - LONGEST_INSTRUCTION) / 2 + 1)
      .emit(Wasm.GeU)
      .hint(false)
      .open(Wasm.If);
    entry(0);
    out.tee(distance);
    entry(LONGEST_INSTRUCTION - 2);
    out.apply(Op.Ne).get(pc).compute(Op.And, 1).apply(Op.Or).get(distance);
    registers.field(Control.ModeBit).apply(Op.And).emit(Wasm.Eqz).apply(Op.Or);
    registers.stopIf(Stop.Page);
    out.get(distance).compute(Op.And, -PAGE_SIZE).set(distance);
    out.get(pc).compute(Op.And, -PAGE_SIZE).set(this.page).close();
  }

  /** For an opcode that its first halfword does not tell. `shape` holds its length, negated, or 0. */
  private probe(opcode: number): void {
    const { registers } = this;
    const { out, shape } = registers;
    const [, , , high, index] = registers.scratch;
    out.get(shape).emit(Wasm.Eqz);
    registers.stopIf(Stop.UnknownShape);
    this.bytes().access(Wasm.Load, 4).constant(0).get(shape).compute(Op.LtS, -4).apply(Op.Select).tee(high);
    out.compute(Op.Mul, HASH_FACTORS[1]).get(opcode).compute(Op.Mul, HASH_FACTORS[0]).apply(Op.Xor);
    out.compute(Op.ShrU, HASH_SHIFT).set(index);
    const again = out.open(Wasm.Loop);
    registers.field(Control.BucketMask).get(index).apply(Op.And).compute(Op.Mul, BUCKET_BYTES);
    out
      .get(CONTROL)
      .apply(Op.Add)
      .tee(AT)
      .access(Wasm.Load, Relative.Buckets + BUCKET_RECORD);
    out.tee(shape).emit(Wasm.Eqz);
    registers.stopIf(Stop.UnknownShape);
    out.get(index).compute(Op.Add, 1).set(index);
    out.get(AT).access(Wasm.Load, Relative.Buckets).get(opcode).apply(Op.Xor);
    out
      .get(AT)
      .access(Wasm.Load, Relative.Buckets + 4)
      .get(high)
      .apply(Op.Xor);
    out.apply(Op.Or).branchIf(again).close();
  }

  private bytes(): Registers['out'] {
    return this.registers.out.get(this.registers.pc).get(this.distance).apply(Op.Add);
  }
}
