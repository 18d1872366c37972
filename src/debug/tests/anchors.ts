/** Where in the code an assertion in a comment is checked. */
import type { Line } from '../../image/lines';
import { isAssemblySource } from '../assembler-options';
import { BLACKFIN } from '../blackfin';
import type { Source } from '../source/api';
import type { Memory } from '../target';

const LABEL = /^\s*[\w.$]+\s*:/;
const C_COMMENT_OR_LITERAL = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?/g;
const C_LEAVING = /\b(?:break|continue|goto|return)\b/;

export interface Anchor {
  /** Empty if no code is near. */
  readonly addresses: readonly number[];
  /** If it follows some code: it is checked only on the way from one of these. */
  readonly follows?: readonly number[];
}

/** The line of the brace that opens the block around a line. */
function openingOf(code: readonly string[], line: number): number {
  let depth = 0;
  for (let at = line - 1; at > 0; at--) {
    for (const brace of code[at - 1].match(/[{}]/g)?.reverse() ?? []) {
      depth += brace === '}' ? 1 : -1;
      if (depth < 0) return at;
    }
  }
  return line;
}

/** The anchors in one source file. */
export class Anchors {
  private readonly statements: readonly Line[];
  /** The lines of C, with no comments or literals. */
  private readonly code: readonly string[] | undefined;

  constructor(
    private readonly source: Source,
    private readonly memory: Memory,
    private readonly file: string,
    private readonly texts: readonly string[],
  ) {
    this.statements = source.lines.statementsIn(file);
    const blank = (text: string): string => text.replace(/[^\n]+/g, ' ');
    this.code = isAssemblySource(file) ? undefined : texts.join('\n').replace(C_COMMENT_OR_LITERAL, blank).split('\n');
  }

  /** An assertion beside code holds after that code; one on a line of its own, between its neighbours. */
  at(line: number): Anchor {
    const beside = this.after(line, line);
    if (beside.addresses.length > 0) return beside;
    const next = this.source.breakpointsAtLine(this.file, line);
    // Other paths join at a label and after a block, and the assertion says nothing of them.
    const before = this.code ? this.atEndOfBlock(this.code, line, next?.line) : this.beforeLabel(line, next?.line);
    return before ?? { addresses: next?.addresses ?? [] };
  }

  private beforeLabel(line: number, next: number | undefined): Anchor | undefined {
    const hasLabel = (from: number, to: number): boolean => this.texts.slice(from, to).some((text) => LABEL.test(text));
    const previous = this.statements.findLast((each) => each.line < line)?.line;
    if (previous === undefined || hasLabel(previous, line)) return undefined;
    return next === undefined || hasLabel(line, next) ? this.after(previous, previous) : undefined;
  }

  private atEndOfBlock(code: readonly string[], line: number, next: number | undefined): Anchor | undefined {
    const closing = code.findIndex((text, index) => index >= line && /\S/.test(text)) + 1;
    const text = code[closing - 1]?.trim() ?? '';
    // The brace of a function or of a `do` has code that belongs to the block.
    if (!text.startsWith('}') || (closing === next && !/\belse\b/.test(text))) return undefined;
    return this.after(openingOf(code, line) + 1, line);
  }

  private after(first: number, last: number): Anchor {
    const all = this.statements.filter(({ line }) => first <= line && line <= last);
    const starts = new Set(all.map(({ start }) => start));
    const isFinal = ({ end }: Line): boolean => !starts.has(end);
    // Code below the last `continue` or its like is on a way that has not taken it.
    const lastLeaving = first === last ? 0 : (all.findLast((stretch) => this.leaves(stretch))?.line ?? 0);
    const passed = all.filter((each) => each.line > lastLeaving || (isFinal(each) && !this.leaves(each)));
    return {
      follows: passed.map(({ start }) => start),
      addresses: passed.flatMap((each) => this.jumpOutOf(each, all) ?? (isFinal(each) ? each.end : [])),
    };
  }

  private leaves({ line }: Line): boolean {
    return C_LEAVING.test(this.code?.[line - 1] ?? '');
  }

  /** A compiler counts the jump over an `else` with the statement before it, whose end is then never reached. */
  private jumpOutOf(stretch: Line, all: readonly Line[]): number | undefined {
    if (!this.code || this.leaves(stretch)) return undefined;
    let last = BLACKFIN.disassemble(this.memory, stretch.start);
    while (last && last.address + last.bytes.length < stretch.end)
      last = BLACKFIN.disassemble(this.memory, last.address + last.bytes.length);
    const target = last?.flow === 'jump' ? last.target : undefined;
    return target === undefined || all.some(({ start, end }) => start <= target && target < end)
      ? undefined
      : last?.address;
  }
}
