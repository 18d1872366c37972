/** C's types, and those of the machine's registers. */

interface Common {
  readonly size: number;
  /** How it is spelled, where it has a name of its own: `unsigned int`, `struct point`, or a typedef. */
  readonly name?: string;
  readonly qualifiers?: string;
  /** Of a struct or union, and the fields of a register. */
  readonly members?: () => readonly Member[];
}

export interface IntegerType extends Common {
  readonly kind: 'integer';
  readonly signed: boolean;
  /** `raw` is a register or a load: it shows in hex, and equals any number with the same bits. */
  readonly style?: 'char' | 'bool' | 'raw';
  /** Where fewer than all bits of `size` count. */
  readonly bits?: number;
  readonly enumerators?: ReadonlyMap<number | bigint, string>;
  /** What values of a register's field mean. */
  readonly meanings?: Readonly<Record<number, string>>;
  /** It holds a fraction with this many bits after the point. */
  readonly fractionBits?: number;
  /** A register that usually holds an address. */
  readonly isAddress?: boolean;
}

export interface FloatType extends Common {
  readonly kind: 'float';
  /** A literal such as `0.5r`, which takes the scale of the integer that it meets. */
  readonly isFraction?: boolean;
}

export interface PointerType extends Common {
  readonly kind: 'pointer';
  readonly target: Type;
  readonly isReference?: boolean;
}

export interface ArrayType extends Common {
  readonly kind: 'array';
  readonly element: Type;
  readonly count: number | undefined;
}

export interface StructType extends Common {
  readonly kind: 'struct';
  /** For one that is only declared here: looks for its definition. */
  readonly complete?: () => Type | undefined;
}

export interface FunctionType extends Common {
  readonly kind: 'function';
  readonly result: Type;
  readonly parameters: string;
}

export type ScalarType = IntegerType | FloatType | PointerType;
export type Type = ScalarType | ArrayType | StructType | FunctionType | (Common & { readonly kind: 'void' });

export interface Member {
  /** Undefined for an anonymous struct or union. */
  readonly name: string | undefined;
  readonly type: Type;
  readonly offset: number;
  readonly bits?: BitField;
  readonly isBase?: boolean;
  /** Reached by its name, but not listed. */
  readonly isHidden?: boolean;
}

/** Bits within `size` bytes, which are read and written together. */
export interface BitField {
  readonly size: number;
  readonly low: number;
  readonly width: number;
  /** Other bits of those bytes that must be written as 0, because writing 1 clears them. */
  readonly writeAsZero?: number;
}

export const integer = (name: string, size: number, signed: boolean, more?: Partial<IntegerType>): IntegerType => ({
  kind: 'integer',
  name,
  size,
  signed,
  ...more,
});

export const VOID: Type = { kind: 'void', name: 'void', size: 0 };
export const CHAR = integer('char', 1, true, { style: 'char' });
export const INT = integer('int', 4, true);
export const UNSIGNED = integer('unsigned int', 4, false);
export const LONG_LONG = integer('long long', 8, true);
export const UNSIGNED_LONG_LONG = integer('unsigned long long', 8, false);
export const FLOAT: FloatType = { kind: 'float', name: 'float', size: 4 };
export const DOUBLE: FloatType = { kind: 'float', name: 'double', size: 8 };

/** Bytes of the machine, with no type from the program. */
export const raw = (size: number, signed = false, more?: Partial<IntegerType>): IntegerType =>
  integer(`${signed ? '' : 'u'}int${more?.bits ?? size * 8}_t`, size, signed, { style: 'raw', ...more });

export const pointerTo = (target: Type): PointerType => ({ kind: 'pointer', size: 4, target });

export const arrayOf = (element: Type, count: number | undefined): ArrayType => ({
  kind: 'array',
  size: element.size * (count ?? 0),
  element,
  count,
});

export const isScalar = (type: Type): type is ScalarType =>
  type.kind === 'integer' || type.kind === 'float' || type.kind === 'pointer';

export const completed = (type: Type): Type => (type.kind === 'struct' ? type.complete?.() : undefined) ?? type;

const MAX_NAME = 400;

/** As a C declaration of `declarator` spells it. */
export function typeName(type: Type, declarator = ''): string {
  if (declarator.length > MAX_NAME) return '…';
  const qualifiers = type.qualifiers ? `${type.qualifiers} ` : '';
  const bound = /^[*&]/.test(declarator) ? `(${declarator})` : declarator;
  if (type.name === undefined) {
    if (type.kind === 'array') return typeName(type.element, `${bound}[${type.count ?? ''}]`);
    if (type.kind === 'function') return typeName(type.result, `${bound}(${type.parameters})`);
    if (type.kind === 'pointer') {
      return typeName(type.target, `${type.isReference ? '&' : '*'}${qualifiers}${declarator}`.trimEnd());
    }
  }
  return `${qualifiers}${type.name} ${declarator}`.trimEnd();
}
