import type { Control } from '../layout';
import { type FunctionWriter, type Label, Wasm } from '../wasm';
import type { ShapeField } from './shape-table';

/** The interpreter's parameters. CONTROL is 0 to run the routine at AT, else the control block of the code to go on with. */
export const [AT, CONTROL] = [0, 1];

/** Why the interpreter stopped before an instruction. Anything else that it returns is a command that needs JavaScript. */
export enum Stop {
  Budget,
  /** A region has ended in a way that JavaScript must see to. */
  Region,
  /** The address has run often enough to be translated. */
  Heat,
  /** It has a `Step`. */
  Marked,
  Page,
  UnknownShape,
}

/** The locals that the parts of the interpreter share. */
export class Registers {
  readonly pc: number;
  /** The record of the instruction in progress. */
  readonly shape: number;
  /** Where it goes on to unless it jumps, and the `Control.HeatLimit` there. */
  readonly following: number;
  readonly limit: number;
  readonly scratch: readonly number[];
  /** Returns AT. */
  readonly leave: Label;

  constructor(readonly out: FunctionWriter) {
    [this.pc, this.shape, this.following, this.limit, ...this.scratch] = Array.from({ length: 10 }, () =>
      out.newLocal(32),
    );
    this.leave = out.open(Wasm.Block);
  }

  field(field: Control): FunctionWriter {
    return this.out.get(CONTROL).access(Wasm.Load, field);
  }

  store(field: Control, pushValue: () => void): void {
    this.out.get(CONTROL);
    pushValue();
    this.out.access(Wasm.Store, field);
  }

  /** The condition is on the stack. */
  stopIf(stop: Stop): void {
    this.out.hint(false).open(Wasm.If);
    this.stop(stop).close();
  }

  stop(stop: Stop): FunctionWriter {
    return this.out.constant(stop).set(AT).branch(this.leave);
  }

  record(field: ShapeField, load = Wasm.Load): FunctionWriter {
    return this.out.get(this.shape).access(load, field);
  }
}
