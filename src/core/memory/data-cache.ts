import { Builder } from '../../engine/builder';
import { PAGE_SIZE } from '../../engine/page-table';
import { INDIRECT } from '../../engine/processor';
import { AccessTag } from '../../isa/requests';
import { DCPLB_DATA, DMEM_CONTROL } from '../../parts/core-registers';
import { hex } from '../../parts/hex';
import { fieldOf, isSet } from '../../parts/register';
import type { Core } from '../core';
import { WRITES_DONE } from '../private-ir';
import { posted, uncachedRead } from '../timing/access-stalls';
import { type BusCosts, LINE_BYTES } from '../timing/bus-costs';
import type { StallCause } from '../timing/stall';
import { MonitorEvent } from '../units/monitor-events';
import { CacheShortcut, PageNote, SETS_IN_SUB_BANK, shortcutBytes } from './cache-shortcut';
import { CacheTags, DIRTY, lineAddressOf, NO_LINE, VALID } from './cache-tags';
import { byteMaskOf, CachedBytes } from './cached-bytes';
import type { Bank } from './memory';
import type { Protection } from './protection';

const WAYS = 2;
const SETS_IN_BANK = 4 * SETS_IN_SUB_BANK;
const SETS = 2 * SETS_IN_BANK;
/** What a core takes from the arena for this cache. */
export const DATA_CACHE_BYTES = CacheTags.bytes(SETS * WAYS) + shortcutBytes(SETS * WAYS);
/** A store or a PREFETCH that misses does not wait for its line. */
const BACKGROUND_MISS_STALLS = 4;
const { CPLB_L1_CHBL, CPLB_WT, CPLB_L1_AOW } = DCPLB_DATA[0].fields;
const { DMC, DCBS } = DMEM_CONTROL.fields;

export interface Use {
  readonly address: number;
  readonly size: number;
  readonly kind: 'read' | 'write' | 'prefetch';
  /** TESTSET goes past the cache. */
  readonly isAtomic?: boolean;
  readonly dag1?: boolean;
}

export const useOf = (address: number, size: number, write: boolean, tag: number): Use => ({
  address,
  size,
  kind: write ? 'write' : 'read',
  isAtomic: (tag & AccessTag.Atomic) !== 0,
  dag1: (tag & AccessTag.Dag1) !== 0,
});

/** What an access does to the tags and the clock, before any byte has moved. */
export interface Plan {
  readonly line: number;
  /** If the access fills the line: the tag that it had, and the bytes of it that the core had written. */
  readonly replaced?: number;
  readonly written?: number;
  readonly stalls: readonly { readonly cause: StallCause; readonly cycles: number }[];
}

const NO_STALLS: Plan['stalls'] = [];

/** The L1 data cache. It runs only with exact timing, and then every access outside L1 passes through it. */
export class DataCache extends CachedBytes {
  /** Bank A, and bank B where the part has one. */
  readonly banks: readonly Bank[];
  readonly shortcut: CacheShortcut;
  /** An access of the same instruction comes at the time when the one before it ended. */
  private previous = { end: -1, set: NO_LINE };
  private readonly told = new Set<string>();
  /** A builder folds constants, so the IR's arithmetic also serves plain numbers. */
  private readonly numbers = new Builder();

  constructor(
    private readonly core: Core,
    private readonly protection: Protection,
  ) {
    super(SETS, WAYS, core.surroundings.memory);
    this.shortcut = new CacheShortcut(this.memory.arena, this.tags);
    this.banks = this.memory.banks.filter(({ kind, core: owner }) => kind === 'l1-data' && owner === core.index);
  }

  /** How many of `banks` have a cache in place of their upper SRAM. */
  get banksInUse(): number {
    return Math.min(Math.max(fieldOf(this.protection.control.value, DMC) - 1, 0), this.banks.length);
  }

  get isOn(): boolean {
    return this.core.exact !== undefined && this.banksInUse > 0;
  }

  setOf(address: number): number {
    const selector = (address >>> (isSet(this.protection.control.value, DCBS) ? 23 : 14)) & 1;
    const bank = this.banksInUse === 2 ? selector ^ this.core.model.firstCacheBank : 0;
    return bank * SETS_IN_BANK + ((address >>> 12) & 3) * SETS_IN_SUB_BANK + ((address >>> 5) % SETS_IN_SUB_BANK);
  }

  lineAt(bank: number, subBank: number, set: number, way: number): number {
    return (bank * SETS_IN_BANK + subBank * SETS_IN_SUB_BANK + set) * WAYS + way;
  }

  offsetOf(line: number): number {
    const set = line >> 1;
    const { offset, start, cacheStart = start } = this.banks[this.bankOf(line)];
    const subBank = Math.floor((set % SETS_IN_BANK) / SETS_IN_SUB_BANK);
    return offset + cacheStart - start + (subBank << 12) + ((line & 1) << 11) + (set % SETS_IN_SUB_BANK) * LINE_BYTES;
  }

  caches(address: number): boolean {
    return this.isOn && isSet(this.protection.propertiesAt(address), CPLB_L1_CHBL);
  }

