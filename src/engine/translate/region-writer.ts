/** Writes a planned region as one WebAssembly function. */
import type { Handover } from '../code-cache';
import { EntryField, findEntry, loadEntry } from '../entries';
import { Op } from '../ir';
import { Control, JUMP_RECORD_BYTES, JUMP_RING_BYTES, type Layout } from '../layout';
import { NOT_TRANSLATED, packEntry } from '../switchboard';
import { type FunctionWriter, type Label, Wasm } from '../wasm';
import { Flow } from './flow';
import { BLOCK, BUDGET, type Held, JUMP_CURSOR, type Locals } from './locals';
import { type Block, contextAfter, type Planned, type Way } from './plan';
import { Slots } from './slots';
import type { TemplateExit } from './template';

const MOST_PEELED = 8;
/** A block does not ask the budget for more than this for an instruction's stalls: it looks again after it. */
const MOST_ALLOWED_STALLS = 8;

const mayStallLong = ({ template }: Planned): boolean => template.mostStalls > MOST_ALLOWED_STALLS;

/** A block that jumps to its own start keeps its slots in locals until it is left. */
interface SelfLoop {
  readonly head: Planned;
  readonly start: Label;
  /** Saves the slots on the way to the evaluator. */
  readonly handover: Label;
}

export class RegionWriter {
  readonly handovers: Handover[] = [];
  private readonly out: FunctionWriter;
  private readonly slots: Slots;
  private readonly flow: Flow;
  /** With the result in BLOCK: returns. */
  private readonly leave: Label;
  private readonly dispatch: Label;
  /** With the locals `target` and `context` set: goes on in whatever region has that address. */
  private readonly toAnywhere: Label;
  private loop: SelfLoop | undefined;
  /** Cycles since the start of the block, which are taken off the budget where it is left. */
  private elapsed = 0;

  constructor(
    private readonly layout: Layout,
    private readonly locals: Locals,
    private readonly blocks: readonly Block[],
    private readonly index: number,
    private readonly stopsAnywhere: boolean,
  ) {
    const out = locals.writer();
    this.out = out;
    this.slots = new Slots(out, layout.state);
    this.flow = new Flow(out, blocks);
    this.leave = out.open(Wasm.Block);
    this.dispatch = out.open(Wasm.Loop);
    this.toAnywhere = out.open(Wasm.Block);
  }

  write(): Uint8Array {
    const { out, locals } = this;
    this.flow.write(this.dispatch, (block) => {
      this.slots.startBlock();
      this.elapsed = 0;
      if (block.some(({ ways }) => ways.some(([way]) => way?.planned === block[0]))) this.writeLoop(block);
      else this.writeBlock(block);
    });
    out.close();
    this.lookUpEntry();
    this.save(Control.Pc, locals.target);
    this.save(Control.Context, locals.context);
    out.constant(NOT_TRANSLATED).set(BLOCK).close().close();
    this.save(Control.Budget, BUDGET);
    this.save(Control.JumpCursor, JUMP_CURSOR);
    return out.get(BLOCK).toModule('function');
  }

  private writeLoop(block: Block): void {
    const { out, slots } = this;
    for (const { template } of block) {
      for (const slot of template.reads) slots.load(slot);
      for (const slot of template.writes) {
        slots.load(slot);
        slots.written(slot, true);
      }
    }
    const handover = out.open(Wasm.Block);
    // The first turn stands alone, so that V8 can drop from the others the checks that it has passed.
    if (block.length <= MOST_PEELED && block[block.length - 1].template.exits.some(({ kind }) => kind === 'loop')) {
      this.loop = { head: block[0], handover, start: out.open(Wasm.Block) };
      this.writeBlock(block);
      out.close();
      this.elapsed = 0;
    }
    this.loop = { head: block[0], handover, start: out.open(Wasm.Loop) };
    this.writeBlock(block);
    this.loop = undefined;
    out.close().close();
    slots.saveAll();
    out.branch(this.leave);
  }

  private writeBlock(block: Block): void {
    const { out } = this;
    const last = block[block.length - 1];
    const lastWrites = new Map<Held, Planned>();
    let beforeLast = 0;
    for (const planned of block) {
      if (!this.loop) for (const slot of planned.template.writes) lastWrites.set(slot, planned);
      if (planned === last) break;
      beforeLast += planned.step.instruction.cycles + (mayStallLong(planned) ? 0 : planned.template.mostStalls);
    }
    let isCovered = false;
    for (const planned of block) {
      if (!isCovered) {
        // The evaluator takes over near the end of the budget, so that events fall between the same instructions.
        out
          .get(BUDGET)
          .constant(this.stopsAnywhere ? this.elapsed : beforeLast)
          .apply(Op.LeS)
          .hint(false)
          .open(Wasm.If);
        this.handOver(planned);
        out.close();
      }
      this.writeInstruction(planned, lastWrites);
      isCovered = !this.stopsAnywhere && !mayStallLong(planned);
    }
    if (last.next === undefined) return;
    this.slots.saveAll();
    this.spend(this.elapsed);
    this.goTo(last.next);
  }

