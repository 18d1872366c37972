import { Problem, quoted, type Span } from './problem';

export interface Token extends Span {
  readonly kind: 'name' | 'number' | 'string' | 'mark' | 'end';
  readonly text: string;
  /** The text in upper case, by which mnemonics, registers and options are compared. */
  readonly key: string;
}

const LETTER = String.raw`A-Za-z_.$\u00c0-\u1fff\u3040-\ud7ff`;
export const NAME_PATTERN = `[${LETTER}][${LETTER}0-9]*`;

/** "text", 'c', VisualDSP++'s 'text', and GNU's 'c with no closing quote. */
export const STRING_PATTERN = String.raw`"(?:\\.|[^"\\\n])*"|'(?:\\.|[^\\\n])'|'(?:\\.|[^'\\\n])*'(?![\w\\])|'(?:\\.|[^\\\n])`;

const NUMBER = String.raw`[bBhHdDoO]#\w+|(?:\d+\.\d*|\.\d+(?![\w.]*[^\deErR\W])|\d+(?=[eE][-+]))(?:[eE][-+]?\d+)?\w*|\d\w*`;
const sticky = (pattern: string): RegExp => new RegExp(pattern, 'y');

/** Tried in this order. A numeric label, as in `1f`, is a name. */
const RULES: readonly { kind: Token['kind']; starts: RegExp; pattern: RegExp }[] = [
  { kind: 'name', starts: /\d/, pattern: sticky(String.raw`\d+[fFbB](?!\w)`) },
  { kind: 'number', starts: /[\d.bhdo]/i, pattern: sticky(NUMBER) },
  { kind: 'name', starts: /[A-Za-z_.$\x80]/, pattern: sticky(NAME_PATTERN) },
  { kind: 'string', starts: /["']/, pattern: sticky(STRING_PATTERN) },
  { kind: 'mark', starts: /[-+<>=!&|]/, pattern: />>>|<<|>>|[<>=!]=|<>|&&|\|\||\+\+|--|->/y },
];

const NOT_ASCII = 0x80;
const RULES_BY_FIRST = Array.from({ length: NOT_ASCII + 1 }, (_, code) =>
  RULES.filter(({ starts }) => starts.test(String.fromCharCode(code))),
);

/** Splits one statement. `+=` and its kin are two marks, so that any spacing is taken. */
export function tokenize(source: string, from = 0): Token[] {
  const tokens: Token[] = [];
  for (let start = from, end = from; start < source.length; start = end) {
    const code = source.charCodeAt(start);
    end = start + 1;
    if (code <= 0x20 || (code >= NOT_ASCII && !source[start].trim())) continue;
    let kind: Token['kind'] = 'mark';
    for (const rule of RULES_BY_FIRST[Math.min(code, NOT_ASCII)]) {
      rule.pattern.lastIndex = start;
      if (!rule.pattern.test(source)) continue;
      kind = rule.kind;
      end = rule.pattern.lastIndex;
      break;
    }
    const text = source.slice(start, end);
    tokens.push({ kind, text, key: kind === 'name' ? text.toUpperCase() : text, start, end });
  }
  return tokens;
}

export const describeToken = (token: Token): string =>
  token.kind === 'end' ? 'the end of the statement' : quoted(token.text);

/** Reads a statement's tokens from left to right. */
export class Cursor {
  position = 0;
  private readonly last: Token;

  constructor(readonly tokens: readonly Token[]) {
    const end = tokens.at(-1)?.end ?? 0;
    this.last = { kind: 'end', text: '', key: '', start: end, end };
  }

  get atEnd(): boolean {
    return this.position >= this.tokens.length;
  }

  peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.last;
  }

  next(): Token {
    return this.tokens[this.position++] ?? this.last;
  }

  accept(key: string): boolean {
    if (this.peek().key !== key) return false;
    this.position++;
    return true;
  }

  expect(key: string): void {
    if (!this.accept(key)) throw this.expected(`'${key}'`);
  }

  take(kind: Token['kind'], what: string): Token {
    if (this.peek().kind !== kind) throw this.expected(what);
    return this.next();
  }

  expected(what: string): Problem {
    return new Problem(`expected ${what}, but found ${describeToken(this.peek())}`, this.peek());
  }

  /** The text from the token at `position` to the last one read. */
  spanFrom(position: number): Span {
    return { start: (this.tokens[position] ?? this.last).start, end: this.peek(-1).end };
  }
}

const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** The bytes of a string token. `encode` gives those of a character outside ASCII. */
export function bytesOfString(
  token: Token,
  encode: (character: string) => Iterable<number> = (character) => Buffer.from(character),
): number[] {
  const { text } = token;
  const closed = text.length > 1 && text.at(-1) === text[0] && text !== "'\\'";
  const bytes: number[] = [];
  const pieces = text.slice(1, closed ? -1 : undefined).matchAll(/\\([0-7]{1,3})|\\[xX]([\da-fA-F]+)|(\\?)(.)/gsu);
  for (const [, octal, hex, backslash, character] of pieces) {
    if (octal) bytes.push(Number.parseInt(octal, 8) & 0xff);
    else if (hex) bytes.push(Number.parseInt(hex.slice(-2), 16));
    else if (backslash && character in ESCAPES) bytes.push(ESCAPES[character]);
    else if (character < '\x80') bytes.push(character.charCodeAt(0));
    else bytes.push(...encode(character));
  }
  return bytes;
}
