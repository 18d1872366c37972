/** Deeper calls are counted with the routine at this depth, which keeps recursion from growing the tree for ever. */
const DEEPEST = 128;
const MOST_FRAMES = 1 << 16;

/** A routine, as reached by one chain of calls. */
export class CallNode {
  readonly children = new Map<string, CallNode>();
  /** Its own cycles, by the address of the instruction. */
  readonly cyclesAt = new Map<number, number>();
  cycles = 0;

  constructor(
    readonly name: string,
    readonly depth: number,
  ) {}

  child(name: string): CallNode {
    if (this.depth >= DEEPEST) return this;
    const child = this.children.get(name) ?? new CallNode(name, this.depth + 1);
    this.children.set(name, child);
    return child;
  }
}

interface Frame {
  readonly caller: CallNode;
  /** Undefined for an event's handler. */
  readonly returnAddress: number | undefined;
}

/** Follows calls and returns. A jump into another routine, as a tail call is, takes the place of the one that made it. */
export class CallTree {
  readonly root = new CallNode('(root)', 0);
  private readonly frames: Frame[] = [];
  private current: CallNode | undefined;

  spend(routine: string, address: number, cycles: number): void {
    if (this.current?.name !== routine) this.current = (this.frames.at(-1)?.caller ?? this.root).child(routine);
    this.current.cycles += cycles;
    this.current.cyclesAt.set(address, (this.current.cyclesAt.get(address) ?? 0) + cycles);
  }

  call(returnAddress: number): void {
    this.push({ caller: this.current ?? this.root, returnAddress });
  }

  /** A return may skip frames, as `longjmp` makes it do. */
  return(to: number): void {
    this.popTo(this.frames.findLastIndex(({ returnAddress }) => returnAddress === to));
  }

  enterEvent(name: string): void {
    this.push({ caller: this.root.child(name), returnAddress: undefined });
  }

  leaveEvent(): void {
    this.popTo(this.frames.findLastIndex(({ returnAddress }) => returnAddress === undefined));
  }

  private push(frame: Frame): void {
    if (this.frames.push(frame) > MOST_FRAMES) this.frames.splice(0, MOST_FRAMES / 2);
    this.current = undefined;
  }

  private popTo(index: number): void {
    if (index >= 0) this.frames.length = index;
    this.current = undefined;
  }
}
