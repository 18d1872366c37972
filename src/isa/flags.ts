/** ASTAT: its fields, and how they are packed from the slots that hold them. */
import { Builder } from '../engine/builder';
import type { I32, Slot } from '../engine/ir';
import { AC0, AC1, AQ, ASTAT_REST, AV, AVS, CC, NEGATIVE, RND_MOD, V, VS, ZERO } from './state';

export interface Flag {
  readonly name: string;
  readonly bit: number;
  readonly description: string;
}

/** How a slot holds a flag; see `state.ts`. */
type Holding = 'plain' | 'zero' | 'sign' | 'original' | 'copy';

interface HeldFlag extends Flag {
  readonly slot: Slot<32>;
  readonly holding: Holding;
}

const flag = (
  name: string,
  bit: number,
  description: string,
  slot: Slot<32>,
  holding: Holding = 'plain',
): HeldFlag => ({
  name,
  bit,
  description,
  slot,
  holding,
});

const FLAGS: readonly HeldFlag[] = [
  flag('AZ', 0, 'Zero result', ZERO, 'zero'),
  flag('AN', 1, 'Negative result', NEGATIVE, 'sign'),
  flag('AC0_COPY', 2, 'Copy of AC0', AC0, 'copy'),
  flag('V_COPY', 3, 'Copy of V', V, 'copy'),
  flag('CC', 5, 'Condition code', CC),
  flag('AQ', 6, 'Quotient bit', AQ),
  flag('RND_MOD', 8, 'Biased rounding', RND_MOD),
  flag('AC0', 12, 'Carry from ALU0', AC0, 'original'),
  flag('AC1', 13, 'Carry from ALU1', AC1),
  flag('AV0', 16, 'A0 overflowed', AV[0]),
  flag('AV0S', 17, 'A0 overflowed, sticky', AVS[0]),
  flag('AV1', 18, 'A1 overflowed', AV[1]),
  flag('AV1S', 19, 'A1 overflowed, sticky', AVS[1]),
  flag('V', 24, 'A data register result overflowed', V, 'original'),
  flag('VS', 25, 'A data register result overflowed, sticky', VS),
];

export const ASTAT_FLAGS: readonly Flag[] = FLAGS;

const RESERVED = ~FLAGS.reduce((mask, { bit }) => mask | (1 << bit), 0);

type Get = (slot: Slot<32>) => I32;
type Put = (slot: Slot<32>, value: I32) => void;

function flagIn(ir: Builder, held: I32, holding: Holding): I32 {
  switch (holding) {
    case 'plain':
      return held;
    case 'zero':
      return ir.isZero(held);
    case 'sign':
      return ir.shr(held, 31);
    case 'original':
      return ir.and(held, 1);
    case 'copy':
      return ir.and(ir.xor(held, ir.shr(held, 1)), 1);
  }
}

/** What a slot holds once one of its flags has become `value`. */
function withFlag(ir: Builder, old: () => I32, holding: Holding, value: I32): I32 {
  const pair = (original: I32, copy: I32): I32 => ir.or(original, ir.shl(ir.xor(original, copy), 1));
  switch (holding) {
    case 'plain':
      return value;
    case 'zero':
      return ir.xor(value, 1);
    case 'sign':
      return ir.shl(value, 31);
    case 'original':
      return pair(value, flagIn(ir, old(), 'copy'));
    case 'copy':
      return pair(flagIn(ir, old(), 'original'), value);
  }
}

function pack(ir: Builder, get: Get): I32 {
  return FLAGS.reduce(
    (word, { bit, slot, holding }) => ir.or(word, ir.shl(flagIn(ir, get(slot), holding), bit)),
    get(ASTAT_REST),
  );
}

function unpack(ir: Builder, put: Put, astat: I32): void {
  const held = new Map<Slot<32>, I32>([[ASTAT_REST, ir.and(astat, RESERVED)]]);
  for (const { bit, slot, holding } of FLAGS) {
    held.set(
      slot,
      withFlag(ir, () => held.get(slot) ?? 0, holding, ir.and(ir.shr(astat, bit), 1)),
    );
  }
  for (const [slot, value] of held) put(slot, value);
}

export const getAstat = (ir: Builder): I32 => pack(ir, (slot) => ir.get(slot));
export const setAstat = (ir: Builder, astat: I32): void => unpack(ir, (slot, value) => ir.set(slot, value), astat);

// A builder folds constants, so the same code packs plain numbers.
export const readAstat = (get: (slot: Slot<32>) => number): number =>
  (pack(new Builder(), (slot) => get(slot) | 0) as number) >>> 0;
export const writeAstat = (set: (slot: Slot<32>, value: number) => void, astat: number): void =>
  unpack(new Builder(), set as Put, astat | 0);

/** Any bit of ASTAT, as 0 or 1. */
export function getAstatBit(ir: Builder, bit: number): I32 {
  const held = FLAGS.find((candidate) => candidate.bit === bit);
  return held ? flagIn(ir, ir.get(held.slot), held.holding) : ir.and(ir.shr(ir.get(ASTAT_REST), bit), 1);
}

export function setAstatBit(ir: Builder, bit: number, value: I32): void {
  const held = FLAGS.find((candidate) => candidate.bit === bit);
  if (held)
    ir.set(
      held.slot,
      withFlag(ir, () => ir.get(held.slot), held.holding, value),
    );
  else ir.set(ASTAT_REST, ir.or(ir.and(ir.get(ASTAT_REST), ~(1 << bit)), ir.shl(value, bit)));
}

/** AZ and AN of a 32-bit result, or of a shorter one that is sign-extended. */
export function setSign(ir: Builder, result: I32): void {
  ir.set(ZERO, result);
  ir.set(NEGATIVE, result);
}

/** AZ and AN of several results: each is set if any result sets it. */
export function setSigns(ir: Builder, ...results: I32[]): void {
  ir.set(
    ZERO,
    results.reduce((all, result) => ir.select(result, all, 0)),
  );
  ir.set(
    NEGATIVE,
    results.reduce((any, result) => ir.or(any, result)),
  );
}

/** V, and its sticky twin. */
export function setOverflow(ir: Builder, overflow: I32): void {
  ir.set(V, overflow);
  if (overflow !== 0) ir.set(VS, ir.or(ir.latest(VS), overflow));
}

/** AV0 or AV1, and its sticky twin. */
export function setAccumulatorOverflow(ir: Builder, unit: number, overflow: I32): void {
  ir.set(AV[unit], overflow);
  if (overflow !== 0) ir.set(AVS[unit], ir.or(ir.latest(AVS[unit]), overflow));
}

/** The flags of a logical operation, which clears carry and overflow. */
export function setLogical(ir: Builder, result: I32): void {
  setSign(ir, result);
  ir.set(AC0, 0);
  ir.set(V, 0);
}
