import { bit, bits, READ_ONLY, word } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import type { Fields } from '../register';
import { merged, place } from './place';

/** The core level that an assignment of 0 selects. */
export const FIRST_IVG = 7;

const LEVELS = merged(9, (value) => ({ [value]: `IVG${FIRST_IVG + value}` }));

export interface SicLayout {
  readonly name: string;
  readonly offset: number;
  readonly core: number;
  /** Each source's name in the header and its description, by number. */
  readonly sources: readonly (readonly [name: string, description: string])[];
  /** Offsets of the first register of each sort. */
  readonly mask: number;
  readonly assignment: number;
  readonly status: number;
  readonly wakeup: number;
  /** Reset values of the assignment registers. */
  readonly assignments: readonly number[];
}

/** Where the BF531 to BF533 and the BF537 have it. */
export const SINGLE_CORE_SIC = {
  name: 'SIC',
  offset: 0x100,
  core: 0,
  mask: 0x0c,
  assignment: 0x10,
  status: 0x20,
  wakeup: 0x24,
};

const constants = (count: number): Constants => ({
  ...merged(count, (source) => ({ [`P${source}_IVG(x)`]: `((((x) - ${FIRST_IVG}) & 15) << ${4 * (source % 8)})` })),
  'PX_IVG(x,y)': `((((y) - ${FIRST_IVG}) & 15) << (4 * ((x) % 8)))`,
  'PX_IVG_CLR(x)': '(0xFFFFFFFF ^ (15 << (4 * ((x) % 8))))',
  'Peripheral_IVG(x,y)': 'PX_IVG(x,y)',
  SIC_UNMASK_ALL: 0,
  SIC_MASK_ALL: 0xffffffff,
  IWR_DISABLE_ALL: 0,
  IWR_ENABLE_ALL: 0xffffffff,
  'SIC_MASK(x)': '(1 << ((x) & 31))',
  'SIC_UNMASK(x)': '(0xFFFFFFFF ^ SIC_MASK(x))',
  'IWR_ENABLE(x)': 'SIC_MASK(x)',
  'IWR_DISABLE(x)': 'SIC_UNMASK(x)',
});

/** In the table every register has a number; a part with one bank of sources leaves it out of the full name. */
export function sic({
  name,
  offset,
  core,
  sources,
  mask,
  assignment,
  status,
  wakeup,
  assignments,
}: SicLayout): PeripheralBlock {
  const banks = Math.ceil(sources.length / 32);
  const sourceBits = (bank: number): Fields =>
    Object.fromEntries(
      sources.slice(32 * bank, 32 * bank + 32).map(([source, text], index) => [source, bit(index, text)]),
    );
  const levelFields = (group: number): Fields =>
    Object.fromEntries(
      sources
        .slice(8 * group, 8 * group + 8)
        .map(([, text], index) => [`P${8 * group + index}_IVG`, bits(4 * index + 3, 4 * index, text, LEVELS)]),
    );
  const table = {
    ...merged(banks, (bank) => ({
      [`IMASK${bank}`]: word(mask + 4 * bank, 'System interrupts that reach the core', sourceBits(bank)),
      [`ISR${bank}`]: word(status + 4 * bank, 'System interrupts that are asserted', sourceBits(bank), READ_ONLY),
      [`IWR${bank}`]: word(wakeup + 4 * bank, 'System interrupts that end IDLE', sourceBits(bank), {
        reset: 0xffffffff,
      }),
    })),
    ...merged(assignments.length, (group) => ({
      [`IAR${group}`]: word(assignment + 4 * group, 'Core level of each system interrupt', levelFields(group), {
        reset: assignments[group],
      }),
    })),
  };
  const nameOf = (key: string): string => `${name}_${banks > 1 || key.startsWith('IAR') ? key : key.slice(0, -1)}`;
  return place('sic', 'System interrupt controller', table, { name, offset, nameOf, wiring: { core } }, () =>
    constants(sources.length),
  );
}
