/**
 * Lays a region's blocks out as nested WebAssembly loops. Each loop starts by going to the block that BLOCK names, so
 * any block can be reached from anywhere; a jump forwards, or to the top of a loop, needs no table.
 */
import { Op } from '../ir';
import { type FunctionWriter, type Label, Wasm } from '../wasm';
import { BLOCK } from './locals';
import type { Block } from './plan';

interface Nest {
  readonly first: number;
  readonly last: number;
  readonly start: Label;
  /** By block, less `first`: the label that ends where that block starts, or the inner loop that has it. */
  readonly labels: readonly Label[];
}

/** By a loop's first block, its last. Loops that overlap are widened until they nest. */
function findLoops(blocks: readonly Block[]): Map<number, number> {
  const loops = new Map<number, number>();
  blocks.forEach((block, index) => {
    for (const { template, ways } of block) {
      for (let exit = 0; exit < ways.length; exit++) {
        const { kind } = template.exits[exit];
        const top = ways[exit][0]?.planned?.block ?? index;
        if (top < index && (kind === 'jump' || kind === 'loop')) loops.set(top, index);
      }
    }
  });
  for (const first of [...loops.keys()].sort((a, b) => b - a)) {
    let last = loops.get(first) ?? first;
    for (let inner = first + 1; inner <= last; inner++) last = Math.max(last, loops.get(inner) ?? 0);
    loops.set(first, last);
  }
  return loops;
}

export class Flow {
  private readonly loops: Map<number, number>;
  /** Outermost first. */
  private readonly nests: Nest[] = [];
  private current = 0;

  constructor(
    private readonly out: FunctionWriter,
    private readonly blocks: readonly Block[],
  ) {
    this.loops = findLoops(blocks);
  }

  /** `dispatch` is the open loop around all blocks. No block may fall off its end. */
  write(dispatch: Label, writeBlock: (block: Block) => void): void {
    this.writeNest(0, this.blocks.length - 1, dispatch, writeBlock);
  }

  goTo(block: number): void {
    const { out, nests } = this;
    const { first, start, labels } = nests.findLast((nest) => nest.first <= block && block <= nest.last) ?? nests[0];
    out
      .constant(block)
      .set(BLOCK)
      .branch(block > this.current ? labels[block - first] : start);
  }

  private writeNest(first: number, last: number, start: Label, writeBlock: (block: Block) => void): void {
    const { out } = this;
    const isOutermost = this.nests.length === 0;
    const parts: { first: number; last: number }[] = [];
    for (let block = first; block <= last; block = parts[parts.length - 1].last + 1)
      parts.push({ first: block, last: block === first && !isOutermost ? block : (this.loops.get(block) ?? block) });
    const labels = new Array<Label>(last - first + 1);
    for (const part of parts.toReversed()) labels.fill(out.open(Wasm.Block), part.first - first, part.last - first + 1);
    if (!isOutermost) out.get(BLOCK).compute(Op.Eq, first).hint(true).branchIf(labels[0]);
    const starts = parts.map((part) => part.first);
    out.choose(BLOCK, starts, (index) => out.branch(labels[starts[index] - first]));
    this.nests.push({ first, last, start, labels });
    for (const part of parts) {
      out.close();
      this.current = part.first;
      if (part.last === part.first) writeBlock(this.blocks[part.first]);
      else {
        this.writeNest(part.first, part.last, out.open(Wasm.Loop), writeBlock);
        out.close();
      }
    }
    this.nests.pop();
  }
}
