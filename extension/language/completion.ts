/** The words that may be typed at a place. The editor narrows them down. */
import type { Definition } from '../../src/asm/assemble';
import { DIRECTIVE_NAMES } from '../../src/asm/directives/directives';
import type { Analysis } from './analysis';
import type { Position } from './question';
import { isInCommentOrString } from './text';
import type { Vocabulary } from './vocabulary';
import { FUNCTION_WORDS, isMnemonic, LOOP_WORDS, type Word } from './words';

export interface Completion {
  readonly label: string;
  readonly kind: Definition['kind'] | 'keyword' | 'register' | 'mmr';
  readonly detail?: string;
}

const keywords = (labels: readonly string[]): Completion[] => labels.map((label) => ({ label, kind: 'keyword' }));

function fromTable(word: Word, { coreRegisters }: Vocabulary): Completion {
  const { text: label, rows } = word;
  if (isMnemonic(word)) return { label, kind: 'keyword', detail: rows[0].source.summary };
  if (word.class === 'option') return { label, kind: 'keyword', detail: 'Option' };
  return { label, kind: 'register', detail: coreRegisters.get(label)?.description };
}

export function completionsAt(analysis: Analysis, { line, column }: Position, vocabulary: Vocabulary): Completion[] {
  const text = analysis.lines[line - 1] ?? '';
  if (isInCommentOrString(text, column)) return [];
  const [typed] = text
    .slice(0, column - 1)
    .split(/[^\w.$]/)
    .slice(-1);
  const before = text.slice(0, column - 1 - typed.length).trimEnd();
  if (/^\d/.test(typed)) return [];
  // Those who write in lower case go on in it. A name's case is its own.
  const inTypedCase = (all: Completion[]): Completion[] => {
    if (!/[a-z]/i.test(typed)) return all;
    const isUpper = typed === typed.toUpperCase();
    return all.map((each) => ({ ...each, label: isUpper ? each.label.toUpperCase() : each.label.toLowerCase() }));
  };
  const startsStatement = /(^|[;:])$/.test(before);
  if (startsStatement && typed.startsWith('.')) return inTypedCase(keywords(DIRECTIVE_NAMES));

  const wantsHalf = typed.includes('.');
  const isInParentheses = before.lastIndexOf('(') > before.lastIndexOf(')');
  const words = vocabulary.words.filter((word) => {
    if (word.class === 'register') return wantsHalf || !word.text.includes('.');
    return word.class === 'option' ? isInParentheses : word.class !== 'width';
  });
  const header = startsStatement ? [] : [...vocabulary.header.values()];
  const all: Completion[] = [
    ...analysis.definitions
      .filter(({ name }) => !/^\d/.test(name))
      .map(({ name, kind }) => ({ label: name, kind, detail: kind })),
    ...inTypedCase([
      ...words.map((word) => fromTable(word, vocabulary)),
      ...keywords(startsStatement ? LOOP_WORDS : FUNCTION_WORDS),
    ]),
    ...header.map(
      ({ name, description }): Completion => ({
        label: name,
        kind: vocabulary.mmrs.has(name) ? 'mmr' : 'define',
        detail: description,
      }),
    ),
  ];
  const seen = new Set<string>();
  return all.filter(({ label }) => !seen.has(label) && seen.add(label));
}
