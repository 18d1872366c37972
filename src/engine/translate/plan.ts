/** Chooses the code that goes into one region, and cuts it into blocks. */
import type { Step } from '../code-cache';
import type { Template, TemplateExit, Templates } from './template';

const REGION_STEPS = 400;
const BLOCK_STEPS = 40;
/** A jump through a register tries this many targets, before it looks its own up. */
const MOST_GUESSES = 3;

/** A place that control can go on to. */
export interface Way {
  readonly address: number;
  readonly context: number;
  /** Absent if the region does not have it. */
  planned: Planned | undefined;
}

export interface Planned {
  readonly step: Step;
  /** With `step`: those that differ from it only in a context that has no effect on them. */
  readonly twins: Step[];
  readonly template: Template;
  /** For each exit, where it leads or is likely to. */
  readonly ways: Way[][];
  next: Way | undefined;
  /** The number of the block that starts with it, or -1. */
  block: number;
}

/** A straight run of instructions with one way in. Branches that are not taken stay inside it. */
export type Block = readonly Planned[];

export interface Plan {
  readonly blocks: readonly Block[];
  readonly members: readonly Planned[];
}

export interface Source {
  /** Undefined for code that should stay out of the region. */
  stepAt(address: number, context: number): Step | undefined;
  recentTargets(address: number): readonly number[];
  usesSingleWords(address: number): boolean;
  /** As in `Region`. */
  readonly stopsAnywhere: boolean;
}

const addressAfter = (step: Step): number => (step.address + step.instruction.operation.length) | 0;

function likelyTarget({ kind, target }: TemplateExit, { address, instruction }: Step): number | undefined {
  if (kind === 'loop' && instruction.loopTop !== undefined) return instruction.loopTop | 0;
  if (typeof target === 'number') return undefined;
  return (target.pc * address + target.operand * instruction.operand + target.constant) | 0;
}

export const contextAfter = ({ kind }: TemplateExit, { instruction }: Step): number =>
  kind === 'loop' ? instruction.nextContext : instruction.jumpContext;

const behaveAlike = ({ instruction: a }: Step, { instruction: b }: Step): boolean =>
  a.cycles === b.cycles && a.nextContext === b.nextContext && a.jumpContext === b.jumpContext;

class Planner {
  private readonly members: Planned[] = [];
  private readonly byAddress = new Map<number, Planned[]>();
  /** The instructions between members that are left to the evaluator. */
  private readonly obstacles = new Set<Step>();
  private readonly heads = new Set<Planned>();
  private readonly queue: Way[] = [];
  private readonly calls: { readonly routine: number; readonly site: Way }[] = [];

  constructor(
    private readonly source: Source,
    private readonly templates: Templates,
  ) {}

  plan({ address, context }: Step): Plan {
    const { queue } = this;
    queue.push({ address, context, planned: undefined });
    for (const way of queue) this.follow(way);
    this.predictReturns();
    const blocks: Block[] = [];
    for (const head of this.heads) blocks.push(this.cut(head));
    blocks.sort((a, b) => (a[0].step.address >>> 0) - (b[0].step.address >>> 0));
    for (let index = 0; index < blocks.length; index++) blocks[index][0].block = index;
    return { blocks, members: this.members };
  }

  /** Takes in the run of instructions from `first`, and queues where it can jump. */
  private follow(first: Way): void {
    let startsBlock = true;
    for (let way: Way | undefined = first; way !== undefined; ) {
      const isFull = this.members.length + this.obstacles.size >= REGION_STEPS;
      const others = this.byAddress.get(way.address);
      const step: Step | undefined =
        isFull && others === undefined ? undefined : this.source.stepAt(way.address, way.context);
      if (step === undefined) return;
      const known = others?.find((other) => behaveAlike(other.step, step));
      if (known !== undefined) {
        if (!known.twins.includes(step)) known.twins.push(step);
        way.planned = known;
        return void this.heads.add(known);
      }
      if (isFull || this.obstacles.has(step)) return;
      const template = this.templates.of(step.instruction.operation, this.source.usesSingleWords(step.address));
      const planned: Planned = { step, twins: [step], template, ways: [], next: undefined, block: -1 };
      if (template.needsEvaluator) this.obstacles.add(step);
      else {
        way.planned = planned;
        this.members.push(planned);
        this.byAddress.set(step.address, others ? [...others, planned] : [planned]);
        if (startsBlock) this.heads.add(planned);
      }
      startsBlock = template.needsEvaluator;
      for (const exit of template.exits) planned.ways.push(this.waysOf(exit, step));
      way = template.fallsThrough
        ? { address: addressAfter(step), context: step.instruction.nextContext, planned: undefined }
        : undefined;
      planned.next = way;
    }
  }

  private waysOf(exit: TemplateExit, step: Step): Way[] {
    if (exit.kind === 'return') return [];
    const likely = likelyTarget(exit, step);
    // A jump through a pointer mostly goes where it went before.
    const targets = likely === undefined ? this.source.recentTargets(step.address) : [likely];
    const wayTo = (address: number): Way => ({ address, context: contextAfter(exit, step), planned: undefined });
    const ways = targets.map(wayTo);
    this.queue.push(...ways);
    if (exit.kind === 'call') {
      const site = wayTo(addressAfter(step));
      this.queue.push(site);
      for (const target of targets) this.calls.push({ routine: target >>> 0, site });
    }
    return ways.length > MOST_GUESSES ? [] : ways;
  }

  /** A return most likely belongs to the nearest routine before it that the region calls. */
  private predictReturns(): void {
    const calls = this.calls.filter(({ site }) => site.planned);
    for (const { step, template, ways } of calls.length > 0 ? this.members : []) {
      if (template.exits[0]?.kind !== 'return') continue;
      const before = calls.filter(({ routine }) => routine <= step.address >>> 0);
      const nearest = Math.max(...before.map(({ routine }) => routine));
      const sites = before.filter(({ routine }) => routine === nearest).map(({ site }) => site);
      ways[0] = sites.slice(0, MOST_GUESSES);
    }
  }

  private cut(head: Planned): Block {
    const loop = this.straightLoopFrom(head);
    if (loop !== undefined) return loop;
    const block = [head];
    for (let last = head; last.next?.planned !== undefined; block.push(last)) {
      const next = last.next.planned;
      if (block.length >= BLOCK_STEPS || last.template.exits.some(({ kind }) => kind === 'loop')) this.heads.add(next);
      if (this.heads.has(next)) break;
      last = next;
    }
    return block;
  }

  /** A loop with no branch inside stays one block, even where a way from outside joins it. */
  private straightLoopFrom(head: Planned): Block | undefined {
    const block: Planned[] = [];
    for (let last: Planned | undefined = head; last && block.length < BLOCK_STEPS; last = last.next?.planned) {
      block.push(last);
      if (last.ways.length === 0) continue;
      if (!last.ways.some(([way]) => way?.planned === head)) return undefined;
      if (last.next?.planned) this.heads.add(last.next.planned);
      return block;
    }
    return undefined;
  }
}

export const planRegion = (entry: Step, source: Source, templates: Templates): Plan =>
  new Planner(source, templates).plan(entry);
