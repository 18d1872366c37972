/** Compiles the text of an expression, in one pass. */
import { InputError } from '../../../parts/input-error';
import type { Format } from '../api';
import { arrayOf, completed, INT, pointerTo, raw, type Type, UNSIGNED } from '../values/types';
import { type BoundOf, dereference, element, member, repetition, slice } from './access';
import { addressOf, computed, constant, converted, inMemory, type Operand } from './operand';
import { assignment, binary, cast, conditional, unary } from './operators';
import { characterLiteral, numberLiteral, type Token, tokenize } from './tokens';
import { keywordType, TYPE_KEYWORDS } from './type-names';

export const MAX_NESTING = 100;

/** What names mean at one place in a program. */
export interface Vocabulary {
  value(name: string): Operand | undefined;
  /** A name of the program's own, which a load's `W` or `B` gives way to. */
  isDeclared(name: string): boolean;
  /** `keyword` is `struct`, `union` or `enum`. */
  type(name: string, keyword?: string): Type | undefined;
}

export interface ParseOptions {
  readonly readOnly: boolean;
  readonly boundOf: BoundOf;
}

export interface Parsed {
  readonly operand: Operand;
  /** The text without its format. */
  readonly text: string;
  readonly format?: Format;
}

/** From the loosest to the tightest. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '@', '+ -', '* / %'];
const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  LEVELS.flatMap((operators, level) => operators.split(' ').map((operator) => [operator, level] as const)),
);
const ASSIGNMENT = /^(<<|>>|[-+*/%&|^])?=$/;
const LOAD_SIZES: ReadonlyMap<string, number> = new Map(Object.entries({ W: 2, B: 1 }));
const TAGS = ['struct', 'class', 'union', 'enum'];
const QUALIFIERS = ['const', 'volatile'];
const FORMATS: ReadonlyMap<string, Format> = new Map<string, Format>([
  ['x', 'hex'],
  ['h', 'hex'],
  ['d', 'decimal'],
  ['u', 'unsigned'],
  ['b', 'binary'],
  ['c', 'char'],
  ['f', 'float'],
  ['1.15', '1.15'],
  ['1.31', '1.31'],
  ['9.31', '9.31'],
]);

export const parse = (text: string, vocabulary: Vocabulary, options: ParseOptions): Parsed =>
  new Parser(text, vocabulary, options).whole();

class Parser {
  private readonly tokens: readonly Token[];
  private index = 0;
  private depth = 0;
  /** Inside a load's brackets, addresses count in bytes. */
  private isInLoad = false;

  constructor(
    private readonly text: string,
    private readonly vocabulary: Vocabulary,
    private readonly options: ParseOptions,
  ) {
    this.tokens = tokenize(text);
  }

  whole(): Parsed {
    const operand = this.expression();
    const text = this.text.slice(0, this.next.start).trim();
    const format = this.accept(',') ? this.format() : undefined;
    if (this.next.kind !== 'end') this.unexpected();
    return { operand, text, format };
  }

  private get next(): Token {
    return this.peek(0);
  }

  private peek(ahead: number): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  private take(): Token {
    if (this.next.kind === 'end') this.unexpected();
    return this.tokens[this.index++];
  }

  private accept(text: string): boolean {
    if (this.next.text !== text) return false;
    this.index++;
    return true;
  }

