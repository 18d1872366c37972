/** A compiled expression: its type, and closures that find it in a frame. */
import { InputError } from '../../../parts/input-error';
import type { MachineFrame } from '../stack/machine-frame';
import { constantPlace, MemoryPlace, optimizedOut, type Place } from '../values/places';
import { converter, decoderOf, encode, type Scalar } from '../values/scalars';
import { completed, isScalar, pointerTo, type ScalarType, type Type, typeName, UNSIGNED, VOID } from '../values/types';

export interface Computed {
  readonly type: ScalarType;
  readonly value: (frame: MachineFrame) => Scalar;
  readonly place?: undefined;
  /** The same in every frame, and free of effects. */
  readonly isConstant?: boolean;
}

export interface Located {
  readonly type: Type;
  readonly place: (frame: MachineFrame) => Place;
  /** A quicker way than reading the place. */
  readonly value?: (frame: MachineFrame) => Scalar;
  /** An assembler's name for an address. Inside a load it means that address, not what is there. */
  readonly isLabel?: boolean;
  /** Of a slice: the index of its first element. */
  readonly firstIndex?: number;
}

export type Operand = Computed | Located;

export const constant = (type: ScalarType, value: Scalar): Computed => ({ type, value: () => value, isConstant: true });

export function addressOf(operand: Operand): Computed {
  const { type, place } = operand;
  if (!place) throw new InputError('Only a variable has an address');
  const value = (frame: MachineFrame): number => {
    const found = place(frame);
    if (found.address !== undefined) return found.address;
    found.read(Math.min(Math.max(type.size, 1), 4));
    throw type.kind === 'function'
      ? optimizedOut()
      : new InputError('The value is not in memory, so it has no address');
  };
  return { type: pointerTo(type), value };
}

/** The value of an operand. Arrays and functions give their addresses. */
export function computed(operand: Operand): Computed {
  if (!operand.place) return operand;
  const { type, place, value } = operand;
  if (type.kind === 'function' || type.kind === 'array') {
    // Assembly counts in bytes.
    if (operand.isLabel) return { ...addressOf(operand), type: pointerTo(VOID) };
    return { ...addressOf(operand), type: pointerTo(type.kind === 'array' ? type.element : type) };
  }
  if (!isScalar(type)) throw new InputError(`A value of type ${typeName(type)} is not a number`);
  const decode = decoderOf(type);
  const { size } = type;
  return { type, value: value ?? ((frame) => decode(place(frame).read(size))) };
}

export function placeOf(operand: Operand): (frame: MachineFrame) => Place {
  if (operand.place) return operand.place;
  const { type, value } = operand;
  return (frame) => constantPlace(encode(type, value(frame)));
}

export function converted(operand: Computed, type: ScalarType): Computed {
  const { type: from, value, isConstant } = operand;
  const isSame =
    from.kind === 'integer' && type.kind === 'integer' && from.size === type.size && from.signed === type.signed;
  if (from === type || (isSame && type.style !== 'bool' && type.bits === undefined)) return { type, value, isConstant };
  const convert = converter(from, type);
  return isConstant
    ? constant(type, convert(constantValue(operand)))
    : { type, value: (frame) => convert(value(frame)) };
}

export const constantValue = ({ value }: Computed): Scalar => (value as () => Scalar)();

/** What is at the address that an operand gives. */
export function inMemory(operand: Operand, type: Type): Located {
  const pointer = computed(operand);
  if (pointer.type.kind === 'float') throw new InputError('An address must be a whole number');
  const address = converted(pointer, UNSIGNED).value;
  const place = (frame: MachineFrame): Place => new MemoryPlace(frame.core, address(frame) as number);
  if (!operand.place || operand.type.kind !== 'pointer') return { type, place };
  const own = operand.place;
  const decode = decoderOf(UNSIGNED);
  return {
    type,
    place: (frame) => {
      const held = own(frame);
      return held.pointee?.() ?? new MemoryPlace(frame.core, decode(held.read(4)) as number);
    },
  };
}

/** A C++ reference stands for what it refers to. */
export const unreferenced = (operand: Operand): Operand =>
  operand.type.kind === 'pointer' && operand.type.isReference
    ? inMemory(operand, completed(operand.type.target))
    : operand;
