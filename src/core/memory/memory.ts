import type { Arena } from '../../engine/arena';
import type { Engine } from '../../engine/engine';
import type { MemoryRegion } from '../../parts/part';
import type { Watch } from '../halt';
import type { CachedBytes } from './cached-bytes';
import { ON_CORE_START } from './l1';
import { type MemoryCopy, PageStore } from './page-store';

export interface Bank extends MemoryRegion {
  /** Where it is in the arena. */
  readonly offset: number;
}

export interface Flash {
  readonly start: number;
  readonly end: number;
  write(address: number, size: number, value: number): void;
}

/** Sees every access of a core to memory, and every write by anyone. */
export interface Spy {
  read(core: number, address: number, size: number): void;
  wrote(address: number, length: number): void;
}

/** L1 and the BF561's L2 lie at most this far below 0, where SDRAM starts, so one piece of the arena holds them all. */
const WINDOW_BELOW_ZERO = 32 << 20;

const isInWindow = ({ start }: MemoryRegion): boolean => (start | 0) <= 0 && (start | 0) >= -WINDOW_BELOW_ZERO;

function windowOf(regions: readonly MemoryRegion[]): { first: number; size: number } {
  const inside = regions.filter(isInWindow);
  const first = Math.min(...inside.map(({ start }) => start | 0));
  return { first, size: Math.max(...inside.map(({ start, size }) => (start | 0) + size)) - first };
}

/** What they take from the arena. */
export const memoryBytes = (regions: readonly MemoryRegion[]): number =>
  regions.reduce((sum, region) => sum + (isInWindow(region) ? 0 : region.size), windowOf(regions).size);

/** The part's RAM and ROM, as all cores and DMA share them. Every write but a page table's passes `willWrite`. */
export class Memory {
  readonly banks: readonly Bank[];
  readonly engines: Engine[] = [];
  readonly caches: CachedBytes[] = [];
  readonly pages: PageStore;
  flash: Flash | undefined;
  /** Hears of each page's first write since the page tables were emptied. */
  beforeWrite: ((offset: number) => void) | undefined;
  /** Hears of at least the first access or fetch in each megabyte outside L1, since `noticeSharedUses`. */
  onSharedUse: ((bank: Bank, address: number) => void) | undefined;
  spy: Spy | undefined;
  private watches: readonly Watch[] = [];

  constructor(
    readonly arena: Arena,
    regions: readonly MemoryRegion[],
  ) {
    const { first, size } = windowOf(regions);
    arena.usualDistance = arena.allocateLast(size) - first;
    this.banks = regions.map((region) => ({
      ...region,
      offset: isInWindow(region) ? arena.usualDistance + (region.start | 0) : arena.allocateLast(region.size),
    }));
    this.pages = new PageStore(arena);
  }

  bankAt(address: number): Bank | undefined {
    for (const bank of this.banks) if (address >= bank.start && address - bank.start < bank.size) return bank;
    return undefined;
  }

  offsetOf(address: number): number | undefined {
    const bank = this.bankAt(address);
    return bank && bank.offset + address - bank.start;
  }

  /** For an arena offset that is in a bank. */
  addressAt(offset: number): number {
    const bank = this.banks.find((each) => offset >= each.offset && offset - each.offset < each.size) as Bank;
    return bank.start + offset - bank.offset;
  }

  /** The bytes themselves, as far as the end of the bank. To change them, call `willWrite` first. */
  view(address: number, length: number): Uint8Array | undefined {
    const bank = this.bankAt(address);
    if (!bank) return undefined;
    const offset = bank.offset + address - bank.start;
    return this.arena.bytes.subarray(offset, Math.min(offset + length, bank.offset + bank.size));
  }

  /** Returns how many bytes fitted before the first address without memory. */
  write(address: number, bytes: Uint8Array): number {
    let done = 0;
    for (
      let view = this.view(address, bytes.length);
      view?.length;
      view = this.view(address + done, bytes.length - done)
    ) {
      this.willWrite(address + done, view.byteOffset, view.length);
      view.set(bytes.subarray(done, done + view.length));
      done += view.length;
    }
    return done;
  }

  /** For a debugger and the host, whose writes a program sees at once: the caches' copies change too. */
  writeEverywhere(address: number, bytes: Uint8Array): number {
    const done = this.write(address, bytes);
    for (const cache of this.caches) {
      cache.forCachedPieces(address, done, (piece, at) => {
        this.pages.noteWrite(piece.byteOffset, piece.length);
        piece.set(bytes.subarray(at, at + piece.length));
      });
    }
    return done;
  }

  /** The flash, if it is at this address. A program's or DMA's write to it is a command, and goes to `write`. */
  flashAt(address: number): Flash | undefined {
    const { flash } = this;
    return flash && address >= flash.start && address < flash.end ? flash : undefined;
  }

  willWrite(address: number, offset: number, length: number): void {
    this.beforeWrite?.(offset);
    this.spy?.wrote(address, length);
    this.pages.noteWrite(offset, length);
    for (const engine of this.engines) engine.overwrite(address, length);
  }

  /** Whether accesses to a page, or to part of one, may bypass the slow path, as far as shared matters go. */
  isPlain(first: number, length: number, write: boolean): boolean {
    if (this.spy || (write && this.engines.some(({ cache }) => cache.holdsCode(first, length)))) return false;
    return this.watchesOn(first, length, write, false).length === 0;
  }

  pageHoldsCode(address: number): void {
    for (const { layout } of this.engines) layout.writes.close(address);
  }

  setWatches(watches: readonly Watch[]): void {
    if (watches.length === 0 && this.watches.length === 0) return;
    this.watches = watches;
    this.closePages();
  }

  setSpy(spy: Spy | undefined): void {
    this.spy = spy;
    this.closePages();
  }

  /** Makes `onSharedUse` hear of each one again. */
  noticeSharedUses(): void {
    this.closePages();
    for (const { layout, cache } of this.engines) {
      layout.code.closeAll();
      cache.dropPagesWhere((address) => address < ON_CORE_START);
    }
  }

  private closePages(): void {
    for (const { layout } of this.engines) {
      layout.reads.closeAll();
      layout.writes.closeAll();
    }
  }

  watchesOn(address: number, length: number, write: boolean, byDma: boolean): readonly Watch[] {
    if (this.watches.length === 0) return this.watches;
    return this.watches.filter(
      (watch) =>
        (write ? watch.write : watch.read) &&
        (byDma || !watch.dmaOnly) &&
        address < watch.address + watch.length &&
        watch.address < address + length,
    );
  }

  save(): MemoryCopy {
    if (!this.pages.areFewWritten) for (const { layout } of this.engines) layout.writes.closeAll();
    return this.pages.save();
  }

  restore(copy: MemoryCopy): void {
    for (const { layout } of this.engines) layout.writes.closeAll();
    this.pages.restore(copy, (offset, bytes) => {
      const address = this.addressAt(offset);
      for (const engine of this.engines.filter(({ cache }) => cache.holdsCode(address))) {
        // Data often shares a page with code, whose translations are worth keeping.
        bytes.forEach((byte, index) => {
          if (this.arena.bytes[offset + index] !== byte) engine.forget(address + index, 1);
        });
      }
    });
  }
}
