/** The part of the interpreter that goes from one instruction to the next without JavaScript. */
import { WARM } from '../heat';
import { Op } from '../ir';
import { Control, HEAT_COUNT, JUMP_RECORD_BYTES, JUMP_RING_BYTES, Relative, SHAPE_BYTES } from '../layout';
import { PAGE_SIZE } from '../page-table';
import { LONGEST_INSTRUCTION } from '../processor';
import { type FunctionWriter, type Label, Wasm } from '../wasm';
import { HASH_FACTORS, HASH_SHIFT, Shape } from './shape-table';

/** The interpreter's parameters. CONTROL is 0 to run one routine, else the control block of the code to go on with. */
export const [AT, CONTROL, PAGE_DISTANCE] = [0, 1, 2];

export class Chaining {
  private readonly pc: number;
  private readonly page: number;
  private readonly length: number;
  private readonly entry: number;
  private readonly scratch: number;
  private readonly key: readonly number[];

  constructor(private readonly out: FunctionWriter) {
    [this.pc, this.page, this.length, this.entry, this.scratch, ...this.key] = Array.from({ length: 8 }, () =>
      out.newLocal(32),
    );
  }

  start(): void {
    this.field(Control.Pc).tee(this.pc).constant(-PAGE_SIZE).apply(Op.And).set(this.page);
  }

  /** Sets AT to the routine of the instruction at the PC, or branches to `leave` with AT zero. */
  fetch(leave: Label): void {
    const { out, pc, scratch, entry, key, length } = this;
    out.constant(0).set(AT);
    this.field(Control.Budget).constant(0).emit(Wasm.LeS).branchIf(leave);
    // An odd address fails this too.
    out.get(pc).get(this.page).apply(Op.Sub).constant(1).emit(Wasm.Rotr);
    out
      .constant((PAGE_SIZE - LONGEST_INSTRUCTION) / 2 + 1)
      .apply(Op.LtU)
      .emit(Wasm.Eqz)
      .branchIf(leave);
    out
      .get(pc)
      .constant(1)
      .apply(Op.ShrU)
      .constant(HEAT_COUNT - 1)
      .apply(Op.And)
      .get(CONTROL)
      .apply(Op.Add)
      .tee(scratch);
    out
      .get(scratch)
      .access(Wasm.Load8, Relative.Heat)
      .tee(entry)
      .constant(WARM)
      .apply(Op.LtU)
      .emit(Wasm.Eqz)
      .branchIf(leave);
    out.get(entry);
    this.field(Control.Heating).apply(Op.Add).access(Wasm.Store8, Relative.Heat);

    out.get(pc).get(PAGE_DISTANCE).apply(Op.Add).tee(scratch).access(Wasm.Load16, 0).tee(key[0]);
    out.get(CONTROL).apply(Op.Add).access(Wasm.Load8, Relative.Lengths).set(length);
    out
      .get(scratch)
      .access(Wasm.Load, 0)
      .get(key[0])
      .constant(2)
      .get(length)
      .apply(Op.LtU)
      .apply(Op.Select)
      .set(key[0]);
    out
      .get(scratch)
      .access(Wasm.Load, 4)
      .constant(0)
      .constant(4)
      .get(length)
      .apply(Op.LtU)
      .apply(Op.Select)
      .set(key[1]);
    this.field(Control.Context).constant(1).apply(Op.Shl);
    out.constant(8).get(pc).constant(7).apply(Op.And).get(length).apply(Op.Add).apply(Op.LtU).apply(Op.Or).set(key[2]);
    this.probe(leave);
  }

  advance(): void {
    this.out.get(this.pc).get(this.length).apply(Op.Add).set(this.pc);
    this.arrive(Shape.Cycles, Shape.NextContext);
  }

  /** The target is on the stack. */
  jump(): void {
    const { out, scratch } = this;
    out.set(this.length);
    this.field(Control.JumpCursor)
      .constant(JUMP_RING_BYTES - 1)
      .apply(Op.And)
      .get(CONTROL)
      .apply(Op.Add)
      .tee(scratch);
    out.get(this.pc).access(Wasm.Store, Control.Jumps);
    out
      .get(scratch)
      .get(this.length)
      .tee(this.pc)
      .access(Wasm.Store, Control.Jumps + 4)
      .get(CONTROL);
    this.field(Control.JumpCursor).constant(JUMP_RECORD_BYTES).apply(Op.Add).access(Wasm.Store, Control.JumpCursor);
    this.arrive(Shape.JumpCycles, Shape.JumpContext);
  }

  private probe(leave: Label): void {
    const { out, scratch, entry, key } = this;
    out.constant(0);
    for (const [index, local] of key.entries())
      out.get(local).constant(HASH_FACTORS[index]).apply(Op.Mul).apply(Op.Xor);
    out.constant(HASH_SHIFT).apply(Op.ShrU).set(scratch);
    const again = out.open(Wasm.Loop);
    this.field(Control.ShapeMask)
      .get(scratch)
      .apply(Op.And)
      .constant(SHAPE_BYTES)
      .apply(Op.Mul)
      .get(CONTROL)
      .apply(Op.Add)
      .set(entry);
    out.get(scratch).constant(1).apply(Op.Add).set(scratch);
    this.shape(Shape.Routine).tee(AT).emit(Wasm.Eqz).branchIf(leave).constant(0);
    for (const [index, local] of key.entries())
      this.shape(4 * index)
        .get(local)
        .apply(Op.Xor)
        .apply(Op.Or);
    out.branchIf(again).close().get(CONTROL);
    this.shape(Shape.Index).access(Wasm.Store, Control.Shape);
  }

  private arrive(cycles: Shape, context: Shape): void {
    const { out } = this;
    out.get(CONTROL).get(this.pc).access(Wasm.Store, Control.Pc).get(CONTROL);
    this.shape(context).access(Wasm.Store, Control.Context).get(CONTROL);
    this.field(Control.Budget)
      .get(this.entry)
      .access(Wasm.Load16, Relative.Shapes + cycles);
    out.apply(Op.Sub).access(Wasm.Store, Control.Budget);
  }

  private field(field: Control): FunctionWriter {
    return this.out.get(CONTROL).access(Wasm.Load, field);
  }

  private shape(field: Shape): FunctionWriter {
    return this.out.get(this.entry).access(Wasm.Load, Relative.Shapes + field);
  }
}
