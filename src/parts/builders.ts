/** Short forms for writing register tables. */

import type { Field, FieldAccess, Fields, Register } from './register';

type Meanings = Readonly<Record<number, string>>;

export const bits = (high: number, low: number, description: string, values?: Meanings): Field => ({
  low,
  width: high - low + 1,
  description,
  access: 'rw',
  ...(values && { values }),
});

export const bit = (position: number, description: string, values?: Meanings): Field =>
  bits(position, position, description, values);

const withAccess = (field: Field, access: FieldAccess): Field => ({ ...field, access });

/** A bit that only the hardware changes. */
export const status = (position: number, description: string, values?: Meanings): Field =>
  withAccess(bit(position, description, values), 'ro');

export const statusBits = (high: number, low: number, description: string, values?: Meanings): Field =>
  withAccess(bits(high, low, description, values), 'ro');

/** A bit that the hardware sets, and that writing 1 clears. */
export const sticky = (position: number, description: string): Field => withAccess(bit(position, description), 'w1c');

/** A register before a part gives it its full name and its place. `address` is then an offset. */
export type RegisterShape<F extends Fields = Fields> = Omit<Register<F>, 'name'>;

interface Details {
  readonly reset?: number;
  readonly access?: Register['access'];
  readonly eitherWidth?: boolean;
}

const shapeOfWidth =
  (width: 16 | 32) =>
  <F extends Fields = Record<never, Field>>(
    address: number,
    description: string,
    fields: F = {} as F,
    details: Details = {},
  ): RegisterShape<F> => ({ address, width, reset: 0, access: 'rw', description, fields, ...details });

export const half = shapeOfWidth(16);
export const word = shapeOfWidth(32);

export const READ_ONLY: Details = { access: 'ro' };
export const EITHER_WIDTH: Details = { eitherWidth: true };
export const WRITE_ONLY: Details = { access: 'wo' };

export const named = <F extends Fields>(name: string, shape: RegisterShape<F>): Register<F> => ({ name, ...shape });

export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** Fields that repeat, such as one bit for each pin. */
export const eachOf = (count: number, fieldsAt: (index: number) => Fields): Fields =>
  Object.assign({}, ...range(count).map(fieldsAt));
