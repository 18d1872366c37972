import { bit, bits, EITHER_WIDTH, half, READ_ONLY, status, sticky, WRITE_ONLY, word } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { choices, counted, merged, place } from './place';

export const SportFormat = { ZeroFill: 0, SignExtend: 1, MuLaw: 2, ALaw: 3 } as const;

const SLEN = bits(4, 0, 'Bits in a word, less one');
const channelsOf = (group: number): string => `channels ${32 * group} to ${32 * group + 31}`;

export const SPORT = {
  TCR1: half(0x00, 'Transmit configuration', {
    TSPEN: bit(0, 'The transmitter is on'),
    ITCLK: bit(1, 'The clock is made here'),
    TDTYPE: bits(3, 2, 'Format', { 0: 'plain', 1: 'reserved', 2: 'µ-law', 3: 'A-law' }),
    TLSBIT: bit(4, 'The lowest bit goes first'),
    ITFS: bit(9, 'The frame sync is made here'),
    TFSR: bit(10, 'Each word needs a frame sync'),
    DITFS: bit(11, 'Frame syncs go on without data'),
    LTFS: bit(12, 'The frame sync is active low'),
    LATFS: bit(13, 'Late frame sync'),
    TCKFE: bit(14, 'Drives on the falling clock edge'),
  }),
  TCR2: half(0x04, 'Transmit word format', {
    SLEN,
    TXSE: bit(8, 'The secondary line is on'),
    TSFSE: bit(9, 'Stereo frame sync, as in I²S'),
    TRFST: bit(10, 'The right channel goes first'),
  }),
  TCLKDIV: half(0x08, 'Half of a transmit bit time in system clocks, less one'),
  TFSDIV: half(0x0c, 'Bits between transmit frame syncs, less one'),
  TX: word(0x10, 'Word to send', {}, { ...WRITE_ONLY, ...EITHER_WIDTH }),
  RX: word(0x18, 'Received word', {}, { ...READ_ONLY, ...EITHER_WIDTH }),
  RCR1: half(0x20, 'Receive configuration', {
    RSPEN: bit(0, 'The receiver is on'),
    IRCLK: bit(1, 'The clock is made here'),
    RDTYPE: bits(3, 2, 'Format', { 0: 'zero fill', 1: 'sign extension', 2: 'µ-law', 3: 'A-law' }),
    RLSBIT: bit(4, 'The lowest bit comes first'),
    IRFS: bit(9, 'The frame sync is made here'),
    RFSR: bit(10, 'Each word needs a frame sync'),
    LRFS: bit(12, 'The frame sync is active low'),
    LARFS: bit(13, 'Late frame sync'),
    RCKFE: bit(14, 'Samples on the rising clock edge'),
  }),
  RCR2: half(0x24, 'Receive word format', {
    SLEN,
    RXSE: bit(8, 'The secondary line is on'),
    RSFSE: bit(9, 'Stereo frame sync, as in I²S'),
    RRFST: bit(10, 'The right channel comes first'),
  }),
  RCLKDIV: half(0x28, 'Half of a receive bit time in system clocks, less one'),
  RFSDIV: half(0x2c, 'Bits between receive frame syncs, less one'),
  STAT: half(
    0x30,
    'SPORT status',
    {
      RXNE: status(0, 'The receive FIFO holds a word'),
      RUVF: sticky(1, 'The receive FIFO was read while empty'),
      ROVF: sticky(2, 'A received word was lost'),
      TXF: status(3, 'The transmit FIFO is full'),
      TUVF: sticky(4, 'A frame began with nothing to send'),
      TOVF: sticky(5, 'The transmit FIFO was written while full'),
      TXHRE: status(6, 'The transmit hold register is empty'),
    },
    { reset: 0x40 },
  ),
  CHNL: half(0x34, 'The channel now served', {}, READ_ONLY),
  MCMC1: half(0x38, 'Multichannel window', {
    WOFF: bits(9, 0, 'Channels before the window'),
    WSIZE: bits(15, 12, 'Channels in the window, in eights, less one'),
  }),
  MCMC2: half(0x3c, 'Multichannel configuration', {
    MCCRM: bits(1, 0, 'Clock recovery', { 0: 'off', 1: 'off', 2: '2 MHz from 4 MHz', 3: '8 MHz from 16 MHz' }),
    MCDTXPE: bit(2, 'Transmit DMA holds only the enabled channels'),
    MCDRXPE: bit(3, 'Receive DMA holds only the enabled channels'),
    MCMEN: bit(4, 'Multichannel mode'),
    FSDR: bit(7, 'Frame sync and data use opposite edges'),
    MFD: bits(15, 12, 'Bits from the frame sync to the data'),
  }),
  ...merged(4, (group) => ({ [`MTCS${group}`]: word(0x40 + 4 * group, `Transmit enables of ${channelsOf(group)}`) })),
  ...merged(4, (group) => ({ [`MRCS${group}`]: word(0x50 + 4 * group, `Receive enables of ${channelsOf(group)}`) })),
};

const { MuLaw, ALaw } = SportFormat;

const constants = (): Constants => ({
  ...choices(SPORT.TCR1.fields.TDTYPE, {
    DTYPE_NORM: 0,
    DTYPE_ULAW: MuLaw,
    DTYPE_ALAW: ALaw,
    TULAW: MuLaw,
    TALAW: ALaw,
    RULAW: MuLaw,
    RALAW: ALaw,
  }),
  ...choices(SPORT.MCMC2.fields.MCCRM, { REC_BYPASS: 0, REC_2FROM4: 2, REC_8FROM16: 3 }),
  ...counted(SPORT.MCMC2.fields.MFD, 'MFD_', 0, 15),
  'SLEN(x)': '((x) & 31)',
  'SET_WOFF(x)': '((x) & 0x3FF)',
  'SET_WSIZE(x)': '(((((x) >> 3) - 1) & 15) << 12)',
});

/** The transmitter's DMA request follows the receiver's. */
export const sport = (port: number, error: number, receive: number): PeripheralBlock =>
  place(
    'sport',
    'Synchronous serial port',
    SPORT,
    {
      name: `SPORT${port}`,
      offset: 0x800 + 0x100 * port,
      interrupts: { error },
      wiring: { port, receive, transmit: receive + 1 },
    },
    constants,
  );
