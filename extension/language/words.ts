/** The words of the instruction set, gathered from the encoding table, for the grammar and for completion. */
import { isRegister } from '../../src/isa/assemble/registers';
import { ASTAT_FLAGS } from '../../src/isa/flags';
import type { Kind, Row } from '../../src/isa/row';
import { TABLE } from '../../src/isa/table';

/** `width` is the W or B of a load or store, and `option` a word in parentheses, such as IS. */
export type WordClass = 'flow' | 'mnemonic' | 'pseudo' | 'register' | 'flag' | 'width' | 'option';

export interface Word {
  readonly text: string;
  readonly class: WordClass;
  /** The instructions that are written with it. */
  readonly rows: Row[];
}

const FLOW_KINDS: readonly Kind[] = ['jump', 'branch', 'call', 'return', 'event-return', 'loop-setup'];

/** The assembler turns these into LSETUP, so they have no row. */
export const LOOP_WORDS: readonly string[] = ['LOOP', 'LOOP_BEGIN', 'LOOP_END'];
/** Functions of the assembler's expressions. */
export const FUNCTION_WORDS: readonly string[] = ['LO', 'HI', 'LENGTH'];

function classOf(text: string, before: string, after: string, { source }: Row): WordClass {
  if (isRegister(text)) return 'register';
  if (/\([^)]*$/.test(before)) return 'option';
  if (after.startsWith('[') && text.length === 1) return 'width';
  if (ASTAT_FLAGS.some(({ name }) => name === text)) return 'flag';
  return FLOW_KINDS.includes(source.kind) ? 'flow' : source.kind === 'pseudo' ? 'pseudo' : 'mnemonic';
}

/** Each piece of text that a row can show, after what leads up to it. */
function* piecesOf(row: Row): Generator<{ lead: string; piece: string }> {
  for (const template of row.spellings()) {
    let lead = '';
    for (const part of template) {
      const texts = typeof part === 'string' ? [part] : part.operand.type === 'choice' ? part.operand.texts : [];
      const pieces = texts.filter((text) => text !== undefined);
      for (const piece of pieces) yield { lead, piece };
      lead += pieces.at(-1) ?? '';
    }
  }
}

/** In the table's order. A word that is both a mnemonic and an option is listed as each. */
export function instructionWords(): Word[] {
  const words = new Map<string, Word>();
  for (const row of TABLE) {
    for (const { lead, piece } of piecesOf(row)) {
      for (const { 0: text, index } of piece.matchAll(/\b[A-Z][\w.]*/g)) {
        const kind = classOf(text, lead + piece.slice(0, index), piece.slice(index + text.length), row);
        const word = words.get(`${kind} ${text}`) ?? { text, class: kind, rows: [] };
        if (word.rows.at(-1) !== row) word.rows.push(row);
        words.set(`${kind} ${text}`, word);
      }
    }
  }
  return [...words.values()];
}

export const isMnemonic = (word: Word): boolean => ['flow', 'mnemonic', 'pseudo'].includes(word.class);
