/** From a matched form to its bits. */
import { CORE_MMR_START, SYSTEM_MMR_START } from '../../parts/part';
import { fieldsIn } from '../decode';
import { OPERANDS, type Quantity } from '../operands';
import type { Placeholder, Row } from '../row';
import { evaluate, hasSymbol, isAddress } from './expression';
import type { Match, NumberCapture } from './match';
import { oneOf, Problem, type Span } from './problem';
import { registerRanges } from './registers';

export interface Surroundings {
  /** Of the instruction. */
  readonly address: number;
  /** What a plain number means as the target of a jump. Sources give offsets, and the disassembler addresses. */
  readonly targets: 'offsets' | 'addresses';
  warn?(message: string, span?: Span): void;
}

/** Why a form does not fit. It is a plain value, as most are passed over for the next form. */
export interface Misfit {
  /** Left out when `allowed` says all. */
  explain?(): string;
  readonly span?: Span;
  /** The values that forms which differ only in a fixed number would take. */
  readonly allowed?: number;
}

/** Small negative numbers lie above this. */
const LAST_MMR_PAGE_END = CORE_MMR_START + 0x10000;

const shown = (value: number): string =>
  Math.abs(value) < 0x10000 ? String(value) : `${value < 0 ? '-' : ''}0x${Math.abs(value).toString(16).toUpperCase()}`;

/** Registers have 32 bits, so 0xFFFFFFFF is -1. */
const wrapped = (value: bigint): number => Number(value >> 32n === 0n ? BigInt.asIntN(32, value) : value);

function rangeOf({ signed, scale, alwaysNegative }: Quantity, width: number): [number, number] {
  const count = 1 << width;
  const low = alwaysNegative ? -count : signed ? -count / 2 : 0;
  return [low * scale, (low + count - 1) * scale];
}

/** The field of an instruction that loads, or checks, 16 bits of a register. Undefined for any other. */
function halfWord(
  row: Row,
  value: number,
  { expression, span }: NumberCapture,
  around: Surroundings,
): number | Misfit | undefined {
  const { operand } = row.placeholders[0];
  const fits = value >= -0x8000 && value <= 0xffff;
  const truncated = (): number => {
    if (!fits) around.warn?.(`only the low 16 bits of ${shown(value >>> 0)} are used`, span);
    return value & 0xffff;
  };
  if (row.source.kind === 'pseudo') return truncated();
  if (row.source.kind !== 'constant') return undefined;
  if (operand !== OPERANDS.reglo && operand !== OPERANDS.reghi) {
    return isAddress(expression) && !fits ? truncated() : undefined;
  }
  const [half, bits] = operand === OPERANDS.reghi ? ['HI', value >>> 16] : ['LO', value & 0xffff];
  if (isAddress(expression)) return bits;
  if (fits) return value & 0xffff;
  // A register's name from a header looks like a symbol, though the preprocessor has made it a number.
  if (around.warn && value >>> 0 >= SYSTEM_MMR_START && value >>> 0 < LAST_MMR_PAGE_END) {
    around.warn(`this takes one half of ${shown(value >>> 0)}; GNU as needs ${half}() for that`, span);
    return bits;
  }
  return {
    explain: () => `half a register holds 16 bits, and ${shown(value >>> 0)} has more; take its half with ${half}()`,
    span,
  };
}

function outOfRange(row: Row, operand: Quantity, width: number, value: number): string {
  const [low, high] = rangeOf(operand, width);
  const { kind } = row.source;
  const step = operand.scale === 1 ? '' : operand.scale === 2 ? 'even, and ' : `a multiple of ${operand.scale}, and `;
  const rule = `${step}from ${shown(low)} to ${shown(high)}`;
  if (operand.relative) {
    const hint = kind === 'branch' && value % 2 === 0 ? '; branch around a JUMP to reach further' : '';
    return `the target is ${shown(value)} bytes away, and here the distance must be ${rule}${hint}`;
  }
  const what = kind === 'load' || kind === 'store' ? 'offset' : kind === 'shift' ? 'count' : 'value';
  const hint =
    value > high && value <= 0xffff ? '; add (Z) to fill with zeros' : '; load 32 bits as two halves, .L and .H';
  return `the ${what} must be ${rule}, and this one is ${shown(value)}${kind === 'constant' ? hint : ''}`;
}

/** GNU as leaves 0 for a missing symbol in a simulator's pseudo-instruction, and test programs have such lines. */
function valueOrZero({ expression, span }: NumberCapture, around: Surroundings): bigint | undefined {
  try {
    return evaluate(expression);
  } catch (thrown) {
    if (!(thrown instanceof Problem) || expression.kind !== 'symbol' || !around.warn) throw thrown;
    around.warn(`${thrown.message}; as with GNU as, it is 0 here`, span);
    return 0n;
  }
}

