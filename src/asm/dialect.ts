import { STRING_PATTERN } from '../isa/assemble/tokens';
import type { Line, Statement } from './statement';

export type Dialect = 'gnu' | 'visualdsp';

const AFTER_LABEL = String.raw`^\s*(?:[\w.$]+\s*:\s*)?`;
const ONLY_VISUALDSP = new RegExp(
  String.raw`${AFTER_LABEL}\.(?:var\b|import\b|file_attr\b|inc/|section\s*/|section\s+[\w]+\s*;|byte[24]?\s*(?:/|=|\s\w+\s*[=[]))`,
  'i',
);
const ONLY_GNU = new RegExp(
  String.raw`${AFTER_LABEL}\.(?:text|data|bss|macro|include|rept?|irpc?|globl|equ|long|word|short|int|d[bwd]|space|skip|string|asciz|section\s+\S+\s*,)(?![\w.$]|\s*:)`,
  'i',
);

/** The dialect whose own directives the source uses more. Each also takes those of the other. */
export function dialectOf(lines: readonly Line[]): Dialect {
  let lead = 0;
  for (const { text } of lines) {
    if (!text.includes('.')) continue;
    if (ONLY_VISUALDSP.test(text)) lead++;
    else if (ONLY_GNU.test(text)) lead--;
  }
  if (lead !== 0) return lead > 0 ? 'visualdsp' : 'gnu';
  return lines.some(({ text }) => /\.end\s*:/i.test(text)) && !lines.some(({ text }) => ONLY_GNU.test(text))
    ? 'visualdsp'
    : 'gnu';
}

const SEMICOLON = new RegExp(`${STRING_PATTERN}|;`, 'g');

/** Calls `found` with each stretch of text that ends in a semicolon, and returns where the rest starts. */
export function splitAtSemicolons(text: string, found: (start: number, end: number) => void): number {
  let start = 0;
  if (!/['"]/.test(text)) {
    for (let end = text.indexOf(';'); end >= 0; start = end + 1, end = text.indexOf(';', start)) found(start, end);
    return start;
  }
  SEMICOLON.lastIndex = 0;
  for (let match = SEMICOLON.exec(text); match; match = SEMICOLON.exec(text)) {
    if (match[0] !== ';') continue;
    found(start, match.index);
    start = match.index + 1;
  }
  return start;
}

const DIRECTIVE = new RegExp(String.raw`${AFTER_LABEL}\.(\w+)`);
const LABEL_FIRST = /^\s*[\w.$]+\s*:/;
const LISTS = /^(var|byte[24]?|struct)$/i;

/**
 * Whether a statement that has no semicolon yet goes on in the next line. In VisualDSP++ it does, short of a label or
 * a directive. In GNU's dialect the line ends it, unless it plainly breaks off.
 */
function goesOn(first: string, last: string, next: string, dialect: Dialect): boolean {
  const ending = last.trimEnd();
  if (ending.endsWith(':')) return false;
  const directive = DIRECTIVE.exec(first)?.[1];
  if (dialect === 'visualdsp') {
    if (/^\s*\.[a-z]/i.test(next)) return /[=,]$/.test(ending);
    return !LABEL_FIRST.test(next) && (!directive || LISTS.test(directive) || ending.endsWith(','));
  }
  if (ending.endsWith('||') || /^\s*\|\|/.test(next)) return true;
  return ending.endsWith(',') && !directive && first.includes('=') && next.includes('=');
}

export function statementsOf(lines: readonly Line[], dialect: Dialect): Statement[] {
  const statements: Statement[] = [];
  let open:
    | { first: Statement; texts: string[]; length: number; continued: { offset: number; line: Line }[] }
    | undefined;

  const extend = (line: Line, start: number, end: number): void => {
    const text = line.text.slice(start, end);
    if (open) {
      open.continued.push({ offset: open.length + 1, line });
      open.texts.push(text);
      open.length += text.length + 1;
    } else if (/\S/.test(text)) {
      open = { first: { text, line, start }, texts: [text], length: text.length, continued: [] };
    }
  };
  const close = (): void => {
    if (!open) return;
    const { first, texts, continued } = open;
    statements.push(continued.length ? { ...first, text: texts.join('\n'), continued } : first);
    open = undefined;
  };

  for (const line of lines) {
    if (open && !goesOn(open.first.text, open.texts[open.texts.length - 1], line.text, dialect)) close();
    const rest = splitAtSemicolons(line.text, (start, end) => {
      if (!open) statements.push({ text: line.text.slice(start, end), line, start });
      else extend(line, start, end);
      close();
    });
    extend(line, rest, line.text.length);
  }
  close();
  return statements;
}
