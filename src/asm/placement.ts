/** Where sections go when no linker file says. */
import { Problem } from '../isa/assemble/problem';
import type { MemoryRegion, Part } from '../parts/part';
import { alignUp } from './byte-writer';
import { count } from './limits';
import type { Section } from './section';

/** The sections of all sources that share a name. */
export interface OutputSection {
  readonly name: string;
  readonly parts: readonly Section[];
  readonly executable: boolean;
  readonly alignment: number;
  /** Its source is in GNU's dialect, so that by default it follows `.text` or `.data`. */
  readonly followsGnu: boolean;
  address: number;
  size: number;
}

type Bank = 'code' | 'a' | 'b' | 'scratchpad' | 'l2' | 'sdram';

const ANY_CODE: readonly Bank[] = ['code', 'l2', 'sdram'];
const ANY_DATA: readonly Bank[] = ['a', 'b', 'l2', 'sdram'];

/** The banks that a name asks for, best first. */
const USUAL_NAMES: readonly (readonly [RegExp, readonly Bank[]])[] = [
  [/^\.(text|init|fini|rodata|s?data|s?bss)(\.|$)/, ['sdram']],
  [/sdram/, ['sdram']],
  [/^\.?l2/, ['l2', 'sdram']],
  [/scratch/, ['scratchpad']],
  [/^\.?l1[._](code|text)/, ['code']],
  [/^\.?l1[._](data|bss)[._]a$/, ['a']],
  [/^\.?l1[._](data|bss)[._]b$/, ['b', 'a']],
  [/^\.?l1[._](data|bss)/, ['a', 'b']],
  [/^(program|noncache_code|cplb_code)$/, ANY_CODE],
  [/^data(_b|2)$/, ['b', 'a', 'l2', 'sdram']],
  [/^(data(_a|1)|constdata|voldata|bsz|cplb_data)$/, ANY_DATA],
];

function banksFor({ name, executable, followsGnu, parts }: OutputSection): readonly Bank[] {
  const usual = USUAL_NAMES.find(([pattern]) => pattern.test(name.toLowerCase()));
  if (usual) return usual[1];
  if (followsGnu) return ['sdram'];
  if (!executable) return ANY_DATA;
  // Loads cannot read L1 instruction memory.
  return parts.some(({ holdsData }) => holdsData) ? ['l2', 'sdram'] : ANY_CODE;
}

export function regionsOf(part: Part, bank: Bank): MemoryRegion[] {
  const kind = bank === 'code' ? 'l1-code' : bank === 'a' || bank === 'b' ? 'l1-data' : bank;
  const regions = part.memories.filter((region) => region.kind === kind && !region.core);
  return bank === 'a' ? regions.slice(0, 1) : bank === 'b' ? regions.slice(1) : regions;
}

/** GNU ld's order: code, constants, data, zeros. */
export function gnuRank({ name, executable, parts }: OutputSection): number {
  if (name === '.text') return 0;
  if (executable) return 1;
  if (name.startsWith('.rodata')) return 2;
  if (name === '.data') return 3;
  return parts.every(({ zeroFilled }) => zeroFilled) ? 5 : 4;
}

const FIRST_WRITABLE_RANK = 3;
const GNU_PAGE = 0x1000;

const hex = (address: number): string => `0x${address.toString(16).toUpperCase()}`;

/** Gives each section, in order, its address. */
export function place(
  sections: readonly OutputSection[],
  part: Part,
  chosen: ReadonlyMap<string, number>,
  refuse: (section: OutputSection, problem: Problem) => void,
): void {
  const fixed = sections.filter(({ name }) => chosen.has(name));
  for (const section of fixed) section.address = chosen.get(section.name) ?? 0;
  const overlapping = (address: number, size: number, self: OutputSection): OutputSection | undefined =>
    fixed.find(
      (other) => other !== self && size > 0 && other.address < address + size && address < other.address + other.size,
    );

  for (const section of fixed) {
    const { name, address, size, alignment } = section;
    const other = overlapping(address, size, section);
    const fault =
      (address % alignment !== 0 && `is not a multiple of its alignment, ${alignment}`) ||
      (address + size > 2 ** 32 && 'leaves no room for it') ||
      (other && `makes it overlap '${other.name}'`);
    if (fault) refuse(section, new Problem(`the address ${hex(address)} of section '${name}' ${fault}`));
  }

  const ends = new Map<MemoryRegion, number>();
  const withDataPage = new Set<MemoryRegion>();
  for (const section of sections) {
    if (chosen.has(section.name)) continue;
    const { size, alignment } = section;
    const regions = banksFor(section).flatMap((bank) => regionsOf(part, bank));
    const fitsIn = (region: MemoryRegion): boolean => {
      let address = ends.get(region) ?? region.start;
      // As under GNU ld, data starts one page on, so that a CPLB can tell it from the code.
      const mayHoldCode = region.kind === 'sdram' || region.kind === 'l2';
      const startsData = mayHoldCode && !withDataPage.has(region) && gnuRank(section) >= FIRST_WRITABLE_RANK;
      if (startsData && address % GNU_PAGE !== 0) address += GNU_PAGE;
      address = alignUp(address, alignment);
      for (let other = overlapping(address, size, section); other; other = overlapping(address, size, section)) {
        address = alignUp(other.address + other.size, alignment);
      }
      if (address + size > region.start + region.size) return false;
      if (startsData) withDataPage.add(region);
      section.address = address;
      ends.set(region, address + size);
      return true;
    };
    if (regions.some(fitsIn)) continue;
    const free = (region: MemoryRegion): number => region.start + region.size - (ends.get(region) ?? region.start);
    const room = regions.map((region) => `${region.name} has ${count(free(region))} free`).join(', ');
    refuse(
      section,
      new Problem(`section '${section.name}' needs ${count(size)} bytes, but on the ${part.title} ${room}`),
    );
  }
}
