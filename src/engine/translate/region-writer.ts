/** Writes a planned region as one WebAssembly function. */
import type { Step } from '../code-cache';
import { type Exit, Op, type Program, type Request, type Slot } from '../ir';
import { Control, ENTRY_BYTES, ENTRY_COUNT, JUMP_RECORD_BYTES, JUMP_RING_BYTES, type Layout } from '../layout';
import { FunctionWriter, type Label, LOADS, STORES, Wasm } from '../wasm';
import { type Located, locateAccesses } from './accesses';
import {
  addressAfter,
  type Block,
  contextAfter,
  isUnconditional,
  likelyTarget,
  type Plan,
  type Planned,
  staticValue,
} from './plan';
import { packEntry } from './switchboard';
import { Values } from './values';

/** The function's parameters. */
const [BLOCK, BUDGET, JUMP_CURSOR] = [0, 1, 2];

/** Where in the table of entries an address belongs, in bytes; `lookUpEntry` computes the same. */
export const entryOffset = (address: number, context: number): number =>
  (((address >>> 1) ^ (context << 5)) & (ENTRY_COUNT - 1)) * ENTRY_BYTES;

class RegionWriter {
  private readonly out = new FunctionWriter();
  private readonly values: Values;
  private readonly pc = this.out.newLocal(32);
  private readonly context = this.out.newLocal(32);
  private readonly scratch = this.out.newLocal(32);
  /** With `pc` and `context` set: hands that instruction to the evaluator. */
  private readonly toEvaluator = this.out.open(Wasm.Block);
  private readonly dispatch = this.out.open(Wasm.Loop);
  /** With `pc` and `context` set: goes on in whatever region has that address. */
  private readonly toAnywhere = this.out.open(Wasm.Block);
  private readonly blockLabels: Label[] = [];
  private current = 0;
  /** Cycles since the start of the block, which are taken off the budget where it is left. */
  private elapsed = 0;

  constructor(
    private readonly layout: Layout,
    private readonly plan: Plan,
    private readonly index: number,
  ) {
    this.values = new Values(this.out, layout.state);
  }

  write(): Uint8Array {
    const { out, plan } = this;
    for (let index = plan.blocks.length - 1; index >= 0; index--) this.blockLabels[index] = out.open(Wasm.Block);
    out.get(BLOCK).branchTable(this.blockLabels);
    plan.blocks.forEach((block, index) => {
      out.close();
      this.current = index;
      this.writeBlock(block);
    });
    out.close();
    this.lookUpEntry();
    this.leave(0);
    out.close().close();
    this.leave(1);
    return out.toModule('function');
  }

  private writeBlock(block: Block): void {
    const { out, values } = this;
    const loops = block.some(({ step, program }) =>
      program.exits.some((exit) => this.blockOf(exit, step) === this.current),
    );
    if (loops) this.blockLabels[this.current] = out.open(Wasm.Loop);
    values.startBlock();
    this.elapsed = 0;

    // The evaluator takes over near the end of the budget, so that events fall between the same instructions.
    const stalls = ({ program }: Planned): number => program.stalls.reduce((sum, { most }) => sum + most, 0);
    const beforeLast = block.slice(0, -1).reduce((sum, each) => sum + each.step.instruction.cycles + stalls(each), 0);
    out.get(BUDGET).constant(beforeLast).emit(Wasm.LeS).hint(false).open(Wasm.If);
    this.handToEvaluator(block[0].step);
    out.close();

    const lastWrites = new Map<Slot, Planned>();
    for (const planned of block) for (const slot of planned.program.writes.keys()) lastWrites.set(slot, planned);
    for (const planned of block) this.writeInstruction(planned, (slot) => lastWrites.get(slot) !== planned);

    const { step, program } = block[block.length - 1];
    if (!program.exits.some(isUnconditional)) {
      this.spend(this.elapsed);
      this.goTo(addressAfter(step), step.instruction.nextContext);
    }
    if (loops) out.close();
  }

  private writeInstruction({ step, program }: Planned, isWrittenLater: (slot: Slot) => boolean): void {
    const { out, values } = this;
    values.startInstruction(program, step.address);
    const located = this.writeChecks(step, program);
    const clock = program.nodes.find(({ op }) => op === Op.Clock);
    if (clock) {
      out
        .constant(0)
        .access(Wasm.Load, this.layout.control + Control.Deadline)
        .get(BUDGET)
        .apply(Op.Sub);
      out.constant(this.elapsed + step.instruction.cycles).apply(Op.Add);
      values.define(clock);
    }
    program.accesses.forEach(({ size, value }, index) => {
      if (value === undefined) return;
      out.get(located[index].local);
      values.push(value);
      out.access(STORES[size], located[index].offset);
    });
    for (const { cycles } of program.stalls) {
      out.get(BUDGET);
      values.push(cycles);
      out.apply(Op.Sub).set(BUDGET);
    }
    const held = program.exits.map((exit) => ({
      condition: isUnconditional(exit) ? undefined : values.hold(exit.condition),
      target: staticValue(exit.target, step.address) === undefined ? values.hold(exit.target) : undefined,
    }));
    values.commit(program.writes, isWrittenLater);
    for (const [index, exit] of program.exits.entries()) {
      const { condition, target } = held[index];
      if (condition !== undefined) out.get(condition).open(Wasm.If);
      this.writeExit(exit, step, target);
      if (condition === undefined) break;
      out.close();
    }
    this.elapsed += step.instruction.cycles;
  }

