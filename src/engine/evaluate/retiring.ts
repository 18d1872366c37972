/** The part of the interpreter that ends an instruction: its cycles, as `Scoreboard` works them out, and the next PC. */
import { HOT } from '../heat';
import { Op } from '../ir';
import { Control, JUMP_RECORD_BYTES, JUMP_RING_BYTES, LAST_JUMPS_BYTES, Relative } from '../layout';
import {
  FETCH_BYTES,
  LATENCY_MASK,
  LATENCY_SHIFT,
  PLACE_BIT,
  RESOURCE_SHIFT,
  STRADDLE_STALLS,
  WAIT_MASK,
} from '../scoreboard';
import { type FunctionWriter, Wasm } from '../wasm';
import { CONTROL, type Registers } from './registers';
import { RECORD_RESULTS, ShapeField } from './shape-table';

export class Retiring {
  private readonly out: FunctionWriter;
  private readonly stall: number;
  private readonly result: number;
  /** Cursors in the list of results, which is sifted in place. */
  private readonly from: number;
  private readonly to: number;
  private readonly end: number;
  private readonly target: number;

  constructor(private readonly registers: Registers) {
    this.out = registers.out;
    [this.stall, this.result, this.from, this.to, this.end, this.target] = registers.scratch;
  }

  advance(): void {
    const { out, registers, stall, to } = this;
    this.findStall(true);
    // A stall is rare, so the first pass took it for none.
    out.get(stall).hint(false).open(Wasm.If);
    out.get(to).set(this.end);
    this.forEachResult(() =>
      this.keepIfLonger(() => out.get(stall))
        .compute(Op.Shl, 2)
        .get(to)
        .apply(Op.Add)
        .set(to),
    );
    out.close();

    for (let offset = 0; offset < 4 * RECORD_RESULTS; offset += 8) {
      out.get(to);
      registers.record(ShapeField.Results + offset, Wasm.Load64).access(Wasm.Store64, Relative.Results + offset);
    }
    out.get(to);
    this.movedByOperand(ShapeField.Results, ShapeField.ResultStep).access(Wasm.Store, Relative.Results);
    registers.store(Control.ResultsEnd, () => registers.record(ShapeField.ResultsSize).get(to).apply(Op.Add));
    out.get(registers.following).set(registers.pc);
    this.arrive(ShapeField.Cycles, false);
  }

  /** The target is on the stack. */
  jump(): void {
    const { out, registers, target } = this;
    out.set(target);
    this.findStall(false);
    out
      .get(registers.pc)
      .get(target)
      .apply(Op.Add)
      .compute(Op.Mul, JUMP_RECORD_BYTES / 2)
      .compute(Op.And, LAST_JUMPS_BYTES - 1);
    this.recordJump(Relative.LastJumps);
    registers.field(Control.JumpCursor).compute(Op.And, JUMP_RING_BYTES - 1);
    this.recordJump(Control.Jumps);
    out.get(target).set(registers.pc);
    registers.store(Control.JumpCursor, () => registers.field(Control.JumpCursor).compute(Op.Add, JUMP_RECORD_BYTES));
    registers.store(Control.ResultsEnd, () => out.get(CONTROL));
    this.arrive(ShapeField.JumpCycles, true);
  }

  /** The record's offset in the table is on the stack. */
  private recordJump(table: number): void {
    const { out, to } = this;
    out.get(CONTROL).apply(Op.Add).tee(to).get(this.registers.pc).access(Wasm.Store, table);
    out
      .get(to)
      .get(this.target)
      .access(Wasm.Store, table + 4);
  }

  /** With `sifts`, it also drops the results that the instruction's own cycles or writes put an end to. */
  private findStall(sifts: boolean): void {
    const { out, registers, stall, result, to } = this;
    out
      .constant(FETCH_BYTES)
      .get(registers.pc)
      .compute(Op.And, FETCH_BYTES - 1);
    registers.record(ShapeField.Length).apply(Op.Add).apply(Op.LtU);
    registers.field(Control.Jumped).apply(Op.And).compute(Op.Mul, STRADDLE_STALLS).set(stall);
    registers.field(Control.ResultsEnd).set(this.end);
    this.forEachResult(() => {
      const resource = (): FunctionWriter => out.get(result).compute(Op.And, -1 << RESOURCE_SHIFT);
      out.get(result).compute(Op.And, WAIT_MASK).get(stall);
      this.movedByOperand(ShapeField.Places, ShapeField.PlaceStep);
      resource().apply(Op.Eq);
      registers.record(ShapeField.Places + 4);
      resource().apply(Op.Eq).apply(Op.Or);
      this.registerBit(ShapeField.Needs)
        .get(result)
        .compute(Op.And, PLACE_BIT << RESOURCE_SHIFT)
        .apply(Op.Select);
      registers.record(ShapeField.WaitsFor).get(result).compute(Op.ShrU, LATENCY_SHIFT).compute(Op.And, LATENCY_MASK);
      out.apply(Op.ShrU).apply(Op.And);
      out.get(stall).get(result).compute(Op.And, WAIT_MASK).apply(Op.LtU).apply(Op.And).apply(Op.Select).set(stall);
      if (!sifts) return;
      this.keepIfLonger(() => registers.record(ShapeField.Cycles));
      this.registerBit(ShapeField.Overwrites).compute(Op.Xor, 1).apply(Op.And);
      out.compute(Op.Shl, 2).get(to).apply(Op.Add).set(to);
    });
  }

  private forEachResult(write: () => void): void {
    const { out, from, end } = this;
    out.get(CONTROL).tee(from).tee(this.to).get(end).apply(Op.LtU).open(Wasm.If);
    const again = out.open(Wasm.Loop);
    out.get(from).access(Wasm.Load, Relative.Results).set(this.result);
    write();
    out.get(from).compute(Op.Add, 4).tee(from).get(end).apply(Op.LtU).branchIf(again).close().close();
  }

  /** Writes the result, less these cycles, at `to`, and pushes whether it is to stay there. */
  private keepIfLonger(pushCycles: () => FunctionWriter): FunctionWriter {
    const { out, result } = this;
    out.get(this.to).get(result);
    pushCycles().apply(Op.Sub).access(Wasm.Store, Relative.Results);
    return pushCycles().get(result).compute(Op.And, WAIT_MASK).apply(Op.LtU);
  }

  /** Only the low bit counts: that of the result's register in a mask. A shift takes its count modulo 64. */
  private registerBit(mask: ShapeField): FunctionWriter {
    const out = this.registers.record(mask, Wasm.Load64).get(this.result).compute(Op.ShrU, RESOURCE_SHIFT);
    return out.apply(Op.WidenU).apply(Op.ShrU64).apply(Op.Narrow);
  }

  private movedByOperand(field: ShapeField, step: ShapeField): FunctionWriter {
    this.registers.record(field);
    this.registers.record(step);
    return this.registers.field(Control.Operand).apply(Op.Mul).apply(Op.Add);
  }

  private arrive(cycles: ShapeField, jumped: boolean): void {
    const { out, registers } = this;
    registers.store(Control.Pc, () => out.get(registers.pc));
    registers.store(Control.Jumped, () => out.constant(+jumped));
    registers.store(Control.HeatLimit, () => (jumped ? out.constant(HOT) : out.get(registers.limit)));
    registers.store(Control.Budget, () => {
      registers.field(Control.Budget);
      registers.record(cycles).apply(Op.Sub).get(this.stall).apply(Op.Sub);
    });
  }
}
