/** An operation as WebAssembly that works on locals alone, and so can be copied to any place in any region. */
import { type ExitKind, type I32, Op, type Program } from '../ir';
import type { Layout } from '../layout';
import type { Operation } from '../processor';
import { ENCLOSING, type Fragment, type FunctionWriter, LOADS, STORES, Wasm } from '../wasm';
import { type Located, locateAccesses } from './accesses';
import { BUDGET, type Held, type Locals } from './locals';
import { Values } from './values';

/** A target that follows from the instruction alone: so many times its PC and its operand, plus a constant. */
export interface FixedTarget {
  readonly pc: number;
  readonly operand: number;
  readonly constant: number;
}

export interface TemplateExit {
  readonly kind: ExitKind;
  /** The local that holds it; absent if the exit is always taken. */
  readonly condition: number | undefined;
  /** Or the local that holds it. */
  readonly target: FixedTarget | number;
}

export interface Template {
  /** Those that it allows for. */
  readonly surprises: number;
  /** Where a page is closed, its accesses try the table of single words. */
  readonly findsWords: boolean;
  /** As the layout was when it was made. */
  readonly isFlat: boolean;
  /** It always traps or calls the processor model, so only its exits are filled in. */
  readonly needsEvaluator: boolean;
  readonly fallsThrough: boolean;
  readonly exits: readonly TemplateExit[];
  readonly reads: readonly Held[];
  readonly writes: readonly Held[];
  readonly usesPc: boolean;
  readonly usesOperand: boolean;
  readonly usesClock: boolean;
  readonly mostStalls: number;
  /** At anything out of the ordinary they leave the block around them, before the instruction has changed anything. */
  readonly checks: Fragment | undefined;
  readonly effects: Fragment;
}

const isUnconditional = ({ condition }: { readonly condition: I32 }): boolean => typeof condition === 'number';

function fixedTarget(value: I32): FixedTarget | undefined {
  if (typeof value === 'number') return { pc: 0, operand: 0, constant: value };
  if (value.op === Op.Pc) return { pc: 1, operand: 0, constant: 0 };
  if (value.op === Op.Operand) return { pc: 0, operand: 1, constant: 0 };
  if (value.op !== Op.Add) return undefined;
  const [a, b] = [fixedTarget(value.inputs[0] as I32), fixedTarget(value.inputs[1] as I32)];
  return a && b && { pc: a.pc + b.pc, operand: a.operand + b.operand, constant: a.constant + b.constant };
}

function writeChecks(
  out: FunctionWriter,
  values: Values,
  layout: Layout,
  program: Program,
  findsWords: boolean,
): Located[] {
  const { traps, services, accesses, assumptions, nodes } = program;
  const leaveIf = (condition: I32): void => {
    values.push(condition);
    out.hint(false).branchIf(ENCLOSING);
  };
  for (const { condition } of traps) leaveIf(condition);
  const located = locateAccesses(out, values, layout, accesses, findsWords, ENCLOSING);
  for (const node of nodes) {
    if (node.op !== Op.Load) continue;
    const { local, offset } = located[node.detail];
    out.get(local).access(LOADS[accesses[node.detail].size], offset);
    values.define(node);
  }
  for (const { condition } of services) leaveIf(condition);
  for (const { value } of assumptions) leaveIf(value);
  return located;
}

function writeStores(out: FunctionWriter, values: Values, { accesses, stalls }: Program, located: Located[]): void {
  for (let index = 0; index < located.length; index++) {
    const { size, value } = accesses[index];
    if (value === undefined) continue;
    const { local, mirror, offset } = located[index];
    if (mirror === undefined) {
      out.get(local);
      values.push(value);
    } else {
      const held = values.hold(value);
      out.get(mirror).get(held).access(STORES[size], offset).get(local).get(held);
    }
    out.access(STORES[size], offset);
  }
  for (const { cycles } of stalls) {
    out.get(BUDGET);
    values.push(cycles);
    out.apply(Op.Sub).set(BUDGET);
  }
}

function writeUpdates(out: FunctionWriter, values: Values, { updates }: Program): void {
  const held = updates.map(({ offset, keep, set }) => [offset, keep, set].map((value) => values.hold(value)));
  for (const [offset, keep, set] of held)
    out
      .get(offset)
      .get(offset)
      .access(Wasm.Load, 0)
      .get(keep)
      .apply(Op.And)
      .get(set)
      .apply(Op.Or)
      .access(Wasm.Store, 0);
}

/** Past this many, all templates are dropped. */
const MOST_TEMPLATES = 20_000;

export class Templates {
  /** By `findsWords`. */
  private readonly made = [new Map<Operation, Template>(), new Map<Operation, Template>()];
  private readonly out: FunctionWriter;

  constructor(
    private readonly layout: Layout,
    private readonly locals: Locals,
  ) {
    this.out = locals.writer();
  }

  of(operation: Operation, findsWords: boolean): Template {
    const made = this.made[+findsWords];
    const known = made.get(operation);
    if (known?.surprises === operation.surprises && known.isFlat === this.layout.isFlat) return known;
    if (made.size >= MOST_TEMPLATES) made.clear();
    const template = this.make(operation.lift(operation.surprises), operation.surprises, findsWords);
    made.set(operation, template);
    return template;
  }

  private make(program: Program, surprises: number, findsWords: boolean): Template {
    const { out, locals } = this;
    const traps = program.traps.some(isUnconditional);
    const needsEvaluator =
      traps || program.services.some(isUnconditional) || program.nodes.some(({ op }) => op === Op.Query);
    const values = new Values(out, locals, program);
    const located = needsEvaluator ? [] : writeChecks(out, values, this.layout, program, findsWords);
    const checks = out.cut();
    if (!needsEvaluator) writeStores(out, values, program, located);
    const hold = (value: I32): number => (needsEvaluator ? 0 : values.hold(value));
    const exits = program.exits.map((exit) => ({
      kind: exit.kind,
      condition: isUnconditional(exit) ? undefined : hold(exit.condition),
      target: fixedTarget(exit.target) ?? hold(exit.target),
    }));
    const writes: Held[] = [];
    if (!needsEvaluator) {
      program.writes.forEach((value, { offset, bits }) => {
        values.push(value);
        writes.push(locals.slot(offset, bits));
      });
      writeUpdates(out, values, program);
    }
    for (let index = writes.length - 1; index >= 0; index--) out.set(writes[index].local);
    const { reads, usesPc, usesOperand, usesClock } = values;
    return {
      surprises,
      findsWords,
      isFlat: this.layout.isFlat,
      needsEvaluator,
      fallsThrough: !traps && !program.exits.some(isUnconditional),
      exits,
      reads,
      writes,
      usesPc,
      usesOperand,
      usesClock,
      mostStalls: program.stalls.reduce((sum, { most }) => sum + most, 0),
      checks: checks.code.length > 0 ? checks : undefined,
      effects: out.cut(),
    };
  }
}
