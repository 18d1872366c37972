/** The slots, words and services that the core adds to those of the instruction set. */
import type { Builder } from '../engine/builder';
import type { I32, Slot } from '../engine/ir';
import { STATE_SIZE } from '../isa/state';

const fromEnd = (index: number, name: string): Slot<32> => ({ name, bits: 32, offset: STATE_SIZE - 4 - 4 * index });

/** The bottom of the loop that each unit's last LSETUP made, if that loop's top does not follow the LSETUP. */
export const DETACHED_BOTTOM = [fromEnd(0, 'DETACHED_BOTTOM0'), fromEnd(1, 'DETACHED_BOTTOM1')];
/** When the write buffer will be empty. Times in slots are the clock's low 32 bits. */
export const WRITES_DONE = fromEnd(2, 'WRITES_DONE');
export const LAST_STORE_ADDRESS = fromEnd(3, 'LAST_STORE_ADDRESS');
export const LAST_STORE_TIME = fromEnd(4, 'LAST_STORE_TIME');
/** IPEND and ILAT. */
export const [IN_SERVICE, LATCHED] = [fromEnd(5, 'IN_SERVICE'), fromEnd(6, 'LATCHED')];
/** The levels that the system interrupt controller holds asserted. */
export const REQUESTED = fromEnd(7, 'REQUESTED');
/** Handlers entered, less handlers returned from. */
export const EVENT_DEPTH = fromEnd(8, 'EVENT_DEPTH');

/** Words in the arena for translated code to read. They follow from the state, and are no part of it. */
export enum Mirror {
  CyclesOffset,
  /** All ones while CYCLES counts. */
  CyclesMask,
  Cycles2,
  /** Not zero if a read of CYCLES might change CYCLES2, which only the evaluator does. */
  MayLatchCycles,
  /** For each loop unit, by a hash: bottoms that the fetcher knows of, each with bit 0 set. */
  KnownBottoms,
}

const KNOWN_BOTTOMS = 64;
export const MIRROR_WORDS = 256;

export const knownBottomWord = (ir: Builder, unit: number, bottom: I32): I32 =>
  ir.add(
    ir.and(ir.xor(ir.shr(bottom, 1), ir.shr(bottom, 7)), KNOWN_BOTTOMS - 1),
    Mirror.KnownBottoms + unit * KNOWN_BOTTOMS,
  );

export enum CoreService {
  /** The instruction's line may not be the newest of its set in the cache; first: the instruction's length. */
  UseCodeLine = 64,
  TestsetOnCore,
}
