import { bit, bits, eachOf, half, READ_ONLY, status, sticky } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { choices, merged, type Placement, place, type Table } from './place';

export const SpiStart = { OnRead: 0, OnWrite: 1, DmaRead: 2, DmaWrite: 3 } as const;

export const SPI = {
  CTL: half(
    0x00,
    'SPI control',
    {
      TIMOD: bits(1, 0, 'What starts a transfer', {
        0: 'reading RDBR',
        1: 'writing TDBR',
        2: 'DMA reading',
        3: 'DMA writing',
      }),
      SZ: bit(2, 'Sent when TDBR is empty', { 0: 'the last word', 1: 'zeros' }),
      GM: bit(3, 'When RDBR is full, a new word', { 0: 'is dropped', 1: 'overwrites it' }),
      PSSE: bit(4, 'SPISS is an error input of the master'),
      EMISO: bit(5, 'A slave drives MISO'),
      SIZE: bit(8, 'Word length', { 0: '8 bits', 1: '16 bits' }),
      LSBF: bit(9, 'The lowest bit goes first'),
      CPHA: bit(10, 'Slave selects are driven by', { 0: 'hardware, for each word', 1: 'software' }),
      CPOL: bit(11, 'The clock idles high'),
      MSTR: bit(12, 'Role', { 0: 'slave', 1: 'master' }),
      WOM: bit(13, 'Open-drain outputs'),
      SPE: bit(14, 'The port is on'),
    },
    { reset: 0x400 },
  ),
  FLG: half(
    0x04,
    'Slave selects',
    {
      ...eachOf(7, (index) => ({ [`FLS${index + 1}`]: bit(index + 1, `Select ${index + 1} is in use`) })),
      ...eachOf(7, (index) => ({ [`FLG${index + 1}`]: bit(index + 9, `Level of select ${index + 1}`) })),
    },
    { reset: 0xff00 },
  ),
  STAT: half(
    0x08,
    'SPI status',
    {
      SPIF: status(0, 'No word is being shifted'),
      MODF: sticky(1, 'Another master took the bus'),
      TXE: sticky(2, 'A word went out with TDBR empty'),
      TXS: status(3, 'TDBR is full'),
      RBSY: sticky(4, 'A word came in with RDBR full'),
      RXS: status(5, 'RDBR is full'),
      TXCOL: sticky(6, 'TDBR was written as it was being loaded'),
    },
    { reset: 1 },
  ),
  TDBR: half(0x0c, 'Word to send'),
  RDBR: half(0x10, 'Received word', {}, READ_ONLY),
  BAUD: half(0x14, 'Half of a bit time, in system clocks'),
  SHADOW: half(0x18, 'RDBR, read with no effect', {}, READ_ONLY),
};

const constants = (): Constants => ({
  ...choices(SPI.CTL.fields.TIMOD, {
    RDBR_CORE: SpiStart.OnRead,
    TDBR_CORE: SpiStart.OnWrite,
    RDBR_DMA: SpiStart.DmaRead,
    TDBR_DMA: SpiStart.DmaWrite,
  }),
  ...merged(7, (index) => ({ [`FLG${index + 1}E`]: 0xffff ^ (1 << (index + 9)) })),
});

/** Flag pins: the slave select input, and the pin of the select line on which the boot ROM expects a flash. */
export const SPI_PINS = { selectInput: 0, flashSelect: 2, flashPin: 2 };

/** Interrupt: `error`. Wiring: `port`, and the DMA request `data`; a part without it has such an interrupt. */
export const spi = (at: Placement, table: Table = SPI): PeripheralBlock =>
  place('spi', 'Serial peripheral interface', table, at, constants);
