/** The snapshots from which a replay can start, kept within a budget. */
import type { MachineSnapshot } from '../../chip/machine';
import { pagesNewIn } from '../../core/memory/page-store';
import { PAGE_SIZE } from '../../engine/page-table';
import type { JournalMark } from './journal';

export interface Checkpoint {
  /** As `Machine.position`. */
  readonly position: number;
  /** The position of its state. It is later only where a debugger made a core run out of turn. */
  readonly end: number;
  /** It holds a debugger's change, which no replay would arrive at. */
  readonly isEdit: boolean;
  readonly state: MachineSnapshot;
  readonly journal: JournalMark;
}

/** Upper estimates: a page with the objects around it, and all of a snapshot but its pages. */
const PAGE_BYTES = PAGE_SIZE + 320;
const STATE_BYTES = 64 << 10;
/** More would make no step back quicker. */
const MOST_CHECKPOINTS = 128;
/** With fewer than this, the oldest part of the history goes, so that the rest stays quick to move in. */
const FEWEST_CHECKPOINTS = 6;

export class Checkpoints {
  /** Oldest first. */
  private list: Checkpoint[] = [];
  /** For each, the memory that it does not share with the one before. */
  private sizes: number[] = [];

  get count(): number {
    return this.list.length;
  }

  get bytes(): number {
    return this.sizes.reduce((sum, size) => sum + size, 0);
  }

  get first(): Checkpoint {
    return this.list[0];
  }

  /** The latest at or before a position, or else the first. */
  at(position: number): Checkpoint {
    return this.list.findLast((each) => each.position <= position) ?? this.first;
  }

  editAfter(position: number): Checkpoint | undefined {
    return this.list.find((each) => each.isEdit && each.position > position);
  }

  add(checkpoint: Checkpoint): void {
    const index = this.list.findLastIndex((each) => each.position <= checkpoint.position) + 1;
    this.list.splice(index, 0, checkpoint);
    this.sizes.splice(index, 0, 0);
    this.measure(index);
    this.measure(index + 1);
  }

  forgetFrom(position: number): void {
    this.list = this.list.filter((each) => each.position < position);
    this.sizes.length = this.list.length;
  }

  /** Removes the one that is least missed from `present`: gaps may grow with their distance. False if too few are left. */
  thin(present: number): boolean {
    const { list } = this;
    let [spare, best, least] = [0, 0, Number.POSITIVE_INFINITY];
    for (let index = 1; index < list.length - 1; index++) {
      if (list[index].isEdit) continue;
      const loss =
        (list[index + 1].position - list[index - 1].position) / (Math.abs(present - list[index].position) + 1);
      if (loss < least) [best, least] = [index, loss];
      spare++;
    }
    if (spare >= FEWEST_CHECKPOINTS) this.remove(best);
    return spare >= FEWEST_CHECKPOINTS;
  }

  get isCrowded(): boolean {
    if (this.list.length <= MOST_CHECKPOINTS) return false;
    return this.list.reduce((count, { isEdit }) => count + +!isEdit, 0) > MOST_CHECKPOINTS;
  }

  /** False if it is the only one. */
  dropOldest(): boolean {
    if (this.list.length < 2) return false;
    this.remove(0);
    return true;
  }

  private remove(index: number): void {
    this.list.splice(index, 1);
    this.sizes.splice(index, 1);
    this.measure(index);
  }

  private measure(index: number): void {
    const { list } = this;
    if (index >= list.length) return;
    this.sizes[index] = STATE_BYTES + PAGE_BYTES * pagesNewIn(list[index].state.memory, list[index - 1]?.state.memory);
  }
}
