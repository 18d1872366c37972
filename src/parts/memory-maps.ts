import { range } from './builders';
import type { MemoryKind, MemoryRegion } from './part';

const KB = 1024;
export const MB = 1024 * KB;
const CACHE_SIZE = 16 * KB;

const region = (name: string, kind: MemoryKind, start: number, size: number): MemoryRegion => ({
  name,
  kind,
  start,
  size,
});

const endingInCache = (memory: MemoryRegion): MemoryRegion => ({
  ...memory,
  cacheStart: memory.start + memory.size - CACHE_SIZE,
});

const code = (start: number, size: number): MemoryRegion => region('L1 instruction', 'l1-code', start, size);
const dataA = (start: number, size: number): MemoryRegion =>
  endingInCache(region('L1 data bank A', 'l1-data', start, size));
const dataB = (start: number, size: number): MemoryRegion =>
  endingInCache(region('L1 data bank B', 'l1-data', start, size));

const CODE_CACHE = endingInCache(region('L1 instruction SRAM or cache', 'l1-code', 0xffa10000, CACHE_SIZE));
const FULL_DATA = [dataA(0xff800000, 32 * KB), dataB(0xff900000, 32 * KB)];

/** A core's L1 memories with its scratchpad. The BF561's core B has core A's, 4 MB lower. */
const l1 = (banks: MemoryRegion[], core = 0, prefix = ''): MemoryRegion[] =>
  [...banks, region('L1 scratchpad', 'scratchpad', 0xffb00000, 4 * KB)].map((bank) => ({
    ...bank,
    core,
    name: prefix + bank.name,
    start: bank.start - core * 4 * MB,
    ...(bank.cacheStart !== undefined && { cacheStart: bank.cacheStart - core * 4 * MB }),
  }));

const outsideCores = (asyncBankSize: number, romSize: number): MemoryRegion[] => [
  region('SDRAM', 'sdram', 0, 128 * MB),
  ...range(4).map((bank) =>
    region(`Asynchronous bank ${bank}`, 'async', 0x20000000 + bank * asyncBankSize, asyncBankSize),
  ),
  region('Boot ROM', 'rom', 0xef000000, romSize),
];

const BF561_L1 = [code(0xffa00000, 16 * KB), CODE_CACHE, ...FULL_DATA];

export const MEMORY_MAPS = {
  bf531: [...outsideCores(MB, KB), ...l1([code(0xffa08000, 16 * KB), CODE_CACHE, dataA(0xff804000, 16 * KB)])],
  bf532: [
    ...outsideCores(MB, KB),
    ...l1([endingInCache(code(0xffa08000, 48 * KB)), dataA(0xff804000, 16 * KB), dataB(0xff904000, 16 * KB)]),
  ],
  bf533: [...outsideCores(MB, KB), ...l1([endingInCache(code(0xffa00000, 80 * KB)), ...FULL_DATA])],
  bf535: [
    ...outsideCores(64 * MB, KB),
    region('L2', 'l2', 0xf0000000, 256 * KB),
    ...l1([endingInCache(code(0xffa00000, 16 * KB)), dataA(0xff800000, 16 * KB), dataB(0xff900000, 16 * KB)]),
  ],
  bf537: [...outsideCores(MB, 2 * KB), ...l1([code(0xffa00000, 48 * KB), CODE_CACHE, ...FULL_DATA])],
  bf561: [
    ...outsideCores(64 * MB, 2 * KB),
    region('L2', 'l2', 0xfeb00000, 128 * KB),
    ...l1(BF561_L1, 0, 'Core A '),
    ...l1(BF561_L1, 1, 'Core B '),
  ],
};
