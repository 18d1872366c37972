/** What can be told from one line of text, without assembling. Columns count from 1. */

export interface Stretch {
  readonly text: string;
  readonly column: number;
  readonly endColumn: number;
}

const WORD = /[\p{L}\w.$]+/gu;
const LOAD = /(?:\b[WB]\s*)?\[[^[\]]*\]/gi;
const STRING = /"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'/;
/** GNU's dialect starts a comment with any # that is not the preprocessor's or a number's. */
const LINE_COMMENT = /\/\/.*|(?<![\w#])#(?!#|\s*(?:include|define|undef|if|ifn?def|elif|else|endif)\b).*/;
const STRING_OR_COMMENT = new RegExp(String.raw`${STRING.source}|${LINE_COMMENT.source}|/\*[^]*?(?:\*/|$)`, 'gi');

/** The lines of a text, with a comment that spans lines opened anew on each, so that a line can be read alone. */
export function standaloneLines(text: string): string[] {
  const reopened = (line: string): string =>
    line.endsWith('*/') && line.length < 4
      ? ' '.repeat(line.length)
      : '/*'.padEnd(line.length - 2, ' ') + line.slice(Math.max(line.length - 2, 2));
  return text
    .replace(/\r\n?/g, '\n')
    .replace(STRING_OR_COMMENT, (match) => match.replace(/(?<=\n).*/g, reopened))
    .split('\n');
}

/** The line with its comments blanked, so that columns stay. */
export const uncommented = (line: string): string =>
  line.replace(STRING_OR_COMMENT, (match) => (/^["']/.test(match) ? match : ' '.repeat(match.length)));

function stretchAt(pattern: RegExp, line: string, column: number): Stretch | undefined {
  for (const { 0: text, index } of line.matchAll(pattern)) {
    const endColumn = index + text.length + 1;
    if (index < column && column <= endColumn) return { text, column: index + 1, endColumn };
  }
  return undefined;
}

export const isInCommentOrString = (line: string, column: number): boolean => {
  const found = stretchAt(STRING_OR_COMMENT, line, column);
  return (
    found !== undefined && found.column < column && (column < found.endColumn || !/(\*\/|.["'])$/.test(found.text))
  );
};

export const wordAt = (line: string, column: number): Stretch | undefined =>
  isInCommentOrString(line, column) ? undefined : stretchAt(WORD, line, column);

/**
 * What a debugger should evaluate for the pointer's place: a name, or at a bracket the memory that the instruction
 * will access. The pointer's step is left out, since looking must change nothing.
 */
export function expressionAt(line: string, column: number): (Stretch & { expression: string }) | undefined {
  if (isInCommentOrString(line, column)) return undefined;
  const word = wordAt(line, column);
  const load = stretchAt(LOAD, line, column);
  const isOnName = word !== undefined && column < word.endColumn;
  if (isOnName && word.column !== load?.column)
    return /^\d/.test(word.text) ? undefined : { ...word, expression: word.text };
  if (!load || /[(:]/.test(load.text)) return undefined;
  const expression = load.text.replace(/--\s*SP/i, 'SP - 4').replace(/\s*(\+\+|--)[^\]]*/, '');
  return { ...load, expression };
}
