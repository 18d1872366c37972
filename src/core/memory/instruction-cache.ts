import type { Builder } from '../../engine/builder';
import type { I32 } from '../../engine/ir';
import { ICPLB_DATA, IMEM_CONTROL } from '../../parts/core-registers';
import { hex } from '../../parts/hex';
import { fieldOf, isSet } from '../../parts/register';
import type { Core } from '../core';
import { CoreService } from '../private-ir';
import { type BusCosts, LINE_BYTES } from '../timing/bus-costs';
import { MonitorEvent } from '../units/monitor-events';
import { CacheTags, HIGH_PRIORITY, lineAddressOf, NO_LINE, VALID } from './cache-tags';
import { byteMaskOf, CachedBytes } from './cached-bytes';
import { ON_CORE_START } from './l1';
import type { Bank } from './memory';
import type { Protection } from './protection';

const WAYS = 4;
const SETS_IN_SUB_BANK = 32;
const SETS = 4 * SETS_IN_SUB_BANK;
const TAG_STALLS_OF_IFLUSH = 3;
const { CPLB_L1_CHBL, CPLB_LRUPRIO } = ICPLB_DATA[0].fields;
const { IMC, ILOC, LRUPRIORST } = IMEM_CONTROL.fields;

const NEWEST_LINES_BYTES = 1024;
/** What a core takes from the arena for this cache. */
export const INSTRUCTION_CACHE_BYTES = NEWEST_LINES_BYTES + CacheTags.bytes(SETS * WAYS);

/**
 * The L1 instruction cache, which runs only with exact timing. Using the newest line of a set changes nothing, so
 * instructions look that up themselves in a table, and call `use` for any other.
 */
export class InstructionCache extends CachedBytes {
  private readonly bank: Bank;
  private readonly newestLines: number;
  /** The addresses of lines that gave the fetcher other code than memory holds. */
  private readonly staleLines = new Set<number>();

  constructor(
    private readonly core: Core,
    private readonly protection: Protection,
  ) {
    super(SETS, WAYS, core.surroundings.memory);
    const own = this.memory.banks.filter(({ kind, core: owner }) => kind === 'l1-code' && owner === core.index);
    this.bank = own.find(({ cacheStart }) => cacheStart !== undefined) as Bank;
    this.newestLines = this.memory.arena.allocate(NEWEST_LINES_BYTES);
  }

  get isOn(): boolean {
    return this.core.exact !== undefined && isSet(this.protection.control.value, IMC);
  }

  setOf(address: number): number {
    return ((address >>> 12) & 3) * SETS_IN_SUB_BANK + ((address >>> 5) % SETS_IN_SUB_BANK);
  }

  lineAt(subBank: number, set: number, way: number): number {
    return (subBank * SETS_IN_SUB_BANK + set) * WAYS + way;
  }

  offsetOf(line: number): number {
    const { offset, start, cacheStart = start } = this.bank;
    const set = line >> 2;
    return offset + cacheStart - start + ((set >> 5) << 12) + ((line & 3) << 10) + (set & 31) * LINE_BYTES;
  }

  caches(address: number): boolean {
    if (!this.isOn || address >= ON_CORE_START) return false;
    return isSet(this.protection.propertiesAt(address), CPLB_L1_CHBL);
  }

  /** Makes an instruction on a cached page call `use` when it has to. */
  addLookUp(ir: Builder, length: number): void {
    const isOther = (address: I32): I32 => {
      const set = ir.or(ir.and(ir.shr(address, 7), 3 << 5), ir.and(ir.shr(address, 5), 31));
      return ir.ne(ir.arenaWord(ir.add(ir.shl(set, 2), this.newestLines)), ir.or(address, LINE_BYTES - 1));
    };
    const condition = ir.or(isOther(ir.pc()), length > 2 ? isOther(ir.add(ir.pc(), length - 2)) : 0);
    // First, so that an IFLUSH of its own line has the last word.
    ir.services.unshift({ condition, code: CoreService.UseCodeLine, first: length, second: 0 });
  }

  /** Follows the instruction, whose own cycle has passed. */
  use(address: number, length: number): void {
    const { engine } = this.core;
    for (const part of length > 2 ? [address, address + length - 2] : [address])
      if (this.caches(part)) engine.spend(this.useLine(part, engine.clock - 1));
  }

  /** How long the instruction at `address` would wait for its lines, if it otherwise ended at `end`. Nothing changes. */
  foresee(address: number, length: number, end: number): number {
    const { fill } = this.tags;
    let now = end - 1;
    for (const part of [address, address + length - 2]) now += this.caches(part) ? this.waitFor(part, now) : 0;
    this.tags.fill = fill;
    return now - (end - 1);
  }

