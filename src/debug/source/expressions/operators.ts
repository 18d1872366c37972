/** C's operators on compiled operands. Types are settled here, once; the closures only compute. */
import { InputError } from '../../../parts/input-error';
import { bitsOf, decoderOf, encode, type Scalar } from '../values/scalars';
import {
  completed,
  DOUBLE,
  FLOAT,
  type FloatType,
  INT,
  type IntegerType,
  isScalar,
  LONG_LONG,
  type PointerType,
  raw,
  type ScalarType,
  type Type,
  typeName,
  UNSIGNED,
  UNSIGNED_LONG_LONG,
} from '../values/types';
import { arithmetic, isComparison } from './arithmetic';
import { type Computed, computed, constant, constantValue, converted, type Operand } from './operand';

/** Larger objects are not copied by an assignment. */
const MAX_COPY = 1 << 20;

function promoted(type: ScalarType): IntegerType | FloatType {
  if (type.kind === 'float') return type.size === 4 ? FLOAT : DOUBLE;
  if (type.kind === 'pointer') return UNSIGNED;
  if (type.size > 4) return type.signed ? LONG_LONG : UNSIGNED_LONG_LONG;
  return type.size === 4 && !type.signed ? UNSIGNED : INT;
}

const RANKS = [INT, UNSIGNED, LONG_LONG, UNSIGNED_LONG_LONG, FLOAT, DOUBLE];

const commonType = (a: ScalarType, b: ScalarType): IntegerType | FloatType =>
  RANKS[Math.max(RANKS.indexOf(promoted(a)), RANKS.indexOf(promoted(b)))];

const folded = (result: Computed, ...operands: Computed[]): Computed =>
  operands.every(({ isConstant }) => isConstant) ? constant(result.type, constantValue(result)) : result;

export const truth = (operand: Operand): ((...frame: Parameters<Computed['value']>) => boolean) => {
  const { value } = computed(operand);
  return (frame) => {
    const result = value(frame);
    return result !== 0 && result !== 0n;
  };
};

export function unary(operator: string, operand: Operand): Computed {
  const value = computed(operand);
  if (operator === '!') return binary('==', value, constant(INT, 0));
  if (operator === '~') return binary('^', value, constant(INT, -1));
  if (value.type.kind === 'pointer') throw new InputError(`${operator} does not apply to a pointer`);
  if (value.type.kind !== 'float') return binary(operator, constant(INT, 0), value);
  return operator === '+' ? value : folded({ type: value.type, value: (frame) => -value.value(frame) }, value);
}

/** Brings a constant to the terms of the integer that it meets: a fraction to its scale, and bits to its sign. */
function adapted(operator: string, operand: Computed, other: ScalarType): Computed {
  if (other.kind !== 'integer' || !operand.isConstant) return operand;
  if (operand.type.kind === 'float')
    return operand.type.isFraction ? converted(operand, { ...other, signed: true }) : operand;
  const value = constantValue(operand);
  const fits = value >= -(2 ** (bitsOf(other) - 1)) && value < 2 ** bitsOf(other);
  return other.style === 'raw' && fits && (operator === '==' || operator === '!=')
    ? converted(operand, other)
    : operand;
}

