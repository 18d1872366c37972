/** The two multiply-accumulate units. */
import type { Builder } from '../../engine/builder';
import type { I32, I64 } from '../../engine/ir';
import { setAccumulatorOverflow, setOverflow, setSigns } from '../flags';
import type { Fields } from '../row';
import { A, R, RND_MOD } from '../state';
import {
  anyOverflow,
  dreg,
  narrowed,
  type Result,
  saturate,
  saturateUnsigned,
  setHalf,
  signedHalf,
  unsigned40,
  unsignedHalf,
  wrap,
} from './values';

export interface Mode {
  readonly name: string;
  readonly unsigned?: boolean;
  /** Signed fractions: the product is doubled. */
  readonly fractional?: boolean;
  /** The accumulator saturates at 32 bits. */
  readonly narrow?: boolean;
  /** The result is doubled on its way to a register. */
  readonly doubles?: boolean;
  /** Which 16 bits go to a half register. */
  readonly half: 'rounded' | 'truncated' | 'low';
  /** What the instruction may write. */
  readonly writes: readonly Destination[];
}

export type Destination = 'accumulator' | 'half' | 'word';

const ALL: Destination[] = ['accumulator', 'half', 'word'];
const REGISTERS: Destination[] = ['half', 'word'];

/** By the mode field. */
export const MODES: Readonly<Record<number, Mode | undefined>> = {
  0: { name: '', fractional: true, half: 'rounded', writes: ALL },
  1: { name: 'S2RND', fractional: true, doubles: true, half: 'rounded', writes: REGISTERS },
  2: { name: 'T', fractional: true, half: 'truncated', writes: ['half'] },
  3: { name: 'W32', fractional: true, narrow: true, half: 'rounded', writes: ['accumulator'] },
  4: { name: 'FU', unsigned: true, half: 'rounded', writes: ALL },
  6: { name: 'TFU', unsigned: true, half: 'truncated', writes: ['half'] },
  8: { name: 'IS', half: 'low', writes: ALL },
  9: { name: 'ISS2', doubles: true, half: 'low', writes: REGISTERS },
  11: { name: 'IH', narrow: true, half: 'rounded', writes: ['half'] },
  12: { name: 'IU', unsigned: true, half: 'low', writes: REGISTERS },
};

/** What one unit does in an instruction. */
export interface Work {
  readonly multiplies: boolean;
  readonly accumulates: boolean;
  readonly extracts: boolean;
}

/** The letters of each unit's fields: its operator, and the halves of its two operands. */
export const UNIT_FIELDS = [
  { operator: 'o', left: 'f', right: 'g' },
  { operator: 'p', left: 'h', right: 'j' },
] as const;

enum Operator {
  Assign,
  Add,
  Subtract,
}

/** Drops 16 bits. A tie goes up if RND_MOD is set, and else to the even neighbour. */
export function roundOff(ir: Builder, value: I64): I64 {
  const tieGoesUp = ir.or(ir.get(RND_MOD), ir.and(ir.shr(ir.narrow(value), 16), 1));
  return ir.sar64(ir.add64(value, ir.widenUnsigned(ir.add(tieGoesUp, 0x7fff))), 16);
}

/** MAC1's (M) takes the first operand as signed and the second as unsigned, and never doubles. */
function product(ir: Builder, fields: Fields, unit: number, mode: Mode, mixed: boolean): I64 {
  const { left, right } = UNIT_FIELDS[unit];
  const unsigned = mode.unsigned && !mixed;
  const a = (unsigned ? unsignedHalf : signedHalf)(ir, dreg(ir, fields.s), fields[left]);
  const b = (unsigned || mixed ? unsignedHalf : signedHalf)(ir, dreg(ir, fields.t), fields[right]);
  if (unsigned) return ir.widenUnsigned(ir.mul(a, b));
  return ir.shl64(ir.widen(ir.mul(a, b)), mode.fractional && !mixed ? 1 : 0);
}

/** Gives the sum before saturation: that is what a register's result, and V, are made from. */
function accumulate(ir: Builder, unit: number, operator: Operator, term: I64, mode: Mode, unsigned: boolean): I64 {
  // Only -1 times -1 is past 32 bits.
  const clipped = mode.narrow && mode.fractional ? saturate(ir, term, 32) : { value: term, overflow: 0 };
  let exact = clipped.value;
  let result: Result<I64> = { value: exact, overflow: 0 };
  if (operator !== Operator.Assign) {
    const old = accumulator(ir, unit, unsigned);
    exact = operator === Operator.Add ? ir.add64(old, clipped.value) : ir.sub64(old, clipped.value);
    result = unsigned ? saturateUnsigned(ir, exact, 40) : saturate(ir, exact, mode.narrow ? 32 : 40);
  }
  ir.set64(A[unit], unsigned ? wrap(ir, result.value, 40) : result.value);
  setAccumulatorOverflow(ir, unit, anyOverflow(ir, clipped, result));
  return exact;
}

const accumulator = (ir: Builder, unit: number, unsigned: boolean): I64 =>
  unsigned ? unsigned40(ir, ir.get64(A[unit])) : ir.get64(A[unit]);

function extract(ir: Builder, value: I64, mode: Mode, unsigned: boolean, toWord: boolean): Result {
  let scaled = ir.shl64(value, mode.doubles ? 1 : 0);
  if (!toWord && mode.half === 'rounded') scaled = roundOff(ir, scaled);
  if (!toWord && mode.half === 'truncated') scaled = ir.sar64(scaled, 16);
  return narrowed(ir, (unsigned ? saturateUnsigned : saturate)(ir, scaled, toWord ? 32 : 16));
}

/** MAC0 writes the low half or the even register, and MAC1 the high half or the odd one. */
export function multiply(ir: Builder, fields: Fields, work: readonly (Work | undefined)[], toWord: boolean): void {
  const mode = MODES[fields.k] as Mode;
  const results: Result[] = [];
  const moved: I32[] = [];
  for (const [unit, job] of work.entries()) {
    if (!job) continue;
    const mixed = unit === 1 && fields.m === 1;
    const unsigned = mode.unsigned === true && !mixed;
    const value = job.multiplies ? product(ir, fields, unit, mode, mixed) : accumulator(ir, unit, unsigned);
    const operator = fields[UNIT_FIELDS[unit].operator];
    const total = job.accumulates ? accumulate(ir, unit, operator, value, mode, unsigned) : value;
    if (!job.extracts) continue;
    const result = extract(ir, total, mode, unsigned, toWord);
    if (toWord) ir.set(R[fields.d + unit], result.value);
    else setHalf(ir, fields.d, unit, result.value);
    results.push(result);
    if (!job.multiplies) moved.push(toWord ? result.value : ir.signExtend16(result.value));
  }
  if (results.length > 0) setOverflow(ir, anyOverflow(ir, ...results));
  if (moved.length > 0) setSigns(ir, ...moved);
}
