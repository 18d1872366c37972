import { Problem, quoted, type Span } from '../isa/assemble/problem';
import { LIMITS, LimitReached } from './limits';
import { type Location, locate, outermost, type Statement } from './statement';

export interface Diagnostic extends Location {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** The line as it stands in the file. */
  readonly sourceLine: string;
  /** Other places that explain it, such as the line of a macro's body. */
  readonly notes: readonly (Location & { readonly message: string })[];
}

/** Thrown, once the reason is recorded, to leave a run that cannot go on. */
export class Abandoned extends Error {}

function usesDefine({ line, start, text }: Statement): boolean {
  return line.replacements?.some((each) => each.start < start + text.length && each.end > start) ?? false;
}

/** Collects what is wrong, so that the user sees it all at once. */
export class Diagnostics {
  private readonly found = new Map<string, Diagnostic>();
  private errors = 0;
  warnings = 0;

  get failed(): boolean {
    return this.errors > 0;
  }

  /** By file in the order of their first mention, then by place. */
  get all(): Diagnostic[] {
    const all = [...this.found.values()];
    const paths = [...new Set(all.map(({ path }) => path))];
    return all.sort((a, b) => paths.indexOf(a.path) - paths.indexOf(b.path) || a.line - b.line || a.column - b.column);
  }

  error(statement: Statement, message: string, span?: Span): void {
    if (!this.add('error', statement, message, span) || ++this.errors < LIMITS.errors) return;
    this.add('error', statement, `stopped at the limit of ${LIMITS.errors} errors`, span);
    throw new Abandoned();
  }

  warn(statement: Statement, message: string, span?: Span): void {
    if (++this.warnings <= LIMITS.errors) this.add('warning', statement, message, span);
  }

  /** Records the Problem that a statement threw. Anything else is thrown on. */
  report(statement: Statement, thrown: unknown): void {
    if (!(thrown instanceof Problem)) throw thrown;
    this.error(statement, thrown.message, thrown.span);
    if (thrown instanceof LimitReached) throw new Abandoned();
  }

  attempt<T>(statement: Statement, action: () => T): T | undefined {
    try {
      return action();
    } catch (thrown) {
      this.report(statement, thrown);
      return undefined;
    }
  }

  private add(severity: Diagnostic['severity'], statement: Statement, message: string, span?: Span): boolean {
    const { location, line } = statement.caller ? locate(outermost(statement)) : locate(statement, span);
    const key = `${location.path}:${location.line}:${location.column}:${message}`;
    if (this.found.has(key)) return true;
    const becomes = quoted(statement.text.trim().replace(/\s+/g, ' '));
    const notes = [];
    if (statement.caller) notes.push({ ...locate(statement, span).location, message: `in a macro, as ${becomes}` });
    else if (statement.rewritten || usesDefine(statement)) {
      notes.push({ ...location, message: `the statement expands to ${becomes}` });
    }
    this.found.set(key, { ...location, severity, message, sourceLine: line.file.lines[line.number - 1] ?? '', notes });
    return true;
  }
}

const SHOWN_WIDTH = 160;

/** Control characters in a source must not reach the terminal. */
const printable = (text: string): string => text.replace(/[^\P{Cc}\t]/gu, '\ufffd');

/** `file:line:column: error: message`, then the line with the place marked. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { severity, message, sourceLine, column, endColumn, notes } = diagnostic;
  const place = ({ path, line, column }: Location): string => `${path}:${line}:${column}`;
  const lines = [`${place(diagnostic)}: ${severity}: ${message}`];
  if (sourceLine.trim()) {
    const from = column > SHOWN_WIDTH ? column - SHOWN_WIDTH / 2 : 0;
    const shown = sourceLine.slice(from, from + SHOWN_WIDTH);
    const indent = shown.slice(0, column - 1 - from).replace(/[^\t]/g, ' ');
    const width = Math.min(endColumn - column, shown.length - indent.length);
    lines.push(`  ${shown.trimEnd()}`, `  ${indent}${'^'.padEnd(width, '~')}`);
  }
  for (const note of notes) lines.push(`${place(note)}: note: ${note.message}`);
  return lines.map(printable).join('\n');
}
