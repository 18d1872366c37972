import type { Arena } from '../../engine/arena';
import { FETCH_BYTES } from '../../engine/scoreboard';
import { LINE_BYTES, type MemoryCosts } from '../timing/bus-costs';

/** A tag holds the line's address, and these flags in its low bits. */
export const VALID = 1;
export const DIRTY = 2;
export const HIGH_PRIORITY = 8;
/** The bits of a tag that a lookup compares. */
export const KEY_BITS = -LINE_BYTES | VALID;

export const NO_LINE = -1;
export const WORDS_IN_LINE = LINE_BYTES / FETCH_BYTES;

export const lineAddressOf = (address: number): number => (address & -LINE_BYTES) >>> 0;

/** The address that a fill began with, when those 64 bits arrive, and the time for each 64 more. */
export interface Fill {
  readonly address: number;
  readonly first: number;
  readonly burst: number;
}

/** The lists go by line, which is set times ways plus way. They stay empty until a line is used. */
interface TagState {
  readonly tags: readonly number[];
  /** Greater is later, within a set; 0 is never. */
  readonly lastUses: readonly number[];
  readonly written: readonly number[];
  readonly fill: Fill;
}

const AT_RESET: TagState = {
  tags: [],
  lastUses: [],
  written: [],
  fill: { address: 0, first: Number.MIN_SAFE_INTEGER, burst: 0 },
};

/** A cache's tags, its replacement policy and its line fill buffer. The tables are in the arena, for translated code. */
export class CacheTags {
  readonly tags: Int32Array;
  /** One bit for each byte that the core has written since the line was last the same as memory. */
  readonly written: Int32Array;
  /** From `ways - 1` for the newest line of a set, down to 0. */
  readonly ranks: Int32Array;
  /** The latest one. */
  fill = AT_RESET.fill;
  private isUsed = false;

  static bytes(lines: number): number {
    return 3 * Int32Array.BYTES_PER_ELEMENT * lines;
  }

  constructor(
    arena: Arena,
    sets: number,
    readonly ways: number,
  ) {
    [this.tags, this.written, this.ranks] = [0, 1, 2].map(() => arena.allocateWords(sets * ways));
  }

  get state(): TagState {
    const { tags, ranks, written, fill } = this;
    return this.isUsed ? { tags: [...tags], lastUses: [...ranks], written: [...written], fill } : { ...AT_RESET, fill };
  }

  /** When the latest fill is complete. */
  get fillEnd(): number {
    const { first, burst } = this.fill;
    return first + burst * (WORDS_IN_LINE - 1);
  }

  load({ tags, lastUses, written, fill }: TagState): void {
    this.fill = fill;
    if (!this.isUsed && tags.length === 0) return;
    this.isUsed = tags.length > 0;
    for (let line = 0; line < this.tags.length; line++) {
      const first = line - (line % this.ways);
      let rank = this.ways - 1;
      for (let other = first; other < first + this.ways; other++) rank -= +(lastUses[other] > lastUses[line]);
      this.tags[line] = tags[line];
      this.written[line] = written[line];
      this.ranks[line] = lastUses[line] > 0 ? rank : 0;
    }
  }

  reset(): void {
    this.load(AT_RESET);
  }

  tagOf(line: number): number {
    return this.tags[line];
  }

  setTag(line: number, tag: number): void {
    this.isUsed = true;
    this.tags[line] = tag;
    this.written[line] = tag & DIRTY ? -1 : 0;
  }

  validLines(): number[] {
    return this.isUsed ? [...this.tags.keys()].filter((line) => this.tags[line] & VALID) : [];
  }

  find(set: number, address: number): number {
    const wanted = (address & -LINE_BYTES) | VALID;
    for (let line = set * this.ways; line < (set + 1) * this.ways; line++)
      if ((this.tags[line] & KEY_BITS) === wanted) return line;
    return NO_LINE;
  }

  /** A use of the newest line changes nothing, so whoever knows it to be the newest may skip the call. */
  use(line: number): void {
    const { ranks, ways } = this;
    const first = line - (line % ways);
    for (let other = first; other < first + ways; other++) if (ranks[other] > ranks[line]) ranks[other]--;
    ranks[line] = ways - 1;
  }

  /** The first invalid way, else the oldest of low priority, else for a line of high priority the oldest of all. */
  victim(set: number, lockedWays = 0, isHighPriority = false): number {
    let victim = NO_LINE;
    let lowest = 2 * this.ways;
    for (let way = 0; way < this.ways; way++) {
      const line = set * this.ways + way;
      const tag = this.tags[line];
      if (lockedWays & (1 << way)) continue;
      if (!(tag & VALID)) return line;
      if (tag & HIGH_PRIORITY && !isHighPriority) continue;
      const worth = this.ranks[line] + (tag & HIGH_PRIORITY ? this.ways : 0);
      if (worth >= lowest) continue;
      victim = line;
      lowest = worth;
    }
    return victim;
  }

  /** Returns when the bytes at `address` arrive. They come first, and the rest of the line wraps around. */
  startFill(address: number, now: number, memory: MemoryCosts): number {
    const first = Math.max(now + memory.read(FETCH_BYTES), this.fillEnd + memory.burst);
    this.fill = { address, first, burst: memory.burst };
    return first;
  }

  /** When the bytes at `address` arrive, if their line is that of the latest fill. */
  arrivalOf(address: number): number | undefined {
    const { fill } = this;
    if (lineAddressOf(address ^ fill.address) !== 0 || fill.burst === 0) return undefined;
    return fill.first + fill.burst * (((address >>> 3) - (fill.address >>> 3)) & (WORDS_IN_LINE - 1));
  }
}
