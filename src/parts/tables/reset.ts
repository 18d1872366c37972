import { bit, bits, half, status, statusBits } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { choices, place, unprefixed } from './place';

const SYSTEM_RESET = bits(2, 0, 'Writing 7 resets the peripherals');
const NOBOOT = bit(4, 'A software reset starts the program without booting');

export const SWRST = half(0, 'Software reset, and the cause of the last reset', {
  SYSTEM_RESET,
  DOUBLE_FAULT: bit(3, 'A double fault resets the chip'),
  RESET_DOUBLE: status(13, 'A double fault caused a reset'),
  RESET_WDOG: status(14, 'The watchdog caused a reset'),
  RESET_SOFTWARE: status(15, 'Software caused a reset'),
});

/** `bootModes` names the values of the BMODE pins, which lie at bits 2 down to `lowestPin`. */
export function resetControl(
  offset: number,
  lowestPin: number,
  bootModes: Readonly<Record<string, number>>,
): PeripheralBlock {
  const BMODE = statusBits(2, lowestPin, 'Boot mode pins');
  const table = { SWRST, SYSCR: half(4, 'Reset configuration', { BMODE, NOBOOT }) };
  return place('reset', 'System reset', table, { name: 'Reset', offset, nameOf: unprefixed }, () =>
    choices(BMODE, bootModes),
  );
}

export const DUAL_RESET = {
  SWRST: half(0, SWRST.description, {
    SYSTEM_RESET,
    DOUBLE_FAULT_A: bit(3, 'A double fault of core A resets the chip'),
    DOUBLE_FAULT_B: bit(4, 'A double fault of core B resets the chip'),
    SWRST_DBL_FAULT_A: status(11, 'A double fault of core A caused a reset'),
    SWRST_DBL_FAULT_B: status(12, 'A double fault of core B caused a reset'),
    SWRST_WDT_B: status(13, 'Watchdog B caused a reset'),
    SWRST_WDT_A: status(14, 'Watchdog A caused a reset'),
    SWRST_OCCURRED: status(15, 'Software caused a reset'),
  }),
  SYSCR: half(
    4,
    'Reset configuration',
    {
      BMODE: statusBits(1, 0, 'Boot mode pins'),
      NOBOOT,
      COREB_SRAM_INIT: bit(5, 'Core B is held; clearing this starts it'),
    },
    { reset: 0x20 },
  ),
  RVECT: half(8, 'Reset vector (reserved)'),
  SICB_SWRST: half(0x1000, 'Reserved'),
  SICB_SYSCR: half(0x1004, 'Interrupts between the cores', {
    CA_SUPP_INT0: bit(6, 'Raises supplemental interrupt 0 of core A'),
    CB_SUPP_INT0: bit(7, 'Raises supplemental interrupt 0 of core B'),
    CA_SUPP_INT1: bit(8, 'Raises supplemental interrupt 1 of core A'),
    CB_SUPP_INT1: bit(9, 'Raises supplemental interrupt 1 of core B'),
    SUPP_INT_CLEAR: bits(13, 10, 'Writing 1 clears the request four bits lower'),
  }),
  SICB_RVECT: half(0x1008, 'Reset vector (reserved)'),
};

const dualConstants = (): Constants =>
  choices(DUAL_RESET.SYSCR.fields.BMODE, { BMODE_BYPASS: 0, BMODE_FLASH: 1, BMODE_SPIHOST: 2, BMODE_SPIMEM: 3 });

export const dualResetControl = (): PeripheralBlock =>
  place(
    'dual-reset',
    'System reset, and signals between the cores',
    DUAL_RESET,
    {
      name: 'Reset',
      offset: 0x100,
      nameOf: (key) => (key.startsWith('SICB') ? key : `SICA_${key}`),
      interrupts: { supplemental0: 62, supplemental1: 63 },
    },
    dualConstants,
  );
