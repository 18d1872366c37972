import { LINE_BYTES } from '../timing/bus-costs';
import { CacheTags, lineAddressOf, NO_LINE } from './cache-tags';
import type { Memory } from './memory';

/** A cache whose lines hold their bytes where the chip has them: in the L1 bank that has become the cache. */
export abstract class CachedBytes {
  readonly tags: CacheTags;

  constructor(
    sets: number,
    ways: number,
    protected readonly memory: Memory,
  ) {
    this.tags = new CacheTags(memory.arena, sets, ways);
    memory.caches.push(this);
  }

  /** Whether a line may hold anything. */
  abstract get isOn(): boolean;

  abstract setOf(address: number): number;

  /** The arena offset of a line's bytes. */
  abstract offsetOf(line: number): number;

  lineOf(address: number): number {
    return this.tags.find(this.setOf(address), address);
  }

  addressOf(line: number): number {
    return lineAddressOf(this.tags.tagOf(line));
  }

  /** Calls `visit` with each cached piece of a range: its arena offset, where it starts in the range, its line. */
  forCachedPieces(address: number, length: number, visit: (piece: Uint8Array, at: number, line: number) => void): void {
    if (!this.isOn) return;
    for (let at = 0; at < length; ) {
      const skipped = (address + at) % LINE_BYTES;
      const size = Math.min(LINE_BYTES - skipped, length - at);
      const line = this.lineOf(address + at);
      const offset = line === NO_LINE ? 0 : this.offsetOf(line) + skipped;
      if (offset) visit(this.memory.arena.bytes.subarray(offset, offset + size), at, line);
      at += size;
    }
  }

  /** Whether any of the bytes that `mask` picks from a line differs from memory. */
  differs(line: number, mask = -1, address = this.addressOf(line)): boolean {
    if (mask === 0) return false;
    const { bytes } = this.memory.arena;
    const own = this.offsetOf(line);
    const source = this.memory.offsetOf(address);
    for (let rest = source === undefined ? 0 : mask; rest !== 0; rest &= rest - 1) {
      const index = 31 - Math.clz32(rest & -rest);
      if (bytes[own + index] !== bytes[(source as number) + index]) return true;
    }
    return false;
  }

  protected copyIn(line: number): void {
    const source = this.memory.offsetOf(this.addressOf(line));
    if (source === undefined) return;
    const own = this.offsetOf(line);
    this.memory.pages.noteWrite(own, LINE_BYTES);
    this.memory.arena.copyWords(own, source, LINE_BYTES);
  }
}

/** The bits of a line's byte mask that an access covers. */
export const byteMaskOf = (address: number, size: number): number =>
  (-1 >>> (LINE_BYTES - size)) << (address % LINE_BYTES);
