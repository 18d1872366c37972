/** What the memories outside the core cost, in core cycles, at one setting of the clocks and the EBIU. */
import { FETCH_BYTES } from '../../engine/scoreboard';
import type { MemoryRegion } from '../../parts/part';
import { fieldOf } from '../../parts/register';
import { asyncBankFields, EBIU } from '../../parts/tables/ebiu';
import { ON_CORE_START } from '../memory/l1';
import type { CoreModel } from '../model';

export const LINE_BYTES = 32;

export interface BusSettings {
  /** Core cycles for each system clock. */
  readonly ratio: number;
  readonly AMGCTL: number;
  readonly AMBCTL0: number;
  readonly AMBCTL1: number;
  readonly SDGCTL: number;
  readonly cachesData: boolean;
}

export interface MemoryCosts {
  readonly name: string;
  readonly start: number;
  /** From the request to the data. */
  read(bytes: number): number;
  /** What a read adds when it follows another of the same instruction. */
  secondRead(bytes: number): number;
  /** How long a write keeps the bus. */
  write(bytes: number): number;
  /** How many writes may be waiting after one is posted, before the core has to. */
  readonly bufferedWrites: number;
  /** For each 64 bits of a line fill after the first. */
  readonly burst: number;
}

const L2_READ_CYCLES = 9;
const L2_BURST_CYCLES = 2;
const L2_WRITE_CYCLES = 4;
const L2_BUFFERED_WRITES = 4;
const EXTERNAL_BUFFERED_WRITES = 2;
/** With a CAS latency of 2, a read takes 9 system clocks for 16 bits and 10 for 32. */
const SDRAM_LEAD_CLOCKS = 6;
const SYSTEM_MMR_CLOCKS = 2;

type Costs = Omit<MemoryCosts, 'name' | 'start'>;

const L2: Costs = {
  read: () => L2_READ_CYCLES,
  secondRead: () => L2_BURST_CYCLES,
  write: (bytes) => L2_WRITE_CYCLES * Math.ceil(bytes / FETCH_BYTES),
  bufferedWrites: L2_BUFFERED_WRITES,
  burst: L2_BURST_CYCLES,
};

const ON_CORE: Costs = { read: () => 1, secondRead: () => 0, write: () => 0, bufferedWrites: 0, burst: 0 };

/** Both functions give system clocks. */
function external(ratio: number, read: (bytes: number) => number, write: (bytes: number) => number): Costs {
  const cycles = (clocks: number): number => Math.max(1, Math.round(clocks * ratio));
  return {
    read: (bytes) => cycles(read(bytes)),
    secondRead: (bytes) => cycles(read(bytes)),
    write: (bytes) => cycles(write(bytes)),
    bufferedWrites: EXTERNAL_BUFFERED_WRITES,
    burst: cycles(read(2 * FETCH_BYTES) - read(FETCH_BYTES)),
  };
}

function sdram({ ratio, SDGCTL }: BusSettings, busBytes: number): Costs {
  const { CL, EBUFE } = EBIU.SDGCTL.fields;
  const lead = SDRAM_LEAD_CLOCKS + fieldOf(SDGCTL, CL) + fieldOf(SDGCTL, EBUFE);
  return external(
    ratio,
    (bytes) => lead + (bytes <= 2 ? 1 : 2 + (bytes - 4) / busBytes),
    (bytes) => Math.ceil(bytes / busBytes),
  );
}

function asyncBank(settings: BusSettings, bank: number, widestBytes: number): Costs {
  const { ST, RAT, WAT, HT } = asyncBankFields(bank);
  const control = bank < 2 ? settings.AMBCTL0 : settings.AMBCTL1;
  const isPacked = (settings.AMGCTL >> (4 + bank)) & 1;
  const beats = (bytes: number): number => Math.ceil(bytes / (isPacked ? 2 : widestBytes));
  const around = (fieldOf(control, ST) || 4) + fieldOf(control, HT);
  return external(
    settings.ratio,
    (bytes) => beats(bytes) * (around + fieldOf(control, RAT)),
    (bytes) => beats(bytes) * (around + fieldOf(control, WAT)),
  );
}

/** Spelt out, so that all have one shape for V8. */
function named(name: string, start: number, { read, secondRead, write, bufferedWrites, burst }: Costs): MemoryCosts {
  return { name, start, read, secondRead, write, bufferedWrites, burst };
}

export class BusCosts {
  /** In order of address. Each stands for the addresses up to the next. */
  readonly memories: readonly MemoryCosts[];
  readonly systemMmr: number;
  /** Of the write buffer. A greater difference of two times means that the clock has passed it. */
  readonly longestBacklog: number;

  constructor(regions: readonly MemoryRegion[], { externalBusBytes }: CoreModel, settings: BusSettings) {
    const asyncBanks = regions.filter(({ kind }) => kind === 'async');
    const costsOf = (region: MemoryRegion): Costs | undefined => {
      if (region.kind === 'sdram') return sdram(settings, externalBusBytes);
      if (region.kind === 'async') return asyncBank(settings, asyncBanks.indexOf(region), externalBusBytes);
      return region.kind === 'l2' ? L2 : undefined;
    };
    const outside = regions.flatMap((region) => {
      const costs = costsOf(region);
      return costs ? [named(region.name, region.start, costs)] : [];
    });
    this.memories = [...outside, named('L1', ON_CORE_START, ON_CORE)].sort((a, b) => a.start - b.start);
    this.systemMmr = Math.round(SYSTEM_MMR_CLOCKS * settings.ratio);
    this.longestBacklog = this.highest(
      (memory) => memory.bufferedWrites * memory.write(settings.cachesData ? LINE_BYTES : 4),
    );
  }

  at(address: number): MemoryCosts {
    let index = this.memories.length - 1;
    while (index > 0 && address < this.memories[index].start) index--;
    return this.memories[index];
  }

  highest(cost: (memory: MemoryCosts) => number): number {
    return Math.max(...this.memories.map(cost));
  }
}
