import { bit, bits, half, READ_ONLY, status, statusBits, WRITE_ONLY } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { type Placement, place, type Table } from './place';

export const UART = {
  RBR: half(0x00, 'Received character', {}, READ_ONLY),
  THR: half(0x00, 'Character to send', {}, WRITE_ONLY),
  DLL: half(0x00, 'Low byte of the divisor, while DLAB is set', {}, { reset: 1 }),
  IER: half(0x04, 'UART interrupts and DMA requests', {
    ERBFI: bit(0, 'When a character arrives'),
    ETBEI: bit(1, 'When THR is empty'),
    ELSI: bit(2, 'On a receive error'),
  }),
  DLH: half(0x04, 'High byte of the divisor, while DLAB is set'),
  IIR: half(
    0x08,
    'The most urgent UART interrupt',
    {
      NINT: status(0, 'None is pending'),
      STATUS: statusBits(2, 1, 'Source', {
        0: 'none',
        1: 'THR is empty',
        2: 'a character arrived',
        3: 'receive error',
      }),
    },
    { ...READ_ONLY, reset: 1 },
  ),
  LCR: half(0x0c, 'Character format', {
    WLS: bits(1, 0, 'Data bits', { 0: '5', 1: '6', 2: '7', 3: '8' }),
    STB: bit(2, 'Stop bits', { 0: '1', 1: '2, or 1.5 with 5 data bits' }),
    PEN: bit(3, 'A parity bit is sent and checked'),
    EPS: bit(4, 'Parity', { 0: 'odd', 1: 'even' }),
    STP: bit(5, 'The parity bit is constant'),
    SB: bit(6, 'Holds the line in break'),
    DLAB: bit(7, 'The first two addresses reach the divisor'),
  }),
  MCR: half(0x10, 'Loopback', { LOOP_ENA: bit(4, 'The receiver hears the transmitter') }),
  LSR: half(
    0x14,
    'Line status',
    {
      DR: status(0, 'RBR holds a character'),
      OE: status(1, 'A character was lost'),
      PE: status(2, 'Parity error'),
      FE: status(3, 'Framing error'),
      BI: status(4, 'Break received'),
      THRE: status(5, 'THR is empty'),
      TEMT: status(6, 'All has been sent'),
    },
    { ...READ_ONLY, reset: 0x60 },
  ),
  SCR: half(0x1c, 'A byte for software'),
  GCTL: half(0x24, 'UART global control', {
    UCEN: bit(0, 'The UART has its clock'),
    IREN: bit(1, 'IrDA mode'),
    TPOLC: bit(2, 'Inverts IrDA output'),
    RPOLC: bit(3, 'Inverts IrDA input'),
    FPE: bit(4, 'Sends wrong parity'),
    FFE: bit(5, 'Sends a wrong stop bit'),
  }),
};

const constants = (): Constants => ({ 'WLS(x)': '(((x) - 5) & 3)', 'STATUS(x)': '(((x) & 3) << 1)' });

/** Interrupt: `error`. Wiring: `port`, and the DMA requests `receive` and `transmit`; a part without them has such interrupts. */
export const uart = (at: Placement, table: Table = UART): PeripheralBlock =>
  place('uart', 'UART', table, at, constants);
