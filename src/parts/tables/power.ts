import { bit, bits, half, READ_ONLY, status, statusBits, word } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { choices, merged, place, unprefixed } from './place';

const millivolts = (step: number): number => 850 + 50 * step;

export const POWER = {
  PLL_CTL: half(
    0x00,
    'PLL control; takes effect at IDLE',
    {
      DF: bit(0, 'Halves CLKIN before the PLL'),
      PLL_OFF: bit(1, 'The PLL has no power'),
      STOPCK: bit(3, 'Sleep: the core clock stops'),
      PDWN: bit(5, 'Deep sleep: all clocks stop'),
      IN_DELAY: bit(6, 'Delays external memory inputs'),
      OUT_DELAY: bit(7, 'Delays external memory outputs'),
      BYPASS: bit(8, 'Both clocks run at CLKIN'),
      MSEL: bits(14, 9, 'VCO multiplier; 0 is 64'),
      SPORT_HYS: bit(15, 'Hysteresis on the SPORT inputs'),
    },
    { reset: 0x1400 },
  ),
  PLL_DIV: half(
    0x04,
    'Clock dividers',
    {
      SSEL: bits(3, 0, 'VCO cycles for each system clock'),
      CSEL: bits(5, 4, 'Core clock', { 0: 'VCO', 1: 'VCO / 2', 2: 'VCO / 4', 3: 'VCO / 8' }),
    },
    { reset: 5 },
  ),
  VR_CTL: half(
    0x08,
    'Voltage regulator control',
    {
      FREQ: bits(1, 0, 'Switching frequency', { 0: 'off: hibernate', 1: '333 kHz', 2: '667 kHz', 3: '1 MHz' }),
      GAIN: bits(3, 2, 'Loop gain', { 0: '5', 1: '10', 2: '20', 3: '50' }),
      VLEV: bits(
        7,
        4,
        'Core voltage',
        merged(10, (step) => ({ [6 + step]: `${millivolts(step)} mV` })),
      ),
      WAKE: bit(8, 'A wake-up ends hibernation'),
      SCKELOW: bit(15, 'SDRAM stays in self-refresh through reset'),
    },
    { reset: 0xdb },
  ),
  PLL_STAT: half(
    0x0c,
    'Power mode',
    {
      ACTIVE_PLLENABLED: status(0, 'Bypassed, with the PLL running'),
      FULL_ON: status(1, 'Running from the PLL'),
      ACTIVE_PLLDISABLED: status(2, 'Bypassed, with the PLL off'),
      DEEP_SLEEP: status(3, 'In deep sleep'),
      SLEEP: status(4, 'Asleep'),
      PLL_LOCKED: status(5, 'The PLL has locked'),
      CORE_IDLE: status(6, 'The core is idle'),
      VSTAT: status(7, 'The voltage has settled'),
    },
    { ...READ_ONLY, reset: 0xa2 },
  ),
  PLL_LOCKCNT: half(0x10, 'CLKIN cycles that the PLL takes to lock', {}, { reset: 0x200 }),
};

function constants(): Constants {
  const { CSEL } = POWER.PLL_DIV.fields;
  const { FREQ, GAIN, VLEV } = POWER.VR_CTL.fields;
  return {
    ...choices(POWER.PLL_CTL.fields.DF, { PLL_CLKIN: 0, PLL_CLKIN_DIV2: 1 }),
    STOPCK_OFF: 'STOPCK',
    ...choices(
      CSEL,
      merged(4, (step) => ({ [`CCLK_DIV${1 << step}`]: step, [`CSEL_DIV${1 << step}`]: step })),
    ),
    ...choices(FREQ, { HIBERNATE: 0, FREQ_333: 1, FREQ_667: 2, FREQ_1000: 3 }),
    ...choices(GAIN, { GAIN_5: 0, GAIN_10: 1, GAIN_20: 2, GAIN_50: 3 }),
    ...choices(
      VLEV,
      merged(10, (step) => ({ [`VLEV_${String(millivolts(step) / 10).padStart(3, '0')}`]: 6 + step })),
    ),
    'SET_MSEL(x)': '(((x) << 9) & MSEL)',
    'SET_SSEL(x)': '((x) & SSEL)',
    'SCLK_DIV(x)': '(x)',
  };
}

const ANALOG_DEVICES = 0x065;

export function power(partNumber: number, revision: number): PeripheralBlock {
  const CHIPID = word(
    0x14,
    'Part and silicon revision',
    {
      CHIPID_MANUFACTURE: statusBits(11, 1, 'Maker', { [ANALOG_DEVICES]: 'Analog Devices' }),
      CHIPID_FAMILY: statusBits(27, 12, 'Part number'),
      CHIPID_VERSION: statusBits(31, 28, 'Silicon revision'),
    },
    { ...READ_ONLY, reset: ((revision << 28) | (partNumber << 12) | (ANALOG_DEVICES << 1) | 1) >>> 0 },
  );
  const at = { name: 'PLL', offset: 0, nameOf: unprefixed, interrupts: { wakeup: 0 } };
  return place('power', 'Clocks and power modes', { ...POWER, CHIPID }, at, constants);
}