  /** Anything out of the ordinary hands the instruction to the evaluator before it has changed anything. */
  private writeChecks(step: Step, program: Program): Located[] {
    const { out, values } = this;
    const { traps, services, accesses } = program;
    if (traps.length + services.length + accesses.length === 0) return [];
    const plain = out.open(Wasm.Block);
    const slow = out.open(Wasm.Block);
    const leaveIf = ({ condition }: Request): void => {
      values.push(condition);
      out.hint(false).branchIf(slow);
    };
    traps.forEach(leaveIf);
    const located = locateAccesses(out, values, this.layout, accesses, slow);
    for (const node of program.nodes) {
      if (node.op !== Op.Load) continue;
      const { local, offset } = located[node.detail];
      out.get(local).access(LOADS[accesses[node.detail].size], offset);
      values.define(node);
    }
    services.forEach(leaveIf);
    out.branch(plain).close();
    this.handToEvaluator(step);
    out.close();
    return located;
  }

  /** `dynamic` is the local that holds the target, where it is not known now. */
  private writeExit(exit: Exit, step: Step, dynamic: number | undefined): void {
    const { out } = this;
    const likely = likelyTarget(exit, step);
    const context = contextAfter(exit, step);
    this.values.saveAll();
    this.spend(this.elapsed + (exit.kind === 'loop' ? step.instruction.cycles : step.instruction.jumpCycles));
    if (exit.kind !== 'loop') this.recordJump(step.address, likely, dynamic);
    if (dynamic !== undefined) {
      out.get(dynamic).set(this.pc).constant(context).set(this.context);
      if (likely === undefined) return void out.branch(this.toAnywhere);
      out.get(dynamic).constant(likely).apply(Op.Ne).hint(false).branchIf(this.toAnywhere);
    }
    if (likely !== undefined) this.goTo(likely, context);
  }

  private recordJump(from: number, to: number | undefined, dynamic: number | undefined): void {
    const { out } = this;
    const ring = this.layout.control + Control.Jumps;
    out
      .get(JUMP_CURSOR)
      .constant(JUMP_RING_BYTES - 1)
      .apply(Op.And);
    if (dynamic === undefined) out.constant64((BigInt(to ?? 0) << 32n) | BigInt(from >>> 0)).access(Wasm.Store64, ring);
    else
      out
        .tee(this.scratch)
        .constant(from)
        .access(Wasm.Store, ring)
        .get(this.scratch)
        .get(dynamic)
        .access(Wasm.Store, ring + 4);
    out.get(JUMP_CURSOR).constant(JUMP_RECORD_BYTES).apply(Op.Add).set(JUMP_CURSOR);
  }

  private blockOf(exit: Exit, step: Step): number | undefined {
    const target = likelyTarget(exit, step);
    return target === undefined ? undefined : this.plan.blockAt(target, contextAfter(exit, step));
  }

  private goTo(address: number, context: number): void {
    const { out } = this;
    const block = this.plan.blockAt(address, context);
    if (block === undefined)
      out.constant(address).set(this.pc).constant(context).set(this.context).branch(this.toAnywhere);
    else if (block >= this.current) out.branch(this.blockLabels[block]);
    else out.constant(block).set(BLOCK).branch(this.dispatch);
  }

  private handToEvaluator(step: Step): void {
    this.values.saveAll();
    this.spend(this.elapsed);
    this.out.constant(step.address).set(this.pc).constant(step.context).set(this.context).branch(this.toEvaluator);
  }

  private spend(cycles: number): void {
    if (cycles !== 0) this.out.get(BUDGET).constant(cycles).apply(Op.Sub).set(BUDGET);
  }

  /** Goes on at the block that the table of entries gives for `pc` and `context`; falls through if it has none. */
  private lookUpEntry(): void {
    const { out, scratch } = this;
    const field = (index: number): FunctionWriter =>
      out.get(scratch).access(Wasm.Load, this.layout.entries + 4 * index);
    const missing = out.open(Wasm.Block);
    out.get(this.pc).constant(1).apply(Op.ShrU).get(this.context).constant(5).apply(Op.Shl).apply(Op.Xor);
    out
      .constant(ENTRY_COUNT - 1)
      .apply(Op.And)
      .constant(ENTRY_BYTES)
      .apply(Op.Mul)
      .set(scratch);
    field(0).get(this.pc).apply(Op.Ne).hint(false).branchIf(missing);
    field(1).get(this.context).constant(-1).apply(Op.Xor).apply(Op.Ne).hint(false).branchIf(missing);
    field(2).constant(packEntry(this.index, 0)).apply(Op.Sub).tee(BLOCK);
    out.constant(this.plan.blocks.length).apply(Op.LtU).branchIf(this.dispatch);
    field(2).get(BUDGET).get(JUMP_CURSOR).emit(Wasm.ReturnCall, 0).close();
  }

  private leave(result: number): void {
    const saved = [
      [Control.Pc, this.pc],
      [Control.Context, this.context],
      [Control.Budget, BUDGET],
      [Control.JumpCursor, JUMP_CURSOR],
    ];
    for (const [field, local] of saved)
      this.out
        .constant(0)
        .get(local)
        .access(Wasm.Store, this.layout.control + field);
    this.out.constant(result).emit(Wasm.Return);
  }
}

export const writeRegion = (layout: Layout, plan: Plan, index: number): Uint8Array =>
  new RegionWriter(layout, plan, index).write();
