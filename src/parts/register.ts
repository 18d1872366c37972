/** The shape of a memory-mapped register's description. One table drives the bus, the views and the headers. */

/** `w1c`: writing 1 clears. */
export type FieldAccess = 'rw' | 'ro' | 'w1c';

export interface Field {
  readonly low: number;
  readonly width: number;
  readonly description: string;
  readonly access: FieldAccess;
  /** What particular values mean. */
  readonly values?: Readonly<Record<number, string>>;
}

export type Fields = Readonly<Record<string, Field>>;

export interface Register<F extends Fields = Fields> {
  readonly name: string;
  readonly address: number;
  readonly width: 16 | 32;
  /** A 32-bit register that takes 16-bit accesses too. */
  readonly alsoHalf?: boolean;
  readonly reset: number;
  readonly access: 'rw' | 'ro' | 'wo';
  readonly description: string;
  readonly fields: F;
}

export const maskOf = (field: Field): number => ((-1 >>> (32 - field.width)) << field.low) >>> 0;

export const fieldOf = (value: number, field: Field): number => (value & maskOf(field)) >>> field.low;

export const withField = (value: number, field: Field, content: number): number =>
  ((value & ~maskOf(field)) | ((content << field.low) & maskOf(field))) >>> 0;

export const isSet = (value: number, field: Field): boolean => (value & maskOf(field)) !== 0;
