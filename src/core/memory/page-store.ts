import type { Arena } from '../../engine/arena';
import { PAGE_BITS, PAGE_SIZE } from '../../engine/page-table';

const CHUNK_BITS = 6;
const CHUNK_PAGES = 1 << CHUNK_BITS;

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

/** Copies memory at the cost of what was written since the last copy. */
export class PageStore {
  private base: MemoryCopy = new Map();
  /** Arena offsets of the pages that may differ from `base`. */
  private readonly written = new Set<number>();

  constructor(private readonly arena: Arena) {}

  /** How many bytes the next copy will add. */
  get pendingBytes(): number {
    return this.written.size * PAGE_SIZE;
  }

  noteWrite(offset: number, length: number): void {
    for (let page = offset & -PAGE_SIZE; page < offset + length; page += PAGE_SIZE) this.written.add(page);
  }

  save(): MemoryCopy {
    const pages = [...this.written].map((page) => [page, this.arena.bytes.slice(page, page + PAGE_SIZE)] as const);
    this.base = copyOfPages(pages, this.base);
    this.written.clear();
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
      const bytes = copy.get(page >> (PAGE_BITS + CHUNK_BITS))?.[(page >> PAGE_BITS) % CHUNK_PAGES] ?? zeros;
      willChange(page, bytes);
      this.arena.bytes.set(bytes, page);
    }
    this.base = copy;
    this.written.clear();
  }
}
