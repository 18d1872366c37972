/**
 * Runs of commands that the interpreter does with one jump, since a jump that is mispredicted costs more than many
 * commands. These are the commonest in compiled code; any other run only takes more jumps.
 */
import { Op } from '../ir';
import { COMMAND_BYTES, Command } from './commands';

const { Add, Sub, And, Or, Xor, Shl, ShrU, LtS, LtU, LeU } = Op;
const { Move, Check, Load32, Store32, Trap, Jump, Advance } = Command;

/** The longer ones first. */
export const PHRASES: readonly (readonly (Op | Command)[])[] = [
  [Sub, Xor, Xor, And, ShrU, Or, LeU, Move, Advance],
  [Add, Xor, Xor, And, ShrU, Or, LtU, Move, Advance],
  [LtS, Xor, LtS, Shl, LeU, Advance],
  [Xor, LtS, Shl, LeU, Advance],
  [Add, Check, Load32, Advance],
  [Add, Check, Store32, Advance],
  [And, Or, Move, Advance],
  [Xor, Move, Move, Advance],
  [ShrU, Move, Move, Advance],
  [And, Trap, Jump],
  [Add, Jump, Advance],
  [Move, Move, Advance],
  [ShrU, And, Advance],
  [Check, Load32],
  [Check, Store32],
  [Add, Advance],
  [Move, Advance],
];

/** A command's second byte tells where the interpreter goes for it: its own code, or this plus a phrase's index. */
export const FIRST_PHRASE = Command.End + 1;

/** For the commands from the offset `start` up to `end`. */
export function markPhrases(bytes: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; at += COMMAND_BYTES) {
    bytes[at + 1] = bytes[at];
    for (let index = 0; index < PHRASES.length; index++) {
      const phrase = PHRASES[index];
      let matched = 0;
      while (matched < phrase.length && bytes[at + matched * COMMAND_BYTES] === phrase[matched]) matched++;
      if (matched < phrase.length) continue;
      bytes[at + 1] = FIRST_PHRASE + index;
      break;
    }
  }
}
