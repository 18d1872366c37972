import type { Arena } from './arena';
import type { Builder } from './builder';
import type { I32 } from './ir';
import { WordTable } from './word-table';

/** Pages are as small as the smallest unit of protection, which also keeps the slow path away from neighbours. */
export const PAGE_BITS = 10;
export const PAGE_SIZE = 1 << PAGE_BITS;
/** Low bits of an entry, for the processor's own use. Only an access with a `Route` can pass an entry that has any. */
export const PAGE_NOTES = PAGE_SIZE - 1;
const TABLE_BYTES = 4 * 2 ** (32 - PAGE_BITS);

/**
 * For each page, what to add to an address to get its offset in the arena; 0 sends the access to the slow path.
 * The slow path fills it, so emptying it is always safe.
 */
export class PageTable {
  static readonly BYTES = TABLE_BYTES + WordTable.BYTES;
  readonly offset: number;
  readonly singleWords: WordTable;
  /** No page or word was ever opened at any distance but the arena's usual one. */
  isFlat = true;
  private readonly words: Int32Array;
  private readonly filled = new Set<number>();
  /** The numbers of the pages that may have single words open. */
  private readonly partlyOpen = new Set<number>();

  constructor(private readonly arena: Arena) {
    this.offset = arena.allocate(TABLE_BYTES);
    this.singleWords = new WordTable(arena);
    this.words = arena.words;
  }

  get openPages(): number {
    return this.filled.size;
  }

  /** Where an address's entry is in the arena. */
  entryOf(ir: Builder, address: I32): I32 {
    return ir.add(ir.shl(ir.shr(address, PAGE_BITS), 2), this.offset);
  }

  at(address: number): number {
    return this.words[this.indexOf(address)];
  }

  open(address: number, arenaOffset: number, notes = 0): void {
    const index = this.indexOf(address);
    this.words[index] = (arenaOffset - address) | notes;
    this.filled.add(index);
    this.noteDistance(arenaOffset - address);
  }

  /** For whole words within a page. */
  openPart(first: number, length: number, arenaOffset: number): void {
    this.singleWords.open(first, length, arenaOffset - first);
    this.partlyOpen.add(first >>> PAGE_BITS);
    this.noteDistance(arenaOffset - first);
  }

  close(address: number): void {
    this.closeParts(address >>> PAGE_BITS);
    const index = this.indexOf(address);
    if (this.filled.delete(index)) this.words[index] = 0;
  }

  closeAll(): void {
    for (const index of this.filled) this.words[index] = 0;
    this.filled.clear();
    for (const page of this.partlyOpen) this.closeParts(page);
  }

  private noteDistance(distance: number): void {
    if ((distance | 0) !== this.arena.usualDistance) this.isFlat = false;
  }

  private closeParts(page: number): void {
    if (this.partlyOpen.delete(page)) this.singleWords.close(page * PAGE_SIZE, PAGE_SIZE);
  }

  private indexOf(address: number): number {
    return (this.offset >> 2) + (address >>> PAGE_BITS);
  }
}