  private writeInstruction(planned: Planned, lastWrites: ReadonlyMap<Held, Planned>): void {
    const { out, slots } = this;
    const { step, template } = planned;
    this.writeInputs(planned);
    if (template.checks) {
      const plain = out.open(Wasm.Block);
      out.open(Wasm.Block);
      out.paste(template.checks).branch(plain).close();
      this.handOver(planned);
      out.close();
    }
    out.paste(template.effects);
    for (const slot of template.writes) slots.written(slot, lastWrites.get(slot) !== planned);
    for (let index = 0; index < template.exits.length; index++) {
      const exit = template.exits[index];
      if (exit.condition !== undefined) out.get(exit.condition).open(Wasm.If);
      this.writeExit(exit, planned, planned.ways[index]);
      if (exit.condition === undefined) break;
      out.close();
    }
    this.elapsed += step.instruction.cycles;
  }

  private writeInputs({ step, template }: Planned): void {
    const { out, locals } = this;
    for (const slot of template.reads) this.slots.load(slot);
    if (template.usesPc) out.constant(step.address).set(locals.pc);
    if (template.usesOperand) out.constant(step.instruction.operand).set(locals.operand);
    if (!template.usesClock) return;
    out
      .constant(0)
      .access(Wasm.Load, this.layout.control + Control.Deadline)
      .get(BUDGET)
      .apply(Op.Sub);
    out.compute(Op.Add, this.elapsed).tee(locals.clocks[0]);
    out.compute(Op.Add, step.instruction.cycles).set(locals.clocks[1]);
  }

  private writeExit(exit: TemplateExit, { step }: Planned, ways: readonly Way[]): void {
    const { out, slots, loop } = this;
    const dynamic = typeof exit.target === 'number' ? exit.target : undefined;
    const staysInLoop = loop !== undefined && ways[0]?.planned === loop.head;
    if (!staysInLoop) slots.saveAll();
    this.spend(this.elapsed + (exit.kind === 'loop' ? step.instruction.cycles : step.instruction.jumpCycles));
    if (exit.kind !== 'loop') this.recordJump(step.address, ways[0]?.address, dynamic);
    for (const way of ways) {
      if (dynamic !== undefined) out.get(dynamic).compute(Op.Eq, way.address).hint(true).open(Wasm.If);
      if (staysInLoop && way === ways[0]) out.branch(loop.start);
      else {
        if (staysInLoop) slots.saveAll();
        this.goTo(way);
      }
      if (dynamic !== undefined) out.close();
    }
    if (dynamic === undefined) return;
    if (staysInLoop) slots.saveAll();
    out.get(dynamic);
    this.goAnywhere(contextAfter(exit, step));
  }

  private recordJump(from: number, to: number | undefined, dynamic: number | undefined): void {
    const { out } = this;
    const { scratch } = this.locals;
    const ring = this.layout.control + Control.Jumps;
    out
      .get(JUMP_CURSOR)
      .compute(Op.And, JUMP_RING_BYTES - 1)
      .tee(scratch)
      .constant(from)
      .access(Wasm.Store, ring);
    if (dynamic === undefined) out.get(scratch).constant(to ?? 0);
    else out.get(scratch).get(dynamic);
    out
      .access(Wasm.Store, ring + 4)
      .get(JUMP_CURSOR)
      .compute(Op.Add, JUMP_RECORD_BYTES)
      .set(JUMP_CURSOR);
  }

  private goTo({ address, context, planned }: Way): void {
    if (planned !== undefined) return void this.flow.goTo(planned.block);
    this.out.constant(address);
    this.goAnywhere(context);
  }

  /** The address is on the stack. */
  private goAnywhere(context: number): void {
    this.out.set(this.locals.target).constant(context).set(this.locals.context).branch(this.toAnywhere);
  }

  /** Where it happened and how many cycles had passed is kept outside the code, which this keeps small. */
  private handOver({ step, template }: Planned): void {
    const { surprises, findsWords } = template;
    const number = this.handovers.push({ step, surprises, findsWords, cycles: this.elapsed }) - 1;
    if (!this.loop) this.slots.saveAll();
    this.out
      .constant(packEntry(this.index, number))
      .set(BLOCK)
      .branch(this.loop?.handover ?? this.leave);
  }

  private spend(cycles: number): void {
    if (cycles !== 0) this.out.get(BUDGET).compute(Op.Sub, cycles).set(BUDGET);
  }

  /** Goes on at the block that the table of entries gives for `target` and `context`; falls through if it has none. */
  private lookUpEntry(): void {
    const { out } = this;
    const { target, context, scratch } = this.locals;
    const lookup = { address: target, context, entry: scratch, offset: this.layout.entries };
    findEntry(out, lookup, out.open(Wasm.Block));
    loadEntry(out, lookup, EntryField.Value).compute(Op.Sub, packEntry(this.index, 0)).tee(BLOCK);
    out.compute(Op.LtU, this.blocks.length).branchIf(this.dispatch);
    loadEntry(out, lookup, EntryField.Value).get(BUDGET).get(JUMP_CURSOR).emit(Wasm.ReturnCall, 0).close();
  }

  private save(field: Control, local: number): void {
    this.out
      .constant(0)
      .get(local)
      .access(Wasm.Store, this.layout.control + field);
  }
}
