/** One instruction, from text to bytes. */
import { BUNDLE_BIT, decode } from '../decode';
import type { Row } from '../row';
import { arrangeBundle, splitBundle, type Written } from './bundle';
import { encodeFirst, problemOf, type Surroundings } from './encode';
import { evaluate, hasSymbol } from './expression';
import type { ExpressionSyntax } from './expression-parser';
import { type Match, matchesOf } from './match';
import { mismatch } from './mismatch';
import { Problem, quoted } from './problem';
import { isRegister } from './registers';
import { type Token, tokenize } from './tokens';

/** An instruction whose length is settled, though its operands may not have their values yet. */
export interface Plan {
  /** In bytes. Undefined when no operand is a symbol, so that the bytes can be had at once. */
  readonly length?: number;
  /** What a jump becomes when its target is too far. */
  readonly longer?: Plan;
  fits(around: Surroundings): boolean;
  /** Throws a Problem when an operand does not fit. */
  encode(around: Surroundings): number[];
}

function read(tokens: readonly Token[], syntax: ExpressionSyntax): Written {
  const matches = matchesOf(tokens, syntax);
  if (matches.length === 0) throw mismatch(tokens, syntax);
  return { matches, span: { start: tokens[0].start, end: tokens[tokens.length - 1].end } };
}

const wordsOf = (bits: number, row: Row): number[] =>
  row.pattern.length === 2 ? [bits] : [bits >>> 16, bits & 0xffff];

function planOf(slots: readonly Written[], length?: number, longer?: Plan): Plan {
  return {
    length,
    longer,
    fits: (around) => slots.every(({ matches }) => !Array.isArray(encodeFirst(matches, around))),
    encode(around) {
      const words: number[] = [];
      for (const { matches } of slots) {
        const encoded = encodeFirst(matches, around);
        if (Array.isArray(encoded)) throw problemOf(encoded);
        words.push(...wordsOf(encoded.bits, encoded.row));
      }
      if (slots.length > 1) words[0] |= BUNDLE_BIT;
      const { refusal } = decode(words[0], words[1], words[2], words[3]);
      if (refusal) {
        const message = `the processor refuses this ${slots.length > 1 ? 'bundle' : 'instruction'}: ${refusal.reason}`;
        // GNU as has no rule for what may go with SEARCH, so sources that it takes may break this one.
        const [{ matches, span }] = slots;
        if (!around.warn || matches[0].form.row.source.kind !== 'search' || slots.length === 1)
          throw new Problem(message);
        around.warn(message, span);
      }
      const bytes: number[] = [];
      for (const word of words) bytes.push(word & 0xff, word >> 8);
      return bytes;
    },
  };
}

const lengthOf = ({ form }: Match): number => form.row.pattern.length;

const isSymbolic = ({ captures }: Match): boolean =>
  captures.some((capture) => 'expression' in capture && hasSymbol(capture.expression));

const isKnown = ({ captures }: Match): boolean =>
  captures.every((capture) => !('expression' in capture) || evaluate(capture.expression) !== undefined);

function planSingle(written: Written): Plan {
  const { matches, span } = written;
  const [first] = matches;
  if (!isSymbolic(first)) return planOf([written]);
  const ofLength = (length: number, longer?: Plan): Plan | undefined => {
    const own = matches.filter((match) => lengthOf(match) === length);
    return own.length ? planOf([{ matches: own, span }], length, longer) : undefined;
  };
  const { kind } = first.form.row.source;
  const long = ofLength(4);
  const short = ofLength(2, long);
  if (kind === 'jump') return short ?? (long as Plan);
  if ((kind === 'load' || kind === 'store') && isKnown(first)) return planOf([written]);
  // As with GNU as, a symbol gets the widest field, whatever its value turns out to be.
  return long ?? (short as Plan);
}

/** Throws a Problem if the tokens are no instruction. */
export function planInstruction(tokens: readonly Token[], syntax: ExpressionSyntax): Plan {
  const parts = splitBundle(tokens).map((part) => read(part, syntax));
  if (parts.length === 1) return planSingle(parts[0]);
  const slots = arrangeBundle(parts, (text) => read(tokenize(text), syntax));
  return planOf(slots, slots.some(({ matches }) => isSymbolic(matches[0])) ? 8 : undefined);
}

const WITHOUT_SYMBOLS: ExpressionSyntax = {
  operators: 'c',
  isRegister,
  name(token) {
    throw new Problem(`${quoted(token.text)} is not a number`, token);
  },
};

/**
 * The bytes of one instruction or bundle at address `pc`. It reads what `print` writes, so a jump's target is an
 * address. Throws an InputError that names the broken rule.
 */
export function assembleInstruction(text: string, pc = 0): Uint8Array {
  const tokens = tokenize(text.replace(/\/\*.*?\*\/|\/\/.*|(?<=0x[\da-f]+ )<[\w.$+-]+>/g, ' '));
  if (tokens.at(-1)?.key === ';') tokens.pop();
  if (tokens.length === 0) throw new Problem('expected an instruction');
  return Uint8Array.from(planInstruction(tokens, WITHOUT_SYMBOLS).encode({ address: pc, targets: 'addresses' }));
}
