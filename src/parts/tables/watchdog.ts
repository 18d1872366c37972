import { bits, half, sticky, word } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { choices, merged, type Placement, place } from './place';

export const WatchdogEvent = { Reset: 0, Nmi: 1, Interrupt: 2, None: 3 } as const;
export const WATCHDOG_DISABLED = 0xad;

export const WATCHDOG = {
  CTL: half(
    0,
    'Watchdog control',
    {
      WDEV: bits(2, 1, 'Event on expiry', { 0: 'reset', 1: 'NMI', 2: 'interrupt', 3: 'none' }),
      WDEN: bits(11, 4, 'Any value but 0xAD lets it count', { [WATCHDOG_DISABLED]: 'stopped' }),
      WDRO: sticky(15, 'Has expired'),
    },
    { reset: 0x0ad0 },
  ),
  CNT: word(4, 'Watchdog period in system clocks'),
  STAT: word(8, 'System clocks left; a write reloads it'),
};

const constants = (): Constants => ({
  ...choices(WATCHDOG.CTL.fields.WDEV, {
    ...merged(3, (event) => {
      const name = ['RESET', 'NMI', 'GPI'][event];
      return { [`WDEV_${name}`]: event, [`WDOG_${name}`]: event, [`ENABLE_${name}`]: event };
    }),
    WDEV_NONE: WatchdogEvent.None,
    WDOG_NONE: WatchdogEvent.None,
    DISABLE_EVT: WatchdogEvent.None,
  }),
  ...choices(WATCHDOG.CTL.fields.WDEN, { WDDIS: WATCHDOG_DISABLED, WDOG_DISABLE: WATCHDOG_DISABLED }),
  TMR_EN: 'WDEN',
  TRO: 'WDRO',
  'WDEV(x)': '(((x) & 3) << 1)',
});

/** Interrupt: `expired`. Wiring: `core`, on a part where each core has its own. */
export const watchdog = (at: Placement): PeripheralBlock =>
  place('watchdog', 'Watchdog timer', WATCHDOG, at, constants);
