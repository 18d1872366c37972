/** Finds the forms that an instruction's text has. */
import type { Expression } from './expression';
import { type ExpressionSyntax, parseExpression } from './expression-parser';
import { type Form, formTree, type Node } from './forms';
import { Problem, type Span } from './problem';
import { isRegister } from './registers';
import { Cursor, type Token } from './tokens';

export interface NumberCapture {
  readonly expression: Expression;
  readonly span: Span;
  /** The position of the token after it. */
  readonly next: number;
}

export interface ChoiceCapture {
  readonly index: number;
  /** Its place in the squeezed text. */
  readonly at: number;
}

export interface Match {
  readonly form: Form;
  /** One for each slot of the form. */
  readonly captures: readonly (NumberCapture | ChoiceCapture)[];
  readonly matcher: Matcher;
}

/** Told of each node that the text reaches at the start of a token. */
export type Visitor = (node: Node, token: number) => void;

const PREFIX = /^[-+~!(]+$/;

export class Matcher {
  /** The tokens' keys, joined. */
  private readonly text: string;
  /** For each offset in the text at which a token starts, its position. */
  private readonly tokenAt: number[] = [];
  private readonly offsets: number[] = [];
  private readonly numbers: (NumberCapture | null)[] = [];
  private readonly captures: Match['captures'][number][] = [];
  private readonly found: Match[] = [];
  /** The fault of the last stretch that began as an expression and was none. */
  expressionProblem: Problem | undefined;

  constructor(
    readonly tokens: readonly Token[],
    private readonly syntax: ExpressionSyntax,
    private readonly visit?: Visitor,
  ) {
    let text = '';
    for (let position = 0; position <= tokens.length; position++) {
      this.tokenAt[text.length] = position;
      this.offsets.push(text.length);
      text += tokens[position]?.key ?? '';
    }
    this.text = text;
  }

  /** Best first. */
  matches(): Match[] {
    this.walk(formTree(), 0);
    return this.found.sort((a, b) => a.form.rank - b.form.rank);
  }

  spanOf(capture: NumberCapture | ChoiceCapture): Span {
    if ('span' in capture) return capture.span;
    return this.tokens[this.offsets.findLastIndex((offset) => offset <= capture.at)] ?? this.tokens[0];
  }

  private walk(node: Node, at: number): void {
    const { text, captures } = this;
    const position = this.tokenAt[at];
    if (position !== undefined) this.visit?.(node, position);
    if (at === text.length) {
      for (const form of node.forms) this.found.push({ form, captures: [...captures], matcher: this });
    }
    const first = text.charAt(at);
    const literal = node.characters.get(first);
    if (literal) this.walk(literal, at + 1);
    for (const { byFirst, node: next } of node.choices) {
      if (first) this.choose(byFirst.get(first), next, at);
      this.choose(byFirst.get(''), next, at);
    }
    if (position === undefined || at === text.length) return;
    const followsRegister = position > 0 && isRegister(this.tokens[position - 1].key);
    // `[P0 - 4]` is `[P0 + -4]`.
    const next = !followsRegister ? node.number : first === '-' ? node.characters.get('+')?.number : undefined;
    const number = next && this.numberAt(position);
    if (!next || !number) return;
    captures.push(number);
    this.walk(next, this.offsets[number.next]);
    captures.pop();
  }

  private choose(options: readonly (readonly [string, number])[] | undefined, next: Node, at: number): void {
    if (!options) return;
    for (const [key, index] of options) {
      if (!this.text.startsWith(key, at)) continue;
      this.captures.push({ index, at });
      this.walk(next, at + key.length);
      this.captures.pop();
    }
  }

  private numberAt(position: number): NumberCapture | null {
    if (this.numbers[position] === undefined) this.numbers[position] = this.readNumber(position);
    return this.numbers[position];
  }

  private readNumber(position: number): NumberCapture | null {
    const cursor = new Cursor(this.tokens);
    cursor.position = position;
    let ahead = 0;
    while (cursor.peek(ahead).kind === 'mark' && PREFIX.test(cursor.peek(ahead).key)) ahead++;
    const operand = cursor.peek(ahead);
    if (operand.kind === 'mark' || isRegister(operand.key) || cursor.peek().key === '--') return null;
    try {
      const expression = parseExpression(cursor, this.syntax);
      return { expression, span: cursor.spanFrom(position), next: cursor.position };
    } catch (thrown) {
      if (!(thrown instanceof Problem)) throw thrown;
      this.expressionProblem = thrown;
      return null;
    }
  }
}

function permutations<T>(items: readonly T[]): T[][] {
  if (items.length <= 1) return [[...items]];
  return items.flatMap((item, index) => permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));
}

/** The tokens with the options at their end, as in `(IS, M)`, in each other order. */
function reorderings(tokens: readonly Token[]): Token[][] {
  const open = tokens.findLastIndex(({ key }) => key === '(');
  const list = tokens.slice(open + 1, -1);
  const isOption = ({ kind, key }: Token, index: number): boolean =>
    index % 2 ? key === ',' : kind === 'name' && !isRegister(key);
  if (open < 0 || tokens.at(-1)?.key !== ')' || list.length % 2 === 0 || list.length > 5 || !list.every(isOption))
    return [];
  return permutations(list.filter((_, index) => index % 2 === 0))
    .slice(1)
    .map((options) =>
      tokens.toSpliced(open + 1, list.length, ...list.map((token, index) => options[index / 2] ?? token)),
    );
}

/** Best first; empty if the text is no instruction. */
export function matchesOf(tokens: readonly Token[], syntax: ExpressionSyntax): Match[] {
  const matches = new Matcher(tokens, syntax).matches();
  return matches.length ? matches : reorderings(tokens).flatMap((other) => new Matcher(other, syntax).matches());
}
