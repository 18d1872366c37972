/** Finds the forms that an instruction's text has. */
import type { Expression } from './expression';
import { type ExpressionSyntax, parseExpression } from './expression-parser';
import { type ChoiceTree, type Form, formTree, type Node } from './forms';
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
  readonly span: Span;
}

export interface Match {
  readonly form: Form;
  /** One for each slot of the form. */
  readonly captures: readonly (NumberCapture | ChoiceCapture)[];
}

/** Told of each node that the text reaches at the start of a token. */
export type Visitor = (node: Node, token: number) => void;

const PREFIX = /^[-+~!(]+$/;
const [PLUS, MINUS] = Buffer.from('+-');

export class Matcher {
  /** The character codes of the tokens' keys, joined, and a zero for the end. */
  private readonly codes: number[] = [];
  /** For each of those, and for the end, the position of its token. */
  private readonly positions: number[] = [];
  /** For each token, and for the end, where its codes start. */
  private readonly offsets: number[] = [];
  private readonly numbers: (NumberCapture | null)[] = [];
  private readonly captures: Match['captures'][number][] = [];
  private readonly found: Match[] = [];
  /** The fault of the last stretch that began as an expression and was none. */
  expressionProblem: Problem | undefined = undefined;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly syntax: ExpressionSyntax,
    private readonly visit?: Visitor,
  ) {
    for (let position = 0; position <= tokens.length; position++) {
      this.offsets.push(this.codes.length);
      const key = position < tokens.length ? tokens[position].key : '\0';
      for (let index = 0; index < key.length; index++) {
        this.codes.push(key.charCodeAt(index));
        this.positions.push(position);
      }
    }
  }

  /** Best first. */
  matches(): Match[] {
    this.walk(formTree(), 0);
    return this.found.length > 1 ? this.found.sort((a, b) => a.form.rank - b.form.rank) : this.found;
  }

  private walk(node: Node, at: number): void {
    const { codes, captures, tokens } = this;
    const position = this.positions[at];
    const atEnd = position === tokens.length;
    const startsToken = this.offsets[position] === at;
    if (startsToken) this.visit?.(node, position);
    if (atEnd) for (const form of node.forms) this.found.push({ form, captures: captures.slice() });
    const literal = node.characters.get(codes[at]);
    if (literal) this.walk(literal, at + 1);
    if (node.choices.length > 0) this.choose(node.choiceTree, at, tokens[atEnd ? position - 1 : position]);
    if (!startsToken || atEnd || (!node.number && codes[at] !== MINUS)) return;
    const followsRegister = position > 0 && isRegister(tokens[position - 1].key);
    // `[P0 - 4]` is `[P0 + -4]`.
    const next = !followsRegister ? node.number : codes[at] === MINUS ? node.characters.get(PLUS)?.number : undefined;
    const number = next && this.numberAt(position);
    if (!next || !number) return;
    captures.push(number);
    this.walk(next, this.offsets[number.next]);
    captures.pop();
  }

  private choose(root: ChoiceTree, start: number, span: Span): void {
    let at = start;
    for (let tree: ChoiceTree | undefined = root; tree; tree = tree.next.get(this.codes[at++])) {
      for (const { index, node } of tree.ends) {
        this.captures.push({ index, span });
        this.walk(node, at);
        this.captures.pop();
      }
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
      const span = cursor.spanFrom(position);
      const isSum = expression.kind === 'binary' && /^[-+]$/.test(expression.operator);
      if (isSum && this.tokens[position].key === '-' && isRegister(this.tokens[position - 1]?.key)) {
        this.syntax.gnuQuirk?.('this is read from left to right, but GNU as would subtract the whole sum', span);
      }
      return { expression, span, next: cursor.position };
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
