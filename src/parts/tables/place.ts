/** Puts tables of registers at their place in a part. */

import { type RegisterShape, range } from '../builders';
import { type Constants, type PeripheralBlock, SYSTEM_MMR_START } from '../part';
import { type Field, withField } from '../register';

export type Table = Readonly<Record<string, RegisterShape>>;

export type Lines = Readonly<Record<string, number>>;

export interface Placement {
  readonly name: string;
  /** From the start of the system MMRs. */
  readonly offset: number;
  /** A register's full name. By default the block's name, an underscore, and its name in the table. */
  readonly nameOf?: (key: string) => string;
  readonly interrupts?: Lines;
  readonly wiring?: Lines;
}

export const unprefixed = (key: string): string => key;

export function place(
  kind: string,
  description: string,
  table: Table,
  at: Placement,
  constants?: () => Constants,
): PeripheralBlock {
  const { name, offset, nameOf = (key) => `${name}_${key}`, interrupts = {}, wiring = {} } = at;
  const registers = Object.fromEntries(
    Object.entries(table).map(([key, shape]) => [
      key,
      { ...shape, name: nameOf(key), address: SYSTEM_MMR_START + offset + shape.address },
    ]),
  );
  return { name, kind, description, registers, interrupts, wiring, constants };
}

/** Named contents of a field, each shifted into position. */
export const choices = (field: Field, contents: Readonly<Record<string, number>>): Constants =>
  Object.fromEntries(Object.entries(contents).map(([name, content]) => [name, withField(0, field, content)]));

/** `PREFIXfirst` to `PREFIXlast`, each that number in the field; one too large for it wraps to 0. */
export const counted = (field: Field, prefix: string, first: number, last: number): Constants =>
  choices(field, Object.fromEntries(range(last - first + 1).map((step) => [`${prefix}${first + step}`, first + step])));

export const merged = <T>(count: number, at: (index: number) => Readonly<Record<string, T>>): Record<string, T> =>
  Object.assign({}, ...range(count).map(at));
