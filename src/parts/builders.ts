/** Short forms for writing register tables. */

import type { Field, FieldAccess, Fields, Register } from './register';

type Meanings = Readonly<Record<number, string>>;

/** Every field is made here, so that all have one shape and code that decodes them stays fast. */
const fieldsWith =
  (access: FieldAccess) =>
  (high: number, low: number, description: string, values?: Meanings): Field => ({
    low,
    width: high - low + 1,
    description,
    access,
    values,
  });

const oneBitWith =
  (access: FieldAccess) =>
  (position: number, description: string, values?: Meanings): Field =>
    fieldsWith(access)(position, position, description, values);

export const bits = fieldsWith('rw');
export const bit = oneBitWith('rw');

/** Bits that only the hardware changes. */
export const statusBits = fieldsWith('ro');
export const status = oneBitWith('ro');

/** A bit that the hardware sets, and that writing 1 clears. */
export const sticky = oneBitWith('w1c');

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
