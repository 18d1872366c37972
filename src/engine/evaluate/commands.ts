/** The evaluator's flat code. A command is five words: an `Op` or a `Command` in the low byte, then operands, the result first. */
import { Op } from '../ir';

export const COMMAND_BYTES = 20;

/** What a routine does besides computing. These follow the last `Op`. */
export enum Command {
  /** to, from, and the same for a second word */
  Move = 46,
  /** to, from */
  Move64,
  /** place, address, size (with the tag above its byte), page table. The place gets the offset in the arena, then the address. */
  Check,
  /** value, place of the check, size */
  Load8,
  Load16,
  Load32,
  Store8,
  Store16,
  Store32,
  /** budget, cycles */
  Stall,
  /** These five do something only if their first operand is not zero. Then: a bit; a code and arguments; or a target. */
  Surprise,
  Trap,
  Service,
  Jump,
  Loop,
  /** The last operand of this and of an exit tells whether the routine ends there. */
  Advance,
  End,
}

export const LOAD_COMMANDS = { 1: Command.Load8, 2: Command.Load16, 4: Command.Load32 } as const;
export const STORE_COMMANDS = { 1: Command.Store8, 2: Command.Store16, 4: Command.Store32 } as const;

/** For each operator, the widths of its inputs and of its result. */
export const SIGNATURES: readonly (readonly [ops: readonly Op[], inputs: readonly (32 | 64)[], result: 32 | 64])[] = [
  [[Op.Add, Op.Sub, Op.Mul, Op.And, Op.Or, Op.Xor, Op.Shl, Op.ShrU, Op.ShrS], [32, 32], 32],
  [[Op.Eq, Op.Ne, Op.LtS, Op.LtU, Op.LeS, Op.LeU], [32, 32], 32],
  [[Op.Clz, Op.Popcnt, Op.Extend8, Op.Extend16], [32], 32],
  [[Op.Select], [32, 32, 32], 32],
  [[Op.Add64, Op.Sub64, Op.Mul64, Op.And64, Op.Or64, Op.Xor64, Op.Shl64, Op.ShrU64, Op.ShrS64], [64, 64], 64],
  [[Op.Eq64, Op.LtS64, Op.LtU64], [64, 64], 32],
  [[Op.Clz64], [64], 64],
  [[Op.Select64], [64, 64, 32], 64],
  [[Op.WidenS, Op.WidenU], [32], 64],
];
