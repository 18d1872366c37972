import { bit, eachOf, half } from '../builders';
import type { PeripheralBlock } from '../part';
import { type Placement, place } from './place';

const REGISTERS = {
  FLAG_D: [0x00, 'Flag values'],
  FLAG_C: [0x04, 'Writing 1 clears a flag'],
  FLAG_S: [0x08, 'Writing 1 sets a flag'],
  FLAG_T: [0x0c, 'Writing 1 toggles a flag'],
  MASKA_D: [0x10, 'Flags that raise interrupt A'],
  MASKA_C: [0x14, 'Writing 1 takes a flag off interrupt A'],
  MASKA_S: [0x18, 'Writing 1 puts a flag on interrupt A'],
  MASKA_T: [0x1c, 'Writing 1 toggles a flag on interrupt A'],
  MASKB_D: [0x20, 'Flags that raise interrupt B'],
  MASKB_C: [0x24, 'Writing 1 takes a flag off interrupt B'],
  MASKB_S: [0x28, 'Writing 1 puts a flag on interrupt B'],
  MASKB_T: [0x2c, 'Writing 1 toggles a flag on interrupt B'],
  DIR: [0x30, 'Flags that are outputs'],
  POLAR: [0x34, 'Inputs that are active low, or on a falling edge'],
  EDGE: [0x38, 'Inputs that latch an edge'],
  BOTH: [0x3c, 'Inputs that latch both edges'],
  INEN: [0x40, 'Inputs whose buffer is on'],
} as const;

export type FlagRegister = keyof typeof REGISTERS;

/**
 * Sixteen pins, named from `prefix` and the wiring's `firstPin`. Interrupts: `a` and `b`.
 * `offsets` gives a part's own selection of the registers and their places.
 */
export function flags(at: Placement, prefix = 'PF', offsets?: Partial<Record<FlagRegister, number>>): PeripheralBlock {
  const firstPin = at.wiring?.firstPin ?? 0;
  const pins = eachOf(16, (index) => ({
    [`${prefix}${firstPin + index}`]: bit(index, `Pin ${prefix}${firstPin + index}`),
  }));
  const table = Object.entries(REGISTERS).flatMap(([key, [usual, description]]) => {
    const offset = offsets ? offsets[key as FlagRegister] : usual;
    return offset === undefined ? [] : [[key, half(offset, description, pins)] as const];
  });
  return place('flags', 'Programmable flags', Object.fromEntries(table), at);
}
