/** One instruction, from text to bytes. */
import { BUNDLE_BIT, decodeBytes } from '../decode';
import { arrangeBundle, splitBundle, type Written } from './bundle';
import { encodeFirst, problemOf, type Surroundings } from './encode';
import { evaluate, hasSymbol } from './expression';
import type { ExpressionSyntax } from './expression-parser';
import { type Match, matchesOf } from './match';
import { mismatch } from './mismatch';
import { Problem, quoted } from './problem';
import { isRegister } from './registers';
import { type Token, tokenize } from './tokens';

function read(tokens: readonly Token[], syntax: ExpressionSyntax): Written {
  const matches = matchesOf(tokens, syntax);
  if (matches.length === 0) throw mismatch(tokens, syntax);
  return { matches, span: { start: tokens[0].start, end: tokens[tokens.length - 1].end } };
}

/** An instruction whose length is settled, though its operands may not have their values yet. */
export class Plan {
  constructor(
    private readonly slots: readonly (readonly Match[])[],
    /** In bytes. Undefined when every operand has its value, so that the bytes can be had at once. */
    readonly length?: number,
    /** What a jump becomes when its target is too far. */
    readonly longer?: Plan,
  ) {}

  fits(around: Surroundings): boolean {
    return this.slots.every((matches) => !Array.isArray(encodeFirst(matches, around)));
  }

  /** Throws a Problem when an operand does not fit. */
  encode(around: Surroundings): number[] {
    const bytes: number[] = [];
    let mayBeRefused = this.slots.length > 1;
    for (const matches of this.slots) {
      const encoded = encodeFirst(matches, around);
      if (Array.isArray(encoded)) throw problemOf(encoded);
      const { bits, row } = encoded;
      if (row.pattern.length === 4) bytes.push((bits >> 16) & 0xff, bits >>> 24);
      bytes.push(bits & 0xff, (bits >> 8) & 0xff);
      if (row.source.clash) mayBeRefused = true;
    }
    if (this.slots.length > 1) bytes[1] |= BUNDLE_BIT >> 8;
    if (mayBeRefused) checkCombination(bytes, around);
    return bytes;
  }
}

function checkCombination(bytes: readonly number[], around: Surroundings): void {
  const { refusal, length, operations = [] } = decodeBytes(Uint8Array.from(bytes)) ?? {};
  if (!refusal) return;
  const message = `the processor refuses this ${length === 8 ? 'bundle' : 'instruction'}: ${refusal.reason}`;
  // GNU as has no rule for what may go with SEARCH, so sources that it takes may break this one.
  if (!around.warn || length !== 8 || operations[0]?.row.source.kind !== 'search') throw new Problem(message);
  around.warn(message);
}

const lengthOf = ({ form }: Match): number => form.row.pattern.length;

const isSymbolic = ({ captures }: Match): boolean =>
  captures.some((capture) => 'expression' in capture && hasSymbol(capture.expression));

const isKnown = ({ captures }: Match): boolean =>
  captures.every((capture) => !('expression' in capture) || evaluate(capture.expression) !== undefined);

function planSingle(matches: readonly Match[]): Plan {
  const [first] = matches;
  const { kind } = first.form.row.source;
  if (!isSymbolic(first) || ((kind === 'load' || kind === 'store') && isKnown(first))) return new Plan([matches]);
  if (matches.length === 1) return new Plan([matches], lengthOf(first));
  const [short, long] = [2, 4].map((length) => matches.filter((match) => lengthOf(match) === length));
  const longer = long.length ? new Plan([long], 4) : undefined;
  // As with GNU as, a symbol gets the widest field, whatever its value turns out to be. Only jumps start short.
  return longer && !(kind === 'jump' && short.length) ? longer : new Plan([short], 2, longer);
}

/** Throws a Problem if the tokens are no instruction. */
export function planInstruction(tokens: readonly Token[], syntax: ExpressionSyntax): Plan {
  const split = tokens.some(({ key }) => key === '||') ? splitBundle(tokens) : [tokens];
  if (split.length === 1) return planSingle(read(tokens, syntax).matches);
  const parts = split.map((part) => read(part, syntax));
  const slots = arrangeBundle(parts, (text) => read(tokenize(text), syntax)).map(({ matches }) => matches);
  return new Plan(slots, slots.some((matches) => isSymbolic(matches[0])) ? 8 : undefined);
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
