/** C's binary operators, on two values of one promoted type. */
import { InputError } from '../../../parts/input-error';
import { isWide, type Scalar, wrap } from '../values/scalars';
import type { FloatType, IntegerType } from '../values/types';

type Operate<T, R = T> = (a: T, b: T) => R;

const COMPARISONS: Readonly<Record<string, Operate<Scalar, number> | undefined>> = {
  '==': (a, b) => (a === b ? 1 : 0),
  '!=': (a, b) => (a !== b ? 1 : 0),
  '<': (a, b) => (a < b ? 1 : 0),
  '<=': (a, b) => (a <= b ? 1 : 0),
  '>': (a, b) => (a > b ? 1 : 0),
  '>=': (a, b) => (a >= b ? 1 : 0),
};

const FLOATING: Readonly<Record<string, Operate<number> | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};

function divisor<T extends Scalar>(value: T): T {
  if (Number(value) === 0) throw new InputError('Division by zero');
  return value;
}

// C leaves a shift past the width open; here it shifts every bit out.
const NARROW: Readonly<Record<string, Operate<number> | undefined>> = {
  ...FLOATING,
  '*': Math.imul,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => (b >>> 0 > 31 ? 0 : a << b),
  '>>': (a, b) => Math.floor(a / 2 ** Math.min(b >>> 0, 32)),
};

const count = (value: bigint): bigint => (value < 0n || value > 128n ? 128n : value);

const WIDE: Readonly<Record<string, Operate<bigint> | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << count(b),
  '>>': (a, b) => a >> count(b),
};

export const isComparison = (operator: string): boolean => operator in COMPARISONS;

/** Undefined where the operator does not apply to the type. */
export function arithmetic(operator: string, type: IntegerType | FloatType): Operate<Scalar> | undefined {
  if (isComparison(operator)) return COMPARISONS[operator];
  if (type.kind === 'integer' && isWide(type)) {
    const wide = WIDE[operator];
    return wide && ((a, b) => wrap(type, wide(a as bigint, b as bigint)));
  }
  const operate = (type.kind === 'float' ? FLOATING : NARROW)[operator] as Operate<Scalar, number> | undefined;
  if (!operate) return undefined;
  if (type.kind === 'float') return type.size === 4 ? (a, b) => Math.fround(operate(a, b)) : operate;
  return type.signed ? (a, b) => operate(a, b) | 0 : (a, b) => operate(a, b) >>> 0;
}
