/** Where the vendor's headers do not follow from the registers: older spellings, slips that programs rely on, gaps. */

import type { Constants } from './part';
import { merged } from './tables/place';

export interface Quirks {
  /** These go before anything of the same name. */
  readonly constants: Constants;
  /** Short names that the vendor leaves undefined, and that programs may well use for their own things. */
  readonly without: readonly string[];
}

/** `NAME0` and on for the bits of a field, from `low`. */
const positions = (name: (index: number) => string, low: number, count: number): Constants =>
  merged(count, (index) => ({ [name(index)]: low + index }));

const EVERY_PART: Quirks = {
  constants: {
    ...positions((index) => `SEQSTAT_EXCAUSE${index}_P`, 0, 6),
    ...positions((index) => `SEQSTAT_HWERRCAUSE${index}_P`, 14, 5),
    ...positions((index) => `DMCTL_DMC${index}_P`, 2, 2),
    DMCTL_ENDM_P: 'ENDM_P',
    DMCTL_ENDCPLB_P: 'ENDCPLB_P',
    SYSCFG_SSSSTEP: 'SYSCFG_SSSTEP',
    SYSCFG_CCCEN: 'SYSCFG_CCEN',
  },
  without: ['COUNT', 'SCALE', 'FAULT', 'PAGE_SIZE', 'DMC'],
};

const LATER_PARTS: Constants = {
  IMCTL_ENICPLB_P: 'ENICPLB_P',
  IMCTL_IMC_P: 'IMC_P',
  CPLB_PORTPRIO: 0x200,
  CPLB_PORTPRIO_P: 9,
  PORT_PREF0_P: 0x12,
  PORT_PREF1_P: 0x13,
  TRCD: 0x30000,
  ICTL: 'WDEV',
};

const BF533_AND_BF561: Constants = {
  ...LATER_PARTS,
  ...positions((index) => `WLS_P${index}`, 0, 2),
  ...positions((index) => `STATUS_P${index}`, 1, 2),
  ...positions((index) => `TMODE_P${index}`, 0, 2),
  ...positions((index) => `ERR_TYP_P${index}`, 14, 2),
  ...positions((index) => `AMBEN_P${index}`, 1, 3),
  TEMP_P: 'TEMT_P',
  PFE: 0x10,
  PFP: 0x20,
  // The largest size, which programs use as such.
  NDSIZE: 'NDSIZE_9',
};

const BF533: Quirks = { constants: BF533_AND_BF561, without: [] };

const BY_MODEL: Readonly<Record<string, Quirks>> = {
  bf531: BF533,
  bf532: BF533,
  bf533: BF533,
  bf535: {
    constants: {
      ...merged(21, (source) => ({
        ...merged(9, (level) => ({ [`P${source}_IVG${7 + level}`]: (level << (4 * (source % 8))) >>> 0 })),
        [`SIC_MASK${source}`]: `SIC_MASK(${source})`,
        [`SIC_UNMASK${source}`]: `SIC_UNMASK(${source})`,
        [`IWR_ENABLE${source}`]: `IWR_ENABLE(${source})`,
        [`IWR_DISABLE${source}`]: `IWR_DISABLE(${source})`,
      })),
      ...Object.fromEntries(
        [
          'WDOG_CTL',
          'WDOG_CNT',
          'WDOG_STAT',
          'RTC_STAT',
          'RTC_ICTL',
          'RTC_ISTAT',
          'RTC_SWCNT',
          'RTC_ALARM',
          'RTC_FAST',
          'PLL_CTL',
          'PLL_STAT',
        ].map((name) => [name.replace('_', ''), name]),
      ),
    },
    without: [
      'STOPWATCH',
      'ALARM',
      'SECOND',
      'MINUTE',
      'HOUR',
      'DAY',
      'STATUS',
      'DEF',
      'DR',
      'OE',
      'PE',
      'FE',
      'BI',
      'SB',
    ],
  },
  bf537: {
    constants: { ...LATER_PARTS, STATUS: 6, ERR_TYP: 0xc000, CKELOW: 'SCKELOW', CLKBUFOE: 0x4000 },
    without: ['SLEEP', 'DEF', 'POL', 'FLOW'],
  },
  bf561: {
    constants: {
      ...BF533_AND_BF561,
      SLEN: 0x1f,
      PMAP: 0x7000,
      SICA_IMASK: 'SICA_IMASK0',
      IRQ_PLL_WAKEUP: 'PLL_WAKEUP_IRQ',
    },
    without: [],
  },
};

export const quirksOf = (model: string): Quirks => ({
  constants: { ...EVERY_PART.constants, ...BY_MODEL[model].constants },
  without: [...EVERY_PART.without, ...BY_MODEL[model].without],
});