  /** A bank that is SRAM again has lost its lines. */
  configured(): void {
    for (const line of this.tags.validLines()) {
      if (this.bankOf(line) < this.banksInUse) continue;
      if (this.tags.tagOf(line) & DIRTY)
        this.tell(`the data cache is turned off, and its unflushed line at ${hex(this.addressOf(line))} is lost`);
      this.tags.setTag(line, 0);
    }
  }

  restored(): void {
    this.previous = { end: -1, set: NO_LINE };
    this.told.clear();
  }

  /** Returns where the access goes in the arena, or `INDIRECT` for a store that `store` has to finish. */
  access(use: Use, offsetInMemory: number): number {
    const { address, size, kind } = use;
    const { line, replaced, written = 0, stalls } = this.plan(use, this.core.engine.clock);
    for (const { cycles } of stalls) this.core.engine.spend(cycles);
    if (line === NO_LINE) return offsetInMemory;
    if (replaced !== undefined) {
      if (replaced & DIRTY) this.copyOut(line, lineAddressOf(replaced), written);
      this.copyIn(line);
      this.shortcut.noteTime(this.core.engine.clock);
      this.core.monitor.count(MonitorEvent.FillsOfA + this.bankOf(line));
    } else if (kind === 'read' && this.differs(line, byteMaskOf(address, size) & ~this.tags.written[line])) {
      this.tell(`stale data is read from the cache: memory at ${hex(address)} has changed since its line was filled`);
    }
    return kind === 'write' ? INDIRECT : this.offsetOf(line) + (address % LINE_BYTES);
  }

  /** Readies a page outside L1 for the shortcut, and returns its notes. */
  open(address: number, offsetInMemory: number, write: boolean): number {
    const { pages } = this.memory;
    const properties = this.protection.propertiesAt(address);
    const posts = write && (isSet(properties, CPLB_WT) || !isSet(properties, CPLB_L1_CHBL));
    const notes = PageNote.Outside | (posts ? PageNote.Posts : 0);
    if (posts) pages.noteWrite(offsetInMemory, 1);
    if (!isSet(properties, CPLB_L1_CHBL)) return notes;
    const [first, last] = [this.setOf(address & -PAGE_SIZE), this.setOf(address | (PAGE_SIZE - 1))];
    for (let line = first * WAYS; line < (last + 1) * WAYS; line++) this.shortcut.places[line] = this.offsetOf(line);
    for (let way = 0; write && way < WAYS; way++) pages.noteWrite(this.offsetOf(first * WAYS + way), PAGE_SIZE);
    return notes | PageNote.Cached | (!posts || isSet(properties, CPLB_L1_AOW) ? PageNote.Allocates : 0) | first;
  }

  /** Does nothing for an address that is not cached. */
  store(address: number, size: number, value: number): void {
    const line = this.caches(address) ? this.lineOf(address) : NO_LINE;
    if (line === NO_LINE || this.memory.flashAt(address)) return;
    const { arena, pages } = this.memory;
    const offset = this.offsetOf(line) + (address % LINE_BYTES);
    pages.noteWrite(offset, size);
    arena.write(offset, size, value);
    if (isSet(this.protection.propertiesAt(address), CPLB_WT))
      return void this.memory.write(address, arena.bytes.subarray(offset, offset + size));
    this.tags.tags[line] |= DIRTY;
    this.tags.written[line] |= byteMaskOf(address, size);
  }

  prefetch(address: number): void {
    const attempt = { address, user: this.core.isUser, write: false, dag1: false };
    const bank = this.memory.bankAt(address);
    if (bank && bank.core === undefined && this.caches(address) && !this.protection.refusal(attempt, false))
      this.access({ address, size: 1, kind: 'prefetch' }, 0);
    this.previous = { end: -1, set: NO_LINE };
  }

  flush(address: number, invalidates: boolean): void {
    const line = this.isOn ? this.lineOf(address) : NO_LINE;
    if (line === NO_LINE) return;
    if (this.tags.tagOf(line) & DIRTY) {
      this.core.engine.spend(this.post(address, LINE_BYTES, this.core.engine.clock));
      this.copyOut(line, lineAddressOf(address), this.tags.written[line]);
    }
    this.tags.setTag(line, invalidates ? 0 : this.tags.tagOf(line) & ~DIRTY);
  }

  /** DMA goes to memory, whatever the cache holds. */
  dmaReads(address: number, size: number, master: string): void {
    const line = this.isOn ? this.lineOf(address) : NO_LINE;
    if (line === NO_LINE || !this.differs(line, byteMaskOf(address, size) & this.tags.written[line])) return;
    this.once(master, `${master} reads old data at ${hex(address)}: the new data is still in the cache, unflushed`);
  }

