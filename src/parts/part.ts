/** What tells one Blackfin part from another. */

import type { Register } from './register';

export const SYSTEM_MMR_START = 0xffc00000;
export const CORE_MMR_START = 0xffe00000;

export type MemoryKind = 'sdram' | 'async' | 'rom' | 'l1-code' | 'l1-data' | 'scratchpad' | 'l2';

export interface MemoryRegion {
  readonly name: string;
  readonly start: number;
  readonly size: number;
  readonly kind: MemoryKind;
  /** The core that owns an L1 memory. */
  readonly core?: number;
  /** Where the 16 KB begin that can be a cache instead. They end the region. */
  readonly cacheStart?: number;
}

/** By name. A macro's name includes its parameters, `WLS(x)`, and its value is its body. */
export type Constants = Readonly<Record<string, number | string>>;

/** One peripheral of a part: a table of registers at its place. */
export interface PeripheralBlock {
  /** As in the manual: `SPORT0`. */
  readonly name: string;
  /** Selects the model that serves it. */
  readonly kind: string;
  readonly description: string;
  /** By their names within the table (`TCR1`); each carries its full name (`SPORT0_TCR1`). */
  readonly registers: Readonly<Record<string, Register>>;
  /** The system interrupt that each of its request lines drives. */
  readonly interrupts: Readonly<Record<string, number>>;
  /** Its other connections, such as DMA request lines and pin numbers. Each kind has its own names for them. */
  readonly wiring: Readonly<Record<string, number>>;
  /** Values that the vendor's header names besides registers and fields. */
  readonly constants?: () => Constants;
}

export interface Part {
  /** As in `--model`: `bf533`. */
  readonly name: string;
  /** As on the package: `ADSP-BF533`. */
  readonly title: string;
  readonly cores: number;
  /** SDRAM has its default size here. */
  readonly memories: readonly MemoryRegion[];
  /** The most SDRAM that the part can address. */
  readonly sdramLimit: number;
  /** Where the boot ROM starts the program. */
  readonly resetAddress: number;
  /** Built on first use. */
  peripherals(): readonly PeripheralBlock[];
}

export const systemRegistersOf = (part: Part): Register[] =>
  part.peripherals().flatMap((block) => Object.values(block.registers));

export const memoryAt = (part: Part, address: number): MemoryRegion | undefined =>
  part.memories.find(({ start, size }) => address >= start && address < start + size);
