/** From instruction words to rows of the table. */
import { bundleFault } from './bundle';
import { quantityIn } from './operands';
import type { Fields, Row } from './row';
import { TABLE } from './table';

/** One slot of a bundle, or an instruction that stands alone. */
export interface Operation {
  readonly row: Row;
  readonly fields: Fields;
}

/** Why the processor refuses an instruction: EXCAUSE 0x21 or 0x22. */
export interface Refusal {
  readonly cause: 'undefined' | 'illegal-combination';
  readonly reason: string;
}

export interface Instruction {
  /** In bytes. */
  readonly length: 2 | 4 | 8;
  /** One, or three for a bundle. An undefined encoding has no operation in its place. */
  readonly operations: readonly (Operation | undefined)[];
  readonly refusal: Refusal | undefined;
}

/** The bit of the first word that makes a 32-bit DSP instruction the start of a bundle. */
export const BUNDLE_BIT = 0x0800;

const UNDEFINED: Refusal = { cause: 'undefined', reason: 'no instruction has this encoding' };
const CLASH: Refusal = { cause: 'illegal-combination', reason: 'it writes one register twice' };

export function instructionLength(firstWord: number): 2 | 4 | 8 {
  // The simulator's short pseudo-instructions sit among the 32-bit encodings.
  if (firstWord < 0xc000 || (firstWord & 0xfe00) === 0xf800) return 2;
  return (firstWord & 0xf800) === 0xc800 ? 8 : 4;
}

/** Memos of pure functions of the table. */
const rowsByFirstWord = new Map<number, readonly Row[]>();
const rowsByFirstByte = new Map<number, readonly Row[]>();
const rowsByStart = new Map<string, readonly Row[]>();
const shortInstructions = new Map<number, Instruction>();

function rowsMatching(rows: readonly Row[], firstWord: number): Row[] {
  const length = instructionLength(firstWord);
  return rows.filter(({ pattern }) => {
    const shift = pattern.length === 4 ? 16 : 0;
    return pattern.length === length && ((firstWord ^ (pattern.fixed >>> shift)) & (pattern.mask >>> shift)) === 0;
  });
}

/** A first cut by the patterns' text, which spares a program the parsing of rows that it never uses. */
function rowsStartingLike(firstByte: number): readonly Row[] {
  const start = (firstByte >> 4).toString(2).padStart(4, '0');
  const rows = rowsByStart.get(start) ?? TABLE.filter(({ source }) => source.bits.startsWith(start));
  rowsByStart.set(start, rows);
  const wrong = (~firstByte & 0xf).toString(2).padStart(4, '0');
  return rows.filter(({ source }) => {
    const text = source.bits.replaceAll(' ', '');
    return text[4] !== wrong[0] && text[5] !== wrong[1] && text[6] !== wrong[2] && text[7] !== wrong[3];
  });
}

function candidates(firstWord: number): readonly Row[] {
  let rows = rowsByFirstWord.get(firstWord);
  if (!rows) {
    const near = rowsByFirstByte.get(firstWord >> 8) ?? rowsStartingLike(firstWord >> 8);
    rowsByFirstByte.set(firstWord >> 8, near);
    rows = rowsMatching(near, firstWord);
    rowsByFirstWord.set(firstWord, rows);
  }
  return rows;
}

/** The fields of `bits`, if they are an encoding of this row. */
export function fieldsIn(row: Row, bits: number): Fields | undefined {
  const { mask, fixed, fields: places } = row.pattern;
  if ((bits & mask) !== fixed) return undefined;
  const fields: Record<string, number> = {};
  for (const letter in places) fields[letter] = (bits >>> places[letter].low) & ((1 << places[letter].width) - 1);
  for (const placeholder of row.placeholders) {
    const { letters, operand } = placeholder;
    if (operand.type === 'number') fields[letters] = quantityIn(fields[letters], places[letters].width, operand);
    else if (row.chosen(placeholder, fields) === undefined) return undefined;
  }
  return row.source.where?.(fields) === false ? undefined : fields;
}

/** The first row that fits wins. */
function single(firstWord: number, bits: number, length: 2 | 4): Instruction {
  for (const row of candidates(firstWord)) {
    const fields = fieldsIn(row, bits);
    if (fields)
      return { length, operations: [{ row, fields }], refusal: row.source.clash?.(fields) ? CLASH : undefined };
  }
  return { length, operations: [undefined], refusal: UNDEFINED };
}

function short(word: number): Instruction {
  let instruction = shortInstructions.get(word);
  if (!instruction) {
    instruction =
      instructionLength(word) === 2
        ? single(word, word, 2)
        : { length: 2, operations: [undefined], refusal: UNDEFINED };
    shortInstructions.set(word, instruction);
  }
  return instruction;
}

/** Words past the instruction's length are ignored. */
export function decode(w0: number, w1 = 0, w2 = 0, w3 = 0): Instruction {
  const length = instructionLength(w0);
  if (length === 2) return short(w0);
  if (length === 4) return single(w0, (w0 << 16) | w1, 4);
  const first = single(w0 ^ BUNDLE_BIT, ((w0 ^ BUNDLE_BIT) << 16) | w1, 4);
  const [second, third] = [short(w2), short(w3)];
  const operations = [first.operations[0], second.operations[0], third.operations[0]];
  const reason = first.refusal ? undefined : bundleFault(operations);
  const refusal: Refusal | undefined = reason ? { cause: 'illegal-combination', reason } : undefined;
  return { length, operations, refusal: first.refusal ?? refusal ?? second.refusal };
}

/** Decodes at `offset`; undefined when the bytes end inside the instruction. */
export function decodeBytes(bytes: Uint8Array, offset = 0): Instruction | undefined {
  const word = (index: number): number => bytes[offset + 2 * index] | (bytes[offset + 2 * index + 1] << 8);
  if (offset + 2 > bytes.length || offset + instructionLength(word(0)) > bytes.length) return undefined;
  return decode(word(0), word(1), word(2), word(3));
}