  /** The stalls that these accesses of one instruction would have. Nothing changes. */
  foresee(uses: readonly Use[]): Plan['stalls'][] {
    const { engine } = this.core;
    const [state, done, { previous }] = [this.tags.state, engine.get(WRITES_DONE), this];
    let now = engine.clock;
    const stalls = uses.map((use) => {
      const { stalls } = this.plan(use, now);
      now = this.previous.end;
      return stalls;
    });
    this.tags.load(state);
    engine.set(WRITES_DONE, done);
    this.previous = previous;
    return stalls;
  }

  private plan(use: Use, now: number): Plan {
    const properties = use.isAtomic ? 0 : this.protection.propertiesAt(use.address);
    const set = isSet(properties, CPLB_L1_CHBL) ? this.setOf(use.address) : NO_LINE;
    const isSecond = use.dag1 === true && this.previous.end === now;
    const isQuiet =
      set !== NO_LINE && !isSecond && now >= this.tags.fillEnd && (use.kind !== 'write' || !isSet(properties, CPLB_WT));
    const hit = isQuiet ? this.tags.find(set, use.address) : NO_LINE;
    if (hit !== NO_LINE) {
      // Nearly every access ends here.
      this.tags.use(hit);
      this.previous = { end: now, set };
      return { line: hit, stalls: NO_STALLS };
    }
    const plan = set === NO_LINE ? this.planUncached(use, now, isSecond) : this.planCached(use, now, set);
    const subBankOf = (of: number): number => Math.floor(of / SETS_IN_SUB_BANK);
    const collides = isSecond && set !== NO_LINE && subBankOf(set) === subBankOf(this.previous.set);
    const stalls = collides ? [...plan.stalls, { cause: 'collision', cycles: 1 } as const] : plan.stalls;
    this.previous = { end: stalls.reduce((end, { cycles }) => end + cycles, now), set };
    return collides ? { ...plan, stalls } : plan;
  }

  private planUncached({ address, size, kind }: Use, now: number, isSecond: boolean): Plan {
    if (kind === 'write')
      return { line: NO_LINE, stalls: [{ cause: 'write-buffer', cycles: this.post(address, size, now) }] };
    return {
      line: NO_LINE,
      stalls: [{ cause: 'memory', cycles: uncachedRead(this.costs.at(address), size, isSecond) }],
    };
  }

  private planCached({ address, size, kind }: Use, now: number, set: number): Plan {
    const { tags } = this;
    const properties = this.protection.propertiesAt(address);
    const writesThrough = kind === 'write' && isSet(properties, CPLB_WT);
    let line = tags.find(set, address);
    let replaced: number | undefined;
    let written: number | undefined;
    let waits = kind === 'read' ? Math.max(0, (tags.arrivalOf(address) ?? now) - now - 1) : 0;
    let posts = writesThrough ? this.post(address, size, now) : 0;
    if (line === NO_LINE && (!writesThrough || isSet(properties, CPLB_L1_AOW))) {
      line = tags.victim(set);
      replaced = tags.tagOf(line);
      if (replaced & DIRTY) posts += this.post(replaced >>> 0, LINE_BYTES, now + posts);
      written = tags.written[line];
      tags.setTag(line, lineAddressOf(address) | VALID);
      const busy = tags.fillEnd - now;
      const arrival = tags.startFill(address, now, this.costs.at(address));
      waits = kind === 'read' ? arrival - now - 1 : Math.max(BACKGROUND_MISS_STALLS, busy);
    }
    if (line !== NO_LINE) tags.use(line);
    return {
      line,
      replaced,
      written,
      stalls: [
        { cause: 'fill', cycles: waits },
        { cause: 'write-buffer', cycles: posts },
      ],
    };
  }

  /** Puts a write into the write buffer, and returns how long the core waits for room there. */
  private post(address: number, bytes: number, now: number): number {
    const { engine } = this.core;
    const memory = this.costs.at(address);
    const cycles = memory.write(bytes);
    const post = { cycles, room: memory.bufferedWrites * cycles, longest: this.costs.longestBacklog };
    const { done, waits } = posted(this.numbers, engine.get(WRITES_DONE), now, post);
    engine.set(WRITES_DONE, done as number);
    return waits as number;
  }

  private copyOut(line: number, address: number, written: number): void {
    const { memory } = this;
    if (this.differs(line, ~written, address))
      this.tell(`the cache line at ${hex(address)} is written back over newer data in memory`);
    const offset = memory.offsetOf(address);
    if (offset !== undefined) {
      memory.willWrite(address, offset, LINE_BYTES);
      memory.arena.copyWords(offset, this.offsetOf(line), LINE_BYTES);
    }
    this.core.monitor.count(MonitorEvent.VictimsOfA + this.bankOf(line));
  }

  private get costs(): BusCosts {
    return this.core.exact?.costs as BusCosts;
  }

  private bankOf(line: number): number {
    return Math.floor(line / (SETS_IN_BANK * WAYS));
  }

  /** Once for each instruction, however many addresses it goes on to touch. */
  private tell(clause: string): void {
    const place = hex(this.core.pc);
    this.once(place, `At ${place} ${clause}`);
  }

  private once(key: string, message: string): void {
    if (this.told.has(key)) return;
    this.told.add(key);
    this.core.surroundings.warn(message);
  }
}