function numberField(
  row: Row,
  letter: string,
  operand: Quantity,
  capture: NumberCapture,
  around: Surroundings,
): number | Misfit {
  const { expression, span } = capture;
  const { width } = row.pattern.fields[letter];
  const exact = row.source.kind === 'pseudo' ? valueOrZero(capture, around) : evaluate(expression);
  // What another source will define fits anywhere.
  if (exact === undefined) return 0;
  let value = wrapped(exact);
  if (operand.relative && (around.targets === 'addresses' || hasSymbol(expression)))
    value = (value - around.address) | 0;
  const half = width === 16 && !operand.signed ? halfWord(row, value, capture, around) : undefined;
  if (half !== undefined) return half;
  const [low, high] = rangeOf(operand, width);
  if (value < low || value > high || value % operand.scale)
    return { explain: () => outOfRange(row, operand, width, value), span };
  return ((operand.negated ? -value : value) / operand.scale) & ((1 << width) - 1);
}

/** The bits of the instruction, with its first word in the high half if it has two. */
export function encodeMatch({ form, captures }: Match, around: Surroundings): number | Misfit {
  const { row } = form;
  const { fixed, filler, fields } = row.pattern;
  let bits = fixed | filler;
  let filled = 0;

  /** Fails if a field already has another value. */
  const put = ({ letters }: Placeholder, value: number): boolean => {
    let rest = value;
    for (let index = letters.length - 1; index >= 0; index--) {
      const { low, width } = fields[letters[index]];
      const mask = ((1 << width) - 1) << low;
      if (filled & mask && (bits ^ (rest << low)) & mask) return false;
      bits |= (rest << low) & mask;
      filled |= mask;
      rest >>>= width;
    }
    return rest === 0;
  };

  for (const [placeholder, index] of form.made) put(placeholder, index);
  for (let index = 0; index < captures.length; index++) {
    const slot = form.slots[index];
    const capture = captures[index];
    if ('index' in capture) {
      if (put(slot as Placeholder, capture.index)) continue;
      return { explain: () => wrongChoice(row, slot as Placeholder, bits, filled), span: capture.span };
    }
    if ('constant' in slot) {
      const value = evaluate(capture.expression);
      if (value !== undefined && value !== BigInt(slot.constant)) return { span: capture.span, allowed: slot.constant };
    } else {
      const field = numberField(row, slot.letters, slot.operand as Quantity, capture, around);
      if (typeof field !== 'number') return field;
      put(slot, field);
    }
  }
  if (!row.source.where || fieldsIn(row, bits)) return bits;
  // A field that the text does not show, such as the second pointer of `W[P0]`, takes the value that the row asks for.
  for (const [letter, { low, width }] of Object.entries(fields)) {
    if (row.placeholders.some(({ letters }) => letters.includes(letter))) continue;
    for (let value = 1; value < 1 << width; value++)
      if (fieldsIn(row, bits | (value << low))) return bits | (value << low);
  }
  if (row.source.kind === 'move') {
    return { explain: () => 'no instruction copies between these two registers; go through one of R0 to R7' };
  }
  return { explain: () => `this instruction (${row.source.summary.replace(/\.$/, '')}) does not take these registers` };
}

/** Lists what the place can hold, given the fields that are already filled. */
function wrongChoice(row: Row, { letters, operand }: Placeholder, bits: number, filled: number): string {
  const places = [...letters].reverse().map((letter) => row.pattern.fields[letter]);
  const agrees = (index: number): boolean => {
    let rest = index;
    for (const { low, width } of places) {
      if ((bits ^ (rest << low)) & filled & (((1 << width) - 1) << low)) return false;
      rest >>>= width;
    }
    return rest === 0;
  };
  const texts = operand.type === 'choice' ? operand.texts.filter((text, index) => text && agrees(index)) : [];
  const isTied = places.some(({ low }) => (filled >>> low) & 1);
  const list = oneOf(registerRanges(texts as string[]));
  return isTied ? `to go with the operands before it, this must be ${list}` : `here this instruction takes ${list}`;
}

/** The bits of the first match that fits. */
export function encodeFirst(matches: readonly Match[], around: Surroundings): { bits: number; row: Row } | Misfit[] {
  const misfits: Misfit[] = [];
  for (const match of matches) {
    const result = encodeMatch(match, around);
    if (typeof result === 'number') return { bits: result, row: match.form.row };
    misfits.push(result);
  }
  return misfits;
}

/** The misfit of the form that got furthest; among those, of the last, since later rows have wider fields. */
export function problemOf(misfits: readonly Misfit[]): Problem {
  const reach = ({ span }: Misfit): number => span?.start ?? Number.MAX_SAFE_INTEGER;
  const best = misfits.reduce((a, b) => (reach(b) >= reach(a) && (b.explain || !a.explain) ? b : a));
  const allowed = new Set(misfits.flatMap(({ allowed }) => allowed ?? []));
  return new Problem(best.explain?.() ?? `here the value must be ${oneOf([...allowed].sort().map(String))}`, best.span);
}
