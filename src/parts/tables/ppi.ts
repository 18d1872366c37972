import { bit, bits, half, status } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { choices, merged, type Placement, place } from './place';

export const PpiTransfer = { ActiveVideo: 0, EntireField: 1, Blanking: 2, General: 3 } as const;

export const PPI = {
  CONTROL: half(0x00, 'PPI control', {
    PORT_EN: bit(0, 'The port is on'),
    PORT_DIR: bit(1, 'Direction', { 0: 'input', 1: 'output' }),
    XFR_TYPE: bits(3, 2, 'Input: what is taken. Output: 3 adds frame syncs', {
      0: 'ITU-R 656 active video',
      1: 'ITU-R 656 entire field',
      2: 'ITU-R 656 vertical blanking',
      3: 'general purpose',
    }),
    PORT_CFG: bits(5, 4, 'Frame syncs of an input', {
      0: 'one external',
      1: 'two or three internal',
      2: 'two or three external',
      3: 'none',
    }),
    FLD_SEL: bit(6, 'ITU-R 656: both fields. No frame sync: starts by itself'),
    PACK_EN: bit(7, 'Packs 8-bit samples into DMA words'),
    SKIP_EN: bit(9, 'Drops every other sample'),
    SKIP_EO: bit(10, 'Samples dropped', { 0: 'odd', 1: 'even' }),
    DLENGTH: bits(
      13,
      11,
      'Bits in a sample',
      merged(8, (value) => ({ [value]: String(value ? value + 9 : 8) })),
    ),
    POLC: bit(14, 'Inverts the clock'),
    POLS: bit(15, 'Inverts the frame syncs'),
  }),
  STATUS: half(0x04, 'PPI status', {
    FLD: status(10, 'Field', { 0: '1', 1: '2' }),
    FT_ERR: status(11, 'A frame had the wrong number of lines'),
    OVR: status(12, 'The FIFO overflowed'),
    UNDR: status(13, 'The FIFO ran empty'),
    ERR_DET: status(14, 'A preamble had an error'),
    ERR_NCOR: status(15, 'A preamble error was not corrected'),
  }),
  COUNT: half(0x08, 'Samples in a line, less one'),
  DELAY: half(0x0c, 'Clocks from the frame sync to the first sample'),
  FRAME: half(0x10, 'Lines in a frame'),
};

export const DMA32 = bit(8, 'DMA words have 32 bits');

const constants = (): Constants => ({
  ...choices(
    PPI.CONTROL.fields.DLENGTH,
    merged(8, (value) => ({ [`DLEN_${value ? value + 9 : 8}`]: value })),
  ),
  POL: '(POLC | POLS)',
  'DLEN(x)': '((((x) - 9) & 7) << 11)',
});

/** Interrupt: `error`. Wiring: `port`, the DMA request `data`, and `readClears` where reading the status clears it. */
export function ppi(at: Placement, wide = false): PeripheralBlock {
  const CONTROL = { ...PPI.CONTROL, fields: { ...PPI.CONTROL.fields, ...(wide && { DMA32 }) } };
  return place('ppi', 'Parallel peripheral interface', { ...PPI, CONTROL }, at, constants);
}
