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
  /** It takes both 16-bit and 32-bit accesses. */
  readonly eitherWidth?: boolean;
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

/** A register's value after a write. */
export type Writer = (old: number, value: number) => number;

/** Writes as the table says: read-only and reserved bits stay, write-1-to-clear bits clear. */
export function writerOf(register: Register): Writer {
  let writable: number | undefined;
  let clearable = 0;
  return (old, value) => {
    // Worked out at the first write, since most registers never get one.
    if (writable === undefined) {
      const fields = Object.values(register.fields);
      const bitsThatAre = (access: FieldAccess): number =>
        fields.reduce((mask, field) => (field.access === access ? mask | maskOf(field) : mask), 0);
      writable = register.access === 'ro' ? 0 : fields.length > 0 ? bitsThatAre('rw') : -1 >>> (32 - register.width);
      clearable = bitsThatAre('w1c');
    }
    return ((old & ~writable & ~(value & clearable)) | (value & writable)) >>> 0;
  };
}
