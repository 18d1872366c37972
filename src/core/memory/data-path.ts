import { PAGE_SIZE } from '../../engine/page-table';
import { FAULTED, INDIRECT } from '../../engine/processor';
import { WORD_BYTES } from '../../engine/word-table';
import { AccessTag } from '../../isa/requests';
import { Excause, HardwareError } from '../../parts/causes';
import { CORE_MMR_START, SYSTEM_MMR_START } from '../../parts/part';
import type { Core } from '../core';
import type { DataAccess } from '../halt';
import type { Cell } from '../mmr-space';
import { DataCache, useOf } from './data-cache';
import { isInL1Of } from './l1';
import type { Bank } from './memory';
import { type Attempt, DATA_SIDE, Protection } from './protection';

const MMR_STALL_CYCLES = 2;
const PIECES = [256, 64, 16];

/** A core's loads and stores where the page table does not serve them. */
export class DataPath {
  readonly protection: Protection;
  readonly cache: DataCache;
  /** Open pages that user mode may not use as they were opened. */
  private readonly privilegedPages = new Set<number>();

  constructor(private readonly core: Core) {
    this.protection = new Protection(core.mmrs, DATA_SIDE, () => {
      this.closePages();
      this.cache.configured();
    });
    this.cache = new DataCache(core, this.protection);
  }

  closePages(): void {
    this.core.engine.layout.reads.closeAll();
    this.core.engine.layout.writes.closeAll();
    this.privilegedPages.clear();
  }

  enterUserMode(): void {
    const { reads, writes } = this.core.engine.layout;
    for (const address of this.privilegedPages) {
      reads.close(address);
      writes.close(address);
    }
    if (this.privilegedPages.size > 0) this.privilegedPages.clear();
  }

  resolve(address: number, size: number, write: boolean, tag: number): number {
    const { core } = this;
    const attempt: Attempt = { address, write, user: core.isUser, dag1: (tag & AccessTag.Dag1) !== 0 };
    const bank = address < SYSTEM_MMR_START ? core.surroundings.memory.bankAt(address) : undefined;
    const hasDefaultCplb = address >= SYSTEM_MMR_START || bank?.kind === 'scratchpad';
    const refusal = this.protection.refusal(attempt, hasDefaultCplb);
    if (refusal === Excause.DataCplbMultiple) return this.fault(refusal, attempt, size);
    if (address & (size - 1)) return this.fault(Excause.DataMisaligned, attempt, size);
    if (address >= SYSTEM_MMR_START && attempt.dag1) return this.fault(Excause.DataProtection, attempt, size);
    if (refusal !== undefined) return this.fault(refusal, attempt, size);
    const place =
      address >= SYSTEM_MMR_START ? this.resolveMmr(attempt, size) : this.resolveMemory(attempt, size, bank, tag);
    if (place !== FAULTED) core.pod.noteAccess(address, size, write, attempt.dag1);
    return place;
  }

  read(address: number, size: number): number {
    const value = this.usableMmr(address, size)?.read(size) ?? 0;
    return size === 4 ? value : value & 0xffff;
  }

  write(address: number, size: number, value: number): void {
    const flash = this.core.surroundings.memory.flashAt(address);
    if (flash) return void flash.write(address, size, value);
    if (address < SYSTEM_MMR_START) return void this.cache.store(address, size, value);
    this.usableMmr(address, size)?.write(size === 4 ? value : value & 0xffff, size);
    if (this.core.exact?.isStale) this.core.engine.interrupt();
  }

  mmrStalls(address: number): number {
    return MMR_STALL_CYCLES + (address < CORE_MMR_START ? (this.core.exact?.costs.systemMmr ?? 0) : 0);
  }

  mmrAt(address: number): Cell | undefined {
    if (address < SYSTEM_MMR_START) return undefined;
    return (address >= CORE_MMR_START ? this.core.mmrs : this.core.surroundings.systemMmrs).at(address);
  }

  private usableMmr(address: number, size: number): Cell | undefined {
    const cell = this.mmrAt(address);
    // A system MMR takes an access of the wrong width despite the error, and programs for real boards rely on that.
    if (!cell || (address >= CORE_MMR_START && !cell.takes(size))) return undefined;
    if (!cell.behaviour)
      this.core.surroundings.warn(`${cell.register.name} is not modelled: it only keeps what is written to it`);
    return cell;
  }

