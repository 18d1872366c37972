import { bit, bits, eachOf, half, status, sticky, word } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import type { Fields } from '../register';
import { choices, counted, merged, place } from './place';

/** A bank's half of EBIU_AMBCTL0 or EBIU_AMBCTL1. Times are in system clocks. */
export function asyncBankFields(bank: number) {
  const low = 16 * (bank & 1);
  return {
    RDYEN: bit(low, `Bank ${bank} waits for ARDY`),
    RDYPOL: bit(low + 1, `ARDY of bank ${bank} is active high`),
    TT: bits(low + 3, low + 2, `Transition time of bank ${bank}; 0 is 4`),
    ST: bits(low + 5, low + 4, `Setup time of bank ${bank}; 0 is 4`),
    HT: bits(low + 7, low + 6, `Hold time of bank ${bank}`),
    RAT: bits(low + 11, low + 8, `Read access time of bank ${bank}`),
    WAT: bits(low + 15, low + 12, `Write access time of bank ${bank}`),
  };
}

const bankPair = (first: number): Fields =>
  eachOf(2, (side) =>
    Object.fromEntries(
      Object.entries(asyncBankFields(first + side)).map(([name, field]) => [`B${first + side}${name}`, field]),
    ),
  );

const SIZES = { 0: '16 MB', 1: '32 MB', 2: '64 MB', 3: '128 MB' };
const COLUMNS = { 0: '8 bits', 1: '9 bits', 2: '10 bits', 3: '11 bits' };

export const EBIU = {
  AMGCTL: half(
    0x00,
    'Asynchronous memory control',
    {
      AMCKEN: bit(0, 'CLKOUT runs'),
      AMBEN: bits(3, 1, 'Banks enabled', {
        0: 'none',
        1: '0',
        2: '0 and 1',
        3: '0 to 2',
        4: 'all',
        5: 'all',
        6: 'all',
        7: 'all',
      }),
      CDPRIO: bit(8, 'DMA goes before the core'),
    },
    { reset: 0xf2 },
  ),
  AMBCTL0: word(0x04, 'Timing of asynchronous banks 0 and 1', bankPair(0), { reset: 0xffc2ffc2 }),
  AMBCTL1: word(0x08, 'Timing of asynchronous banks 2 and 3', bankPair(2), { reset: 0xffc2ffc2 }),
  SDGCTL: word(
    0x10,
    'SDRAM control; times are in system clocks',
    {
      SCTLE: bit(0, 'The SDRAM clock and strobes are on'),
      CL: bits(3, 2, 'CAS latency'),
      PASR: bits(5, 4, 'Banks kept in self-refresh', { 0: 'all', 1: '0 and 1', 2: '0' }),
      TRAS: bits(9, 6, 'Activate to precharge'),
      TRP: bits(13, 11, 'Precharge to activate'),
      TRCD: bits(17, 15, 'Activate to read or write'),
      TWR: bits(20, 19, 'Write to precharge'),
      PUPSD: bit(21, 'Delays the power-up sequence'),
      PSM: bit(22, 'Power-up sets the mode register before refreshing'),
      PSS: bit(23, 'The next access runs the power-up sequence'),
      SRFS: bit(24, 'Enters self-refresh'),
      EBUFE: bit(25, 'External buffers add a cycle'),
      FBBRW: bit(26, 'A write may follow a read at once'),
      EMREN: bit(28, 'Writes the extended mode register'),
      TCSR: bit(29, 'Self-refresh temperature', { 0: '45 °C', 1: '85 °C' }),
      CDDBG: bit(30, 'Releases the SDRAM pins during a bus grant'),
    },
    { reset: 0xe0088849 },
  ),
  SDBCTL: half(0x14, 'SDRAM size', {
    EBE: bit(0, 'The SDRAM bank is on'),
    EBSZ: bits(2, 1, 'Size', SIZES),
    EBCAW: bits(5, 4, 'Column address', COLUMNS),
  }),
  SDRRC: half(0x18, 'System clocks between SDRAM refreshes', {}, { reset: 0x81a }),
  SDSTAT: half(
    0x1c,
    'SDRAM status',
    {
      SDCI: status(0, 'The controller is idle'),
      SDSRA: status(1, 'In self-refresh'),
      SDPUA: status(2, 'Powering up'),
      SDRS: status(3, 'Has not been powered up since reset'),
      SDEASE: sticky(4, 'An access went to disabled SDRAM'),
      BGSTAT: status(5, 'The bus is granted to another master'),
    },
    { reset: 8 },
  ),
};

/** The BF561 and BF535 have four SDRAM banks, and can pack each asynchronous bank to 16 bits. */
export const WIDE_EBIU = {
  ...EBIU,
  AMGCTL: {
    ...EBIU.AMGCTL,
    fields: {
      ...EBIU.AMGCTL.fields,
      ...eachOf(4, (bank) => ({ [`B${bank}_PEN`]: bit(4 + bank, `Bank ${bank} is 16 bits wide`) })),
    },
  },
  SDBCTL: word(
    0x14,
    'SDRAM sizes',
    eachOf(4, (bank) => ({
      [`EB${bank}_E`]: bit(8 * bank, `SDRAM bank ${bank} is on`),
      [`EB${bank}_SZ`]: bits(8 * bank + 2, 8 * bank + 1, `Size of bank ${bank}`, SIZES),
      [`EB${bank}_CAW`]: bits(8 * bank + 5, 8 * bank + 4, `Column address of bank ${bank}`, COLUMNS),
    })),
  ),
};

function constants(wide: boolean): Constants {
  const { CL, PASR, TRAS, TRP, TRCD, TWR } = EBIU.SDGCTL.fields;
  const { EBSZ, EBCAW } = EBIU.SDBCTL.fields;
  const [size, columns] = wide ? ['EB0_SZ', 'EB0_CAW'] : ['EBSZ', 'EBCAW'];
  return {
    ...choices(EBIU.AMGCTL.fields.AMBEN, {
      AMBEN_NONE: 0,
      AMBEN_B0: 1,
      AMBEN_B0_B1: 2,
      AMBEN_B0_B1_B2: 3,
      AMBEN_ALL: 4,
    }),
    ...merged(4, (bank) => {
      const { TT, ST, HT, RAT, WAT } = asyncBankFields(bank);
      return {
        ...counted(TT, `B${bank}TT_`, 1, 4),
        ...counted(ST, `B${bank}ST_`, 1, 4),
        ...counted(HT, `B${bank}HT_`, 0, 3),
        ...counted(RAT, `B${bank}RAT_`, 1, 15),
        ...counted(WAT, `B${bank}WAT_`, 1, 15),
      };
    }),
    ...counted(CL, 'CL_', 2, 3),
    ...choices(PASR, { PASR_ALL: 0, PASR_B0_B1: 1, PASR_B0: 2 }),
    ...counted(TRAS, 'TRAS_', 1, 15),
    ...counted(TRP, 'TRP_', 1, 7),
    ...counted(TRCD, 'TRCD_', 1, 7),
    ...counted(TWR, 'TWR_', 1, 3),
    ...choices(
      EBSZ,
      merged(4, (step) => ({ [`${size}_${16 << step}`]: step })),
    ),
    ...choices(
      EBCAW,
      merged(4, (step) => ({ [`${columns}_${8 + step}`]: step })),
    ),
  };
}

export const ebiu = (wide = false): PeripheralBlock =>
  place('ebiu', 'External bus interface', wide ? WIDE_EBIU : EBIU, { name: 'EBIU', offset: 0xa00 }, () =>
    constants(wide),
  );
