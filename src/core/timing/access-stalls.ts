/** The stalls of exact timing that depend on where an instruction's accesses go, as IR. */
import type { Builder } from '../../engine/builder';
import type { Access, I32 } from '../../engine/ir';
import type { Kind } from '../../isa/traits';
import { L1_DATA_SPAN } from '../memory/l1';
import { LAST_STORE_ADDRESS, LAST_STORE_TIME, WRITES_DONE } from '../private-ir';
import type { BusCosts, MemoryCosts } from './bus-costs';
import type { StallCause } from './stall';
import { LATENCIES } from './usage';

/** The bank, the 4 KB sub-bank, and which word of a pair. */
const COLLISION_BITS = 0x307004;

export interface AccessStall {
  readonly cause: StallCause;
  readonly cycles: I32;
  readonly most: number;
  readonly access?: Access;
}

export interface Bus {
  readonly costs: BusCosts;
  readonly l1Start: number;
  /** The data cache is on. It then sees every access outside L1, and charges for it. */
  readonly isCached: boolean;
}

export const atLeastZero = (ir: Builder, value: I32): I32 => ir.select(ir.lt(value, 0), 0, value);

/** The cycles that the write buffer still needs at the time `now`. */
function backlogAt(ir: Builder, done: I32, now: I32, longest: number): I32 {
  const backlog = ir.sub(done, now);
  return ir.select(ir.ltu(backlog, longest + 1), backlog, 0);
}

export function costAt(ir: Builder, { memories }: BusCosts, address: I32, cost: (memory: MemoryCosts) => number): I32 {
  let chosen: I32 = cost(memories[memories.length - 1]);
  for (let index = memories.length - 2; index >= 0; index--) {
    const [own, above] = [cost(memories[index]), memories[index + 1]];
    if (own !== cost(above)) chosen = ir.select(ir.ltu(address, above.start), own, chosen);
  }
  return chosen;
}

/** A write that keeps the bus for `cycles`. The core waits while the buffer's backlog is more than `room`. */
interface Post {
  readonly cycles: I32;
  readonly room: I32;
  readonly longest: number;
}

/** Puts a write into the buffer, which would have been empty at the time `done`. */
export function posted(ir: Builder, done: I32, now: I32, { cycles, room, longest }: Post): { done: I32; waits: I32 } {
  const start = ir.add(now, 1);
  const backlog = ir.add(backlogAt(ir, done, start, longest), cycles);
  return { done: ir.add(start, backlog), waits: atLeastZero(ir, ir.sub(backlog, room)) };
}

export const uncachedRead = (memory: MemoryCosts, size: number, isSecond: boolean): number =>
  isSecond ? memory.secondRead(size) : memory.read(size) - 1;

function readStalls(ir: Builder, { costs }: Bus, loads: readonly Access[], isBundle: boolean): AccessStall[] {
  const stall = (access: Access, cost: (memory: MemoryCosts) => number): AccessStall => ({
    cause: 'memory',
    cycles: costAt(ir, costs, access.address, cost),
    most: costs.highest(cost),
    access,
  });
  const [first, second] = loads;
  // The loads of a pop are neighbours, and each has a cycle of its own.
  if (!isBundle || !second) return [stall(first, (memory) => loads.length * uncachedRead(memory, first.size, false))];
  const lead = stall(first, (memory) => uncachedRead(memory, first.size, false));
  const alone = stall(second, (memory) => uncachedRead(memory, second.size, false));
  const behind = stall(second, (memory) => uncachedRead(memory, second.size, true));
  const cycles = ir.select(lead.cycles, behind.cycles, alone.cycles);
  return [lead, { ...alone, cycles, most: Math.max(alone.most, behind.most) }];
}

function writeStall(ir: Builder, bus: Bus, stores: readonly Access[]): AccessStall {
  const [access] = stores;
  const { address, size } = access;
  const earlier = stores.length - 1;
  const longest = bus.costs.longestBacklog;
  const own = (memory: MemoryCosts): number => Math.max(0, stores.length * memory.write(size) - earlier);
  const waiting = backlogAt(ir, ir.get(WRITES_DONE), ir.sub(ir.clock(), earlier), longest);
  const backlog = ir.add(waiting, costAt(ir, bus.costs, address, own));
  const room = (memory: MemoryCosts): number => memory.bufferedWrites * memory.write(size) || longest;
  ir.set(WRITES_DONE, ir.select(ir.eq(backlog, waiting), ir.get(WRITES_DONE), ir.add(ir.clock(), backlog)));
  const cycles = atLeastZero(ir, ir.sub(backlog, costAt(ir, bus.costs, address, room)));
  return { cause: 'write-buffer', cycles, most: longest + bus.costs.highest(own), access };
}

function collision(ir: Builder, { l1Start }: Bus, [first, second]: readonly Access[]): AccessStall {
  const differences = ir.and(ir.xor(first.address, second.address), COLLISION_BITS | -L1_DATA_SPAN);
  const cycles = ir.and(ir.isZero(differences), ir.ltu(ir.sub(first.address, l1Start), L1_DATA_SPAN));
  return { cause: 'collision', cycles, most: 1, access: second };
}

/** Where the pipeline has seen the same place in both instructions, the load comes too late for this to add more. */
function forwarding(ir: Builder, access: Access, end: I32): AccessStall {
  const most = LATENCIES.stored.stalls;
  const waited = ir.sub(ir.sub(end, ir.get(LAST_STORE_TIME)), 1);
  const waits = ir.and(ir.eq(access.address, ir.get(LAST_STORE_ADDRESS)), ir.ltu(waited, most));
  return { cause: 'forward', cycles: ir.select(waits, ir.sub(most, waited), 0), most, access };
}

/** Also makes the instruction keep the state of the store and write buffers. `waited` is not yet in the IR's clock. */
export function accessStalls(ir: Builder, bus: Bus, kind: Kind, isBundle: boolean, waited: I32 = 0): AccessStall[] {
  const { accesses } = ir;
  if (kind === 'ssync') {
    const most = bus.costs.longestBacklog;
    return [{ cause: 'write-buffer', cycles: backlogAt(ir, ir.get(WRITES_DONE), ir.clock(), most), most }];
  }
  const loads = accesses.filter(({ value }) => value === undefined);
  const stores = accesses.filter(({ value }) => value !== undefined);
  const stalls: AccessStall[] = [];
  if (isBundle && accesses.length === 2) stalls.push(collision(ir, bus, accesses));
  if (loads.length === 1) stalls.push(forwarding(ir, loads[0], ir.add(ir.clock(), waited)));
  if (loads.length > 0 && !bus.isCached) stalls.push(...readStalls(ir, bus, loads, isBundle));
  if (stores.length > 0 && !bus.isCached) stalls.push(writeStall(ir, bus, stores));
  if (stores.length > 0) {
    ir.set(LAST_STORE_ADDRESS, stores[stores.length - 1].address);
    ir.set(LAST_STORE_TIME, ir.add(ir.clock(), waited));
  }
  return stalls;
}
