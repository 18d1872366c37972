import type { Arena } from '../../engine/arena';
import { PAGE_BITS, PAGE_SIZE } from '../../engine/page-table';

const CHUNK_BITS = 6;
const CHUNK_PAGES = 1 << CHUNK_BITS;
const FEW_PAGES = 48;

/** An absent page holds zeros. */
type Chunk = readonly (Uint8Array | undefined)[];

/** The content of memory at one moment, by chunk of the arena. Copies share all that did not change between them. */
export type MemoryCopy = ReadonlyMap<number, Chunk>;

export function* pagesOf(copy: MemoryCopy): Generator<[offset: number, bytes: Uint8Array]> {
  for (const [number, chunk] of copy) {
    for (const [index, bytes] of chunk.entries())
      if (bytes) yield [((number << CHUNK_BITS) + index) << PAGE_BITS, bytes];
  }
}

/** How many of a copy's pages it does not share with another. */
export function pagesNewIn(copy: MemoryCopy, other: MemoryCopy | undefined): number {
  let count = 0;
  for (const [number, chunk] of copy) {
    const old = other?.get(number);
    for (let index = 0; chunk !== old && index < chunk.length; index++)
      if (chunk[index] && chunk[index] !== old?.[index]) count++;
  }
  return count;
}

export function copyOfPages(pages: Iterable<readonly [number, Uint8Array]>, base: MemoryCopy = new Map()): MemoryCopy {
  const fresh = new Map<number, (Uint8Array | undefined)[]>();
  for (const [offset, bytes] of pages) {
    const number = offset >> (PAGE_BITS + CHUNK_BITS);
    const chunk = fresh.get(number) ?? [...(base.get(number) ?? [])];
    chunk[(offset >> PAGE_BITS) % CHUNK_PAGES] = bytes;
    fresh.set(number, chunk);
  }
  return new Map([...base, ...fresh]);
}

const pageIn = (copy: MemoryCopy, offset: number): Uint8Array | undefined =>
  copy.get(offset >> (PAGE_BITS + CHUNK_BITS))?.[(offset >> PAGE_BITS) % CHUNK_PAGES];

/** Copies memory at the cost of what was written since the last copy. */
export class PageStore {
  private base: MemoryCopy = new Map();
  /** Arena offsets of the pages that may differ from `base`. */
  private readonly written = new Set<number>();

  constructor(private readonly arena: Arena) {}

  /** At most how many bytes the next copy will add. */
  get pendingBytes(): number {
    return this.written.size * PAGE_SIZE;
  }

  noteWrite(offset: number, length: number): void {
    for (let page = offset & -PAGE_SIZE; page < offset + length; page += PAGE_SIZE) this.written.add(page);
  }

  /** So few go on counting as written after a copy: to compare them next time costs less than to close and open them. */
  get areFewWritten(): boolean {
    return this.written.size <= FEW_PAGES;
  }

  save(): MemoryCopy {
    const changed: [number, Uint8Array][] = [];
    const areFew = this.areFewWritten;
    for (const page of this.written) {
      const [bytes, old] = [this.arena.bytes.subarray(page, page + PAGE_SIZE), areFew && pageIn(this.base, page)];
      if (!old || Buffer.compare(bytes, old) !== 0) changed.push([page, bytes.slice()]);
    }
    this.base = copyOfPages(changed, this.base);
    if (!areFew) this.written.clear();
    return this.base;
  }

  /** `willChange` hears of each page first, with the bytes that it is about to get. */
  restore(copy: MemoryCopy, willChange: (offset: number, bytes: Uint8Array) => void): void {
    for (const number of new Set([...copy.keys(), ...this.base.keys()])) {
      const [now, wanted] = [this.base.get(number), copy.get(number)];
      for (let index = 0; now !== wanted && index < CHUNK_PAGES; index++) {
        if (now?.[index] !== wanted?.[index]) this.written.add(((number << CHUNK_BITS) + index) << PAGE_BITS);
      }
    }
    const zeros = new Uint8Array(PAGE_SIZE);
    for (const page of this.written) {
      const bytes = pageIn(copy, page) ?? zeros;
      willChange(page, bytes);
      this.arena.bytes.set(bytes, page);
    }
    this.base = copy;
    this.written.clear();
  }
}
