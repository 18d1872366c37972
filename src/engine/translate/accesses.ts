import { type Access, type I32, Op, type Route } from '../ir';
import type { Layout } from '../layout';
import { PAGE_BITS, PAGE_SIZE } from '../page-table';
import { type FunctionWriter, type Label, Wasm } from '../wasm';
import type { Values } from './values';

/** An access that has passed its checks is at `offset` past the arena offset in `local`. */
export interface Located {
  readonly local: number;
  readonly offset: number;
  /** The same for a second place that a store goes to. */
  readonly mirror?: number;
}

interface Member {
  readonly index: number;
  readonly access: Access;
  readonly base: I32;
  readonly offset: number;
}

function split(address: I32): { base: I32; offset: number } {
  if (typeof address === 'number' || (address.op !== Op.Add && address.op !== Op.Sub))
    return { base: address, offset: 0 };
  const [left, right] = address.inputs as I32[];
  if (typeof right !== 'number') return { base: address, offset: 0 };
  const { base, offset } = split(left);
  return { base, offset: (address.op === Op.Add ? offset + right : offset - right) | 0 };
}

/** Neighbours, as in a push of many registers, need only their two ends looked up. */
function groupNeighbours(accesses: readonly Access[], reach: number): Member[][] {
  const groups: Member[][] = [];
  accesses.forEach((access, index) => {
    if (access.route) return;
    const member = { index, access, ...split(access.address) };
    const group = groups.find(
      ([other]) =>
        other.base === member.base &&
        other.access.size === access.size &&
        (other.access.value === undefined) === (access.value === undefined) &&
        (other.offset - member.offset) % access.size === 0 &&
        Math.abs(other.offset - member.offset) < reach,
    );
    if (group) group.push(member);
    else groups.push([member]);
  });
  return groups.map((group) => group.sort((a, b) => a.offset - b.offset));
}

function checkAlignment(out: FunctionWriter, address: number, size: number, slow: Label): void {
  if (size > 1)
    out
      .get(address)
      .compute(Op.And, size - 1)
      .hint(false)
      .branchIf(slow);
}

function follow(out: FunctionWriter, values: Values, access: Access, route: Route, slow: Label): Located {
  const [address, local] = [values.hold(access.address), values.hold(route.distance)];
  out.get(local).emit(Wasm.Eqz).hint(false).branchIf(slow);
  checkAlignment(out, address, access.size, slow);
  out.get(address).get(local).apply(Op.Add).set(local);
  if (route.mirror === 0) return { local, offset: 0 };
  values.push(route.mirror);
  out.get(address).apply(Op.Add).set(address);
  return { local, offset: 0, mirror: address };
}

/** Writes the page lookups and alignment checks, which branch to `slow` unless all is plain memory. */
export function locateAccesses(
  out: FunctionWriter,
  values: Values,
  layout: Layout,
  accesses: readonly Access[],
  findsWords: boolean,
  slow: Label,
): Located[] {
  const located: Located[] = [];
  accesses.forEach((access, index) => {
    if (access.route) located[index] = follow(out, values, access, access.route, slow);
  });
  const { isFlat } = layout;
  for (const group of groupNeighbours(accesses, findsWords ? 0 : PAGE_SIZE / 2)) {
    const { base, offset: lowest, access } = group[0];
    const span = group[group.length - 1].offset - lowest;
    const table = access.value === undefined ? layout.reads : layout.writes;
    const address = values.temporary(32);
    const distance = values.temporary(32);
    const lookUp = (): FunctionWriter =>
      out.compute(Op.ShrU, PAGE_BITS).compute(Op.Shl, 2).access(Wasm.Load, table.offset);
    const pushDistance = (): FunctionWriter => (isFlat ? out.constant(layout.arena.usualDistance) : out.get(distance));
    const leaveIfElsewhere = (): FunctionWriter => pushDistance().apply(Op.Ne).hint(false).branchIf(slow);

    values.push(group.length === 1 ? access.address : base);
    if (group.length > 1) out.compute(Op.Add, lowest);
    out.tee(address);
    lookUp();
    // Whether the page is closed to this code.
    if (isFlat) pushDistance().apply(Op.Ne);
    else out.tee(distance).emit(Wasm.Eqz);
    out.hint(false);
    if (findsWords) {
      out.open(Wasm.If);
      table.singleWords.find(out, address, distance, slow);
      if (isFlat) {
        out.get(distance);
        leaveIfElsewhere();
      }
      out.close();
    } else out.branchIf(slow);
    checkAlignment(out, address, access.size, slow);
    if (span > 0) {
      out.get(address).compute(Op.Add, span);
      lookUp();
      leaveIfElsewhere();
    }
    pushDistance().get(address).apply(Op.Add).set(address);
    for (const { index, offset } of group) located[index] = { local: address, offset: offset - lowest };
  }
  return located;
}