  private expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`; expected ${text}`);
  }

  private unexpected(more = ''): never {
    const { kind, text, start } = this.next;
    throw new InputError(
      kind === 'end' ? `The expression ends too soon${more}` : `Unexpected ${text} at column ${start + 1}${more}`,
    );
  }

  private name(): string {
    return this.next.kind === 'name' ? this.take().text : this.unexpected('; expected a name');
  }

  private nested<T>(read: () => T): T {
    if (++this.depth > MAX_NESTING) throw new InputError(`An expression may nest at most ${MAX_NESTING} levels deep`);
    const result = read();
    this.depth--;
    return result;
  }

  private format(): Format {
    const name = this.take().text.toLowerCase();
    const format = FORMATS.get(name) ?? [...FORMATS.values()].find((each) => each === name);
    if (!format) throw new InputError(`Unknown format ${name}; the formats are ${[...FORMATS.keys()].join(', ')}`);
    return format;
  }

  private expression(): Operand {
    const left = this.binary(0);
    if (this.accept('?')) {
      const yes = this.nested(() => this.expression());
      this.expect(':');
      return conditional(
        left,
        yes,
        this.nested(() => this.expression()),
      );
    }
    const assigns = ASSIGNMENT.exec(this.next.text);
    if (!assigns) return left;
    this.take();
    return this.assign(
      left,
      this.nested(() => this.expression()),
      assigns[1],
    );
  }

  private assign(target: Operand, source: Operand, operator?: string, givesOld?: boolean): Operand {
    if (this.options.readOnly) throw new InputError('An assignment is not allowed here; == compares');
    return assignment(target, source, operator, givesOld);
  }

  private binary(least: number): Operand {
    let left = this.unary();
    for (
      let level = PRECEDENCE.get(this.next.text);
      level !== undefined && level >= least;
      level = PRECEDENCE.get(this.next.text)
    ) {
      const operator = this.take().text;
      const right = this.binary(level + 1);
      if (operator === '@') left = repetition(left, this.options.boundOf(right));
      else left = binary(operator, this.addend(left), this.addend(right));
    }
    return left;
  }

  private addend(operand: Operand): Operand {
    if (!this.isInLoad) return operand;
    const value = operand.place && operand.isLabel ? addressOf(operand) : computed(operand);
    return value.type.kind === 'pointer' ? converted(value, UNSIGNED) : value;
  }

  private unary(): Operand {
    const { text } = this.next;
    const operand = (): Operand => this.nested(() => this.unary());
    if (text === '(' && this.startsType(1)) return cast(this.parenthesizedType(), operand());
    if (!/^(?:[-+!~*&]|\+\+|--|sizeof)$/.test(text)) return this.postfix(this.primary());
    this.take();
    if (text === 'sizeof') {
      const type = this.next.text === '(' && this.startsType(1) ? this.parenthesizedType() : operand().type;
      return constant(UNSIGNED, completed(type).size >>> 0);
    }
    if (text === '*') return dereference(operand());
    if (text === '&') return addressOf(operand());
    return text.length === 2 ? this.assign(operand(), constant(INT, 1), text[0]) : unary(text, operand());
  }

  private postfix(start: Operand): Operand {
    for (let operand = start; ; ) {
      const { text } = this.next;
      if (text === '(') throw new InputError('Functions cannot be called from an expression');
      if (this.accept('.') || this.accept('->')) operand = member(operand, this.name());
      else if (this.accept('++') || this.accept('--')) operand = this.assign(operand, constant(INT, 1), text[0], true);
      else if (this.accept('[')) {
        const first = this.inside(false);
        operand = this.accept('..')
          ? slice(operand, first, this.inside(false), this.options.boundOf)
          : element(operand, first);
        this.expect(']');
      } else return operand;
    }
  }

  /** The expression inside brackets. */
  private inside(isLoad: boolean): Operand {
    const outer = this.isInLoad;
    this.isInLoad = isLoad;
    const operand = this.addend(this.nested(() => this.expression()));
    this.isInLoad = outer;
    return operand;
  }

  private primary(): Operand {
    const { kind, text } = this.next;
    if (kind === 'number' || kind === 'character') {
      const { type, value } = (kind === 'number' ? numberLiteral : characterLiteral)(this.take().text);
      return constant(type, value);
    }
    if (this.accept('(')) {
      const operand = this.nested(() => this.expression());
      this.expect(')');
      return operand;
    }
    if (text === '[') return this.load(4);
    if (kind !== 'name') this.unexpected();
    this.take();
    const size = this.next.text === '[' ? LOAD_SIZES.get(text.toUpperCase()) : undefined;
    if (size && !this.vocabulary.isDeclared(text)) return this.load(size);
    const operand = this.vocabulary.value(text);
    if (!operand) throw new InputError(`There is no variable, register or symbol named ${text} here`);
    return operand;
  }

  private load(size: number): Operand {
    this.expect('[');
    const address = this.inside(true);
    this.expect(']');
    const extension = this.next.text === '(' && this.peek(2).text === ')' ? this.peek(1).text.toUpperCase() : '';
    if (extension === 'X' || extension === 'Z') this.index += 3;
    return inMemory(address, extension === 'X' ? { ...raw(size, true), style: undefined } : raw(size, size === 4));
  }

  private startsType(ahead: number): boolean {
    const { kind, text } = this.peek(ahead);
    if (kind !== 'name') return false;
    if (TYPE_KEYWORDS.has(text) || QUALIFIERS.includes(text)) return true;
    if (TAGS.includes(text) && this.peek(ahead + 1).kind === 'name') return true;
    return !this.vocabulary.value(text) && this.vocabulary.type(text) !== undefined;
  }

  private parenthesizedType(): Type {
    this.expect('(');
    const specifier = this.specifier();
    const type = this.declarator()(specifier);
    this.expect(')');
    return type;
  }

  private specifier(): Type {
    const words: string[] = [];
    while (this.next.kind === 'name') words.push(this.take().text);
    const names = words.filter((word) => !QUALIFIERS.includes(word));
    const isTagged = names.length === 2 && TAGS.includes(names[0]);
    // VisualDSP++ makes `double` 32 bits wide, so the program's own meaning comes first.
    const own = names.length === 1 && (names[0] === 'double' || !TYPE_KEYWORDS.has(names[0]));
    const type =
      (isTagged ? this.vocabulary.type(names[1], names[0].replace('class', 'struct')) : undefined) ??
      (own ? this.vocabulary.type(names[0]) : undefined) ??
      keywordType(names);
    if (!type) throw new InputError(`There is no type named ${names.join(' ')}`);
    return type;
  }

  /** Reads what follows the specifier in a type's name, as in `*`, `[4]` or `(*)[4]`. */
  private declarator(): (type: Type) => Type {
    if (this.accept('*')) {
      while (QUALIFIERS.includes(this.next.text)) this.take();
      const rest = this.nested(() => this.declarator());
      return (type) => rest(pointerTo(type));
    }
    let inner = (type: Type): Type => type;
    if (this.accept('(')) {
      inner = this.nested(() => this.declarator());
      this.expect(')');
    }
    const counts: number[] = [];
    while (this.accept('[')) {
      counts.push(Math.max(this.options.boundOf(this.inside(false)), 0));
      this.expect(']');
    }
    return (type) => inner(counts.reduceRight<Type>((each, count) => arrayOf(completed(each), count), type));
  }
}