export function binary(operator: string, left: Operand, right: Operand): Computed {
  if (operator === '&&' || operator === '||') {
    const [first, second] = [truth(left), truth(right)];
    if (operator === '&&') return { type: INT, value: (frame) => (first(frame) && second(frame) ? 1 : 0) };
    return { type: INT, value: (frame) => (first(frame) || second(frame) ? 1 : 0) };
  }
  const [x, y] = [computed(left), computed(right)];
  if (operator === '+' || operator === '-') {
    if (x.type.kind === 'pointer') return pointerSum(operator, x, x.type, y);
    if (y.type.kind === 'pointer' && operator === '+') return pointerSum(operator, y, y.type, x);
  }
  const [a, b] = [adapted(operator, x, y.type), adapted(operator, y, x.type)];
  const isShift = operator === '<<' || operator === '>>';
  const type = isShift && b.type.kind !== 'float' ? promoted(a.type) : commonType(a.type, b.type);
  const operate = arithmetic(operator, type);
  if (!operate) throw new InputError(`${operator} needs whole numbers`);
  const [first, second] = [converted(a, type).value, converted(b, type).value];
  const isAddress =
    [a, b].some((each) => each.type.kind === 'integer' && each.type.isAddress) && /^[-+&|]$/.test(operator);
  const shown = isAddress && type === UNSIGNED ? raw(4, false, { isAddress }) : type;
  const result: Computed = {
    type: isComparison(operator) ? INT : shown,
    value: (frame) => operate(first(frame), second(frame)),
  };
  // A division waits, since `&&` or `?:` may guard it.
  return (operator === '/' || operator === '%') && b.isConstant && Number(constantValue(b)) === 0
    ? result
    : folded(result, a, b);
}

export function strideOf(target: Type): number {
  const { size, kind } = completed(target);
  if (size === 0 && kind !== 'void' && kind !== 'function')
    throw new InputError(`The size of ${typeName(target)} is not known`);
  return size || 1;
}

function pointerSum(operator: string, pointer: Computed, type: PointerType, other: Computed): Computed {
  const stride = constant(INT, strideOf(type.target));
  const address = converted(pointer, INT);
  if (other.type.kind === 'integer') return converted(binary(operator, address, binary('*', other, stride)), type);
  if (other.type.kind !== 'pointer' || operator === '+') throw new InputError('A pointer moves by a whole number');
  return binary('/', binary('-', address, converted(other, INT)), stride);
}

export function conditional(test: Operand, yes: Operand, no: Operand): Operand {
  const holds = truth(test);
  if (yes.type.kind === 'struct' && yes.type.name === no.type.name && yes.place && no.place) {
    return { type: yes.type, place: (frame) => (holds(frame) ? yes : no).place(frame) };
  }
  const [a, b] = [computed(yes), computed(no)];
  const type =
    a.type === b.type
      ? a.type
      : ([a.type, b.type].find(({ kind }) => kind === 'pointer') ?? commonType(a.type, b.type));
  const [first, second] = [converted(a, type).value, converted(b, type).value];
  return { type, value: (frame) => (holds(frame) ? first(frame) : second(frame)) };
}

export function cast(type: Type, operand: Operand): Operand {
  if (isScalar(type)) return converted(computed(operand), type);
  if (!operand.place || type.kind === 'void') throw new InputError(`Cannot cast to ${typeName(type)}`);
  // As in GDB, an object may be seen as a struct or an array, and a pointer to one is cast instead.
  return { type: completed(type), place: operand.place };
}

/** `operator` is that of a compound assignment. `givesOld` is for `x++`. */
export function assignment(target: Operand, source: Operand, operator?: string, givesOld = false): Operand {
  const { type, place } = target;
  if (!place) throw new InputError('Only a variable, a register or memory can be assigned to');
  if (!isScalar(type)) {
    const from = source.place;
    const fits = type.kind === 'struct' && source.type.kind === 'struct' && type.size === source.type.size;
    if (operator || !from || !fits || type.size > MAX_COPY) {
      throw new InputError(`Cannot assign ${typeName(source.type)} to ${typeName(type)}`);
    }
    return {
      type,
      place: (frame) => {
        const to = place(frame);
        to.write(Uint8Array.from(from(frame).read(type.size)));
        return to;
      },
    };
  }
  // The target is found once, even if it has effects of its own.
  let old: Scalar = 0;
  const { value } = converted(computed(operator ? binary(operator, { type, value: () => old }, source) : source), type);
  const decode = decoderOf(type);
  return {
    type,
    value: (frame) => {
      const to = place(frame);
      if (operator) old = decode(to.read(type.size));
      to.write(encode(type, value(frame)));
      return givesOld ? old : decode(to.read(type.size));
    },
  };
}
