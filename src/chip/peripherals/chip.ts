import type { Part } from '../../parts/part';
import type { World } from '../world/world';
import type { Clocks } from './clocks';
import type { SystemHost } from './system-host';
import type { Interrupts, Pins } from './wires';

/** What a peripheral is plugged into. */
export interface Chip {
  readonly part: Part;
  readonly host: SystemHost;
  readonly world: World;
  readonly clocks: Clocks;
  readonly interrupts: Interrupts;
  readonly pins: Pins;
  /** By request line. */
  readonly dmaPorts: Map<number, { serve(): void }>;
  /** The part's peripherals of one model. Not for use in a constructor. */
  all<T>(model: abstract new (...parameters: never[]) => T): readonly T[];
  /** Tells the user, once for each message. */
  warn(message: string): void;
  /** A system reset. */
  resetPeripherals(): void;
}
