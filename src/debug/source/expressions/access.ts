/** The operators that reach into objects: `*`, `.`, `->`, `[]` and slices. */
import { InputError } from '../../../parts/input-error';
import { decoderOf } from '../values/scalars';
import { arrayOf, completed, INT, type Member, raw, type Type, typeName, UNSIGNED } from '../values/types';
import { memberPlace, reachableMembers } from '../values/value';
import {
  computed,
  constantValue,
  converted,
  inMemory,
  type Located,
  type Operand,
  placeOf,
  unreferenced,
} from './operand';
import { strideOf } from './operators';

/** A whole number points to a 32-bit word, as in GDB. */
export function dereference(operand: Operand): Located {
  const { type } = operand;
  if (type.kind === 'array' && operand.place) return { type: type.element, place: operand.place };
  const pointer = computed(operand).type;
  if (pointer.kind === 'pointer' && pointer.target.kind === 'void') {
    throw new InputError('Cast a void pointer to see what it points to');
  }
  return inMemory(operand, pointer.kind === 'pointer' ? completed(pointer.target) : raw(4));
}

/** The object whose members `.` and `->` reach. Either goes through a pointer. */
export const wholeOf = (operand: Operand): Operand =>
  operand.type.kind === 'pointer' || operand.type.kind === 'array' ? dereference(operand) : operand;

export function member(operand: Operand, name: string): Operand {
  const whole = wholeOf(operand);
  // The names of registers' fields are in upper case, and may be typed in any.
  const wanted = whole.type.kind === 'struct' ? name : name.toUpperCase();
  const found = reachableMembers(whole.type).find((each) => each.name === wanted);
  if (!found) throw new InputError(`${typeName(whole.type)} has no member named ${name}`);
  const place = placeOf(whole);
  const value = fieldReader(whole, found);
  return unreferenced({ type: found.type, place: (frame) => memberPlace(place(frame), found), value });
}

/** Reads a bit field, or part of a register, with one shift and no bigint. */
function fieldReader(whole: Operand, { type, offset, bits }: Member): Located['value'] {
  if (type.kind !== 'integer' || type.size > 4 || (bits && bits.size > 4)) return undefined;
  const { low, width } = bits ?? { low: 0, width: 8 * type.size };
  const extract = (word: number): number =>
    type.signed ? (word << (32 - low - width)) >> (32 - width) : (word << (32 - low - width)) >>> (32 - width);
  const { value, place } = whole;
  if (value && whole.type.size === 4) return (frame) => extract((value(frame) as number) >>> (8 * offset));
  const decode = decoderOf(UNSIGNED);
  return bits && place && ((frame) => extract(decode(place(frame).at(offset).read(bits.size, bits)) as number));
}

export function element(operand: Operand, index: Operand): Located {
  const position = computed(index);
  if (position.type.kind !== 'integer') throw new InputError('An index must be a whole number');
  if (operand.type.kind !== 'array' && operand.type.kind !== 'pointer') {
    throw new InputError(`${typeName(operand.type)} is neither an array nor a pointer`);
  }
  const { type, place } = dereference(operand);
  const stride = strideOf(type);
  const { value } = converted(position, INT);
  const firstIndex = (operand.place && operand.firstIndex) || 0;
  return { type, place: (frame) => place(frame).at(Math.imul((value(frame) as number) - firstIndex, stride)) };
}

/** A bound of a slice, which decides its type and so must be known when it is compiled. */
export type BoundOf = (operand: Operand) => number;

export function constantBound(operand: Operand): number {
  const bound = computed(operand);
  if (!bound.isConstant) throw new InputError('In a condition, the bounds of a slice must be constants');
  return Number(constantValue(converted(bound, INT)));
}

function sliceType(type: Type, count: number): Type {
  if (count < 1) throw new InputError('A slice needs at least one element');
  if (count * strideOf(type) > 2 ** 32) throw new InputError('The slice is larger than memory');
  return arrayOf(type, count);
}

/** `array[first..last]` */
export function slice(operand: Operand, first: Operand, last: Operand, boundOf: BoundOf): Located {
  const { type, place } = element(operand, first);
  const firstIndex = boundOf(first);
  return { type: sliceType(type, boundOf(last) - firstIndex + 1), place, firstIndex };
}

/** `first@count` */
export function repetition(first: Operand, count: number): Located {
  if (!first.place) throw new InputError('@ repeats an object in memory, as in *pointer@8');
  return { type: sliceType(first.type, count), place: first.place };
}