  private resolveMmr(attempt: Attempt, size: number): number {
    if (attempt.user) return this.fault(Excause.DataProtection, attempt, size);
    if (!this.mmrAt(attempt.address)?.takes(size)) {
      if (attempt.address >= CORE_MMR_START) return this.fault(Excause.SupervisorResource, attempt, size, true);
      return this.busError(HardwareError.SystemMmr, attempt, size);
    }
    this.core.state.usesSystem ||= attempt.address < CORE_MMR_START;
    this.core.engine.spend(this.mmrStalls(attempt.address));
    return INDIRECT;
  }

  private resolveMemory(attempt: Attempt, size: number, bank: Bank | undefined, tag: number): number {
    const { core } = this;
    const { address, write } = attempt;
    const { memory } = core.surroundings;
    if (isInL1Of(core.index, address)) {
      if (!bank || bank.kind === 'l1-code' || this.isCache(bank, address)) {
        return this.fault(Excause.DataProtection, attempt, size, true);
      }
    } else if (!bank || bank.core !== undefined) return this.busError(HardwareError.ExternalMemory, attempt, size);
    if (write && bank.kind === 'rom') return this.fault(Excause.DataProtection, attempt, size, true);
    if (bank.kind === 'rom') core.surroundings.warn('The boot ROM is not modelled: it reads as zeros');
    if (bank.core === undefined) memory.onSharedUse?.(bank, address);
    if (write && memory.flashAt(address)) return INDIRECT;
    if (write) memory.spy?.wrote(address, size);
    else memory.spy?.read(core.index, address, size);
    const offset = bank.offset + address - bank.start;
    const isPastCache = this.cache.isOn && bank.core === undefined;
    const place = isPastCache ? this.cache.access(useOf(address, size, write, tag), offset) : offset;
    if (write && place === offset) memory.willWrite(address, offset, size);
    this.open(attempt, offset, isPastCache);
    return place;
  }

  /** Opens the page for the next accesses, or else the plain words around this one. */
  private open(attempt: Attempt, offset: number, isPastCache: boolean): void {
    const { address, write, user } = attempt;
    const table = write ? this.core.engine.layout.writes : this.core.engine.layout.reads;
    if (table.at(address) !== 0 || table.singleWords.has(address)) return;
    const length = this.plainBytesAround(address, write, isPastCache);
    if (length === 0) return;
    const isRefusedToOther = this.protection.refusal({ ...attempt, user: !user }, false) !== undefined;
    // Entering supervisor mode closes no page.
    if (user && isRefusedToOther) return;
    if (length === PAGE_SIZE) table.open(address, offset, isPastCache ? this.cache.open(address, offset, write) : 0);
    else table.openPart(address - (address % length), length, offset - (address % length));
    if (isRefusedToOther) this.privilegedPages.add(address & -PAGE_SIZE);
  }

  /** The size of the largest aligned piece that holds the address and needs no slow path, or 0. */
  private plainBytesAround(address: number, write: boolean, needsPage: boolean): number {
    const { pod, surroundings } = this.core;
    const isPlain = (length: number): boolean => {
      const first = address - (address % length);
      return surroundings.memory.isPlain(first, length, write) && !pod.watchesAny(first, length, write);
    };
    if (isPlain(PAGE_SIZE)) return PAGE_SIZE;
    return !needsPage && isPlain(WORD_BYTES) ? (PIECES.find(isPlain) ?? WORD_BYTES) : 0;
  }

  isCache(bank: Bank, address: number): boolean {
    if (bank.cacheStart === undefined || address < bank.cacheStart) return false;
    return this.cache.banks.slice(0, this.cache.banksInUse).includes(bank);
  }

  private fault(cause: number, attempt: Attempt, size: number, isIllegalAddress = false): number {
    const cplbStatus = this.protection.recordFault(attempt, isIllegalAddress);
    this.core.pod.forgetAccesses();
    this.core.events.exception({ cause, access: accessOf(attempt, size), cplbStatus }, this.core.pc);
    return FAULTED;
  }

  /** The access completes with no effect, and the error arrives as an interrupt. */
  private busError(cause: number, attempt: Attempt, size: number): number {
    const event = {
      type: 'hardware-error',
      cause: this.core.model.addressError ?? cause,
      access: accessOf(attempt, size),
    } as const;
    if (this.core.events.hardwareError(event, this.core.pc)) return INDIRECT;
    this.core.pod.forgetAccesses();
    return FAULTED;
  }
}

function accessOf({ address, write }: Attempt, size: number): DataAccess {
  return { kind: write ? 'write' : 'read', address, size };
}
