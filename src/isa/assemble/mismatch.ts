/** Says why a text is no instruction. */
import { TABLE } from '../table';
import type { ExpressionSyntax } from './expression-parser';
import type { Node } from './forms';
import { Matcher } from './match';
import { oneOf, Problem, quoted } from './problem';
import { isRegister, registerRanges } from './registers';
import { Cursor, describeToken, type Token } from './tokens';

const MAX_LISTED = 14;

/** The words that the table's spellings are made of. */
const WORDS: ReadonlySet<string> = new Set(
  TABLE.flatMap(({ source }) => [source.syntax, ...(source.also ?? [])])
    .join(' ')
    .match(/[A-Z][\w.]*/g),
);

function wordsFrom(node: Node, prefix: string, found: Set<string>): void {
  if (WORDS.has(prefix)) found.add(prefix);
  for (const [code, next] of node.characters) {
    const character = String.fromCharCode(code);
    if (/[\w.]/.test(character)) wordsFrom(next, prefix + character, found);
    else if (!prefix) {
      const longer = Array.from(next.characters.keys(), (second) => String.fromCharCode(second)).filter((second) =>
        /^(\+\+|--|[-+*<>=]=|<<|>>)$/.test(character + second),
      );
      for (const second of longer) found.add(`'${character}${second}'`);
      if (longer.length < next.characters.size || next.choices.length || next.number || next.forms.length) {
        found.add(`'${character}'`);
      }
    }
  }
}

function expectedAt(nodes: ReadonlySet<Node>): string[] {
  const registers = new Set<string>();
  const others = new Set<string>();
  for (const node of nodes) {
    for (const text of node.choices.flatMap(({ texts }) => texts)) {
      const shown = text?.trim();
      if (shown) (isRegister(shown) ? registers : others).add(/^[\w(]/.test(shown) ? shown : `'${shown}'`);
    }
    if (node.number) others.add('a value');
    if (node.forms.length) others.add('the end of the instruction');
    wordsFrom(node, '', others);
  }
  return [...registerRanges(registers), ...[...others].filter((text) => !registers.has(text))];
}

export function mismatch(tokens: readonly Token[], syntax: ExpressionSyntax): Problem {
  const reached: Set<Node>[] = [];
  const matcher = new Matcher(tokens, syntax, (node, position) => {
    reached[position] = (reached[position] ?? new Set()).add(node);
  });
  matcher.matches();
  const position = reached.length - 1;
  const { expressionProblem } = matcher;
  const cursor = new Cursor(tokens);
  if (expressionProblem?.span && expressionProblem.span.start >= cursor.peek(position).start) return expressionProblem;
  if (position === 0) {
    return new Problem(`${quoted(tokens[0].text)} is not an instruction, a register or a macro`, tokens[0]);
  }
  const token = cursor.peek(position);
  const expected = expectedAt(reached[position]);
  const before = tokens
    .slice(0, position)
    .map((each, index) => (tokens[index - 1]?.end < each.start ? ' ' : '') + each.text);
  const lead = `after ${quoted(before.join(''))}`;
  if (expected.length === 0 || expected.length > MAX_LISTED) {
    return new Problem(`no instruction has ${describeToken(token)} ${lead}`, token);
  }
  return new Problem(`${lead} comes ${oneOf(expected)}, not ${describeToken(token)}`, token);
}
