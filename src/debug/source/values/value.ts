/** A typed object, and the objects inside it. */
import type { TargetCore } from '../../target';
import { BitsPlace, MemoryPlace, type Place } from './places';
import { decoderOf, type Scalar } from './scalars';
import { completed, type Member, type PointerType, type ScalarType, type Type } from './types';

export interface Value {
  readonly type: Type;
  readonly place: Place;
}

/** Deeper anonymous members and base classes than this are taken for damage. */
const MAX_MEMBER_DEPTH = 16;

export const scalarAt = (type: ScalarType, place: Place): Scalar => decoderOf(type)(place.read(type.size));

export function memberPlace(whole: Place, { offset, bits, type }: Member): Place {
  const place = whole.at(offset);
  return bits ? new BitsPlace(place, bits, type.kind === 'integer' && type.signed) : place;
}

export function pointee(core: TargetCore, type: PointerType, place: Place): Value {
  const target = place.pointee?.() ?? new MemoryPlace(core, Number(scalarAt(type, place)));
  return { type: completed(type.target), place: target };
}

/** The members that have a name to reach them by: a type's own, then those of its anonymous members and bases. */
export function reachableMembers(type: Type, seen = new Set<Member>(), depth = 0): Member[] {
  const members = (completed(type).members?.() ?? []).filter((member) => !seen.has(member));
  for (const member of members) seen.add(member);
  const isOpen = ({ name, isBase }: Member): boolean => name === undefined || isBase === true;
  const inherited = (depth < MAX_MEMBER_DEPTH ? members.filter(isOpen) : []).flatMap((outer) =>
    reachableMembers(outer.type, seen, depth + 1).map((inner) => ({ ...inner, offset: outer.offset + inner.offset })),
  );
  return [...members.filter((member) => !isOpen(member)), ...inherited];
}

export const listedMembers = (type: Type): readonly Member[] =>
  (type.members?.() ?? []).filter(({ isHidden }) => !isHidden);