  /** The arena offset of the cache's copy of an address, if it has one. */
  copyOf(address: number): number | undefined {
    const line = this.caches(address) ? this.lineOf(address) : NO_LINE;
    return line === NO_LINE ? undefined : this.offsetOf(line) + (address % LINE_BYTES);
  }

  noteFetch(address: number, length: number): void {
    this.forCachedPieces(address, length, (piece, at, line) => {
      if (!this.differs(line, byteMaskOf(address + at, piece.length)) || this.staleLines.has(this.addressOf(line)))
        return;
      this.staleLines.add(this.addressOf(line));
      this.core.surroundings.warn(
        `Stale code runs from the cache: memory at ${hex(address)} has changed since its line was filled, with no IFLUSH`,
      );
    });
  }

  flush(address: number): void {
    this.core.monitor.count(MonitorEvent.CodeTagStalls, TAG_STALLS_OF_IFLUSH);
    const line = this.lineOf(address);
    if (line !== NO_LINE) this.replace(line, 0);
    if (this.tags.arrivalOf(address) !== undefined) this.tags.fill = { ...this.tags.fill, burst: 0 };
  }

  configured(): void {
    const control = this.protection.control.value;
    if (!isSet(control, IMC)) {
      for (const line of this.tags.validLines()) this.replace(line, 0);
      this.tags.reset();
    } else if (isSet(control, LRUPRIORST))
      for (const line of this.tags.validLines()) this.tags.setTag(line, this.tags.tagOf(line) & ~HIGH_PRIORITY);
  }

  /** For the test registers, which may change a line's tag or its bytes. */
  rewrite(line: number, change: () => void): void {
    const forget = (): void => {
      if (this.tags.tagOf(line) & VALID) this.core.engine.cache.drop(this.addressOf(line), LINE_BYTES);
    };
    forget();
    change();
    forget();
    this.setNewest(line >> 2, 0);
  }

  restored(): void {
    if (!this.core.exact) return;
    this.memory.arena.bytes.fill(0, this.newestLines, this.newestLines + NEWEST_LINES_BYTES);
    const differing = this.tags.validLines().filter((line) => this.differs(line));
    for (const address of [...this.staleLines, ...differing.map((line) => this.addressOf(line))])
      this.core.engine.cache.drop(address, LINE_BYTES);
    this.staleLines.clear();
  }

  /** Starts a fill, unless the line is in the cache or in the fill buffer. */
  private waitFor(address: number, now: number): number {
    const { tags } = this;
    const arrival = tags.arrivalOf(address) ?? (this.lineOf(address) === NO_LINE ? undefined : now);
    const costs = this.core.exact?.costs as BusCosts;
    return Math.max(0, (arrival ?? tags.startFill(address, now, costs.at(address))) - now);
  }

  private useLine(address: number, now: number): number {
    const { tags } = this;
    const set = this.setOf(address);
    const { fill } = tags;
    const stalls = this.waitFor(address, now);
    if (tags.fill !== fill) this.allocate(address, set);
    const line = tags.find(set, address);
    if (line !== NO_LINE) tags.use(line);
    const isComplete = tags.arrivalOf(address) === undefined || now + stalls >= tags.fillEnd;
    this.setNewest(set, line !== NO_LINE && isComplete ? address | (LINE_BYTES - 1) : 0);
    return stalls;
  }

  private allocate(address: number, set: number): void {
    const control = this.protection.control.value;
    const isHigh = isSet(this.protection.propertiesAt(address), CPLB_LRUPRIO) && !isSet(control, LRUPRIORST);
    const line = this.tags.victim(set, fieldOf(control, ILOC), isHigh);
    this.core.monitor.count(MonitorEvent.CodeTagStalls);
    if (line === NO_LINE) return;
    this.replace(line, lineAddressOf(address) | VALID | (isHigh ? HIGH_PRIORITY : 0));
    this.copyIn(line);
  }

  private replace(line: number, tag: number): void {
    const old = this.addressOf(line);
    if (this.tags.tagOf(line) & VALID && this.staleLines.delete(old)) this.core.engine.cache.drop(old, LINE_BYTES);
    this.tags.setTag(line, tag);
    this.setNewest(line >> 2, 0);
  }

  /** An entry is the address of the line's last byte, so that 0 matches nothing. */
  private setNewest(set: number, entry: number): void {
    this.memory.arena.words[(this.newestLines >> 2) + set] = entry;
  }
}
