import { Problem, quoted } from '../isa/assemble/problem';
import { Cursor, NAME_PATTERN, tokenize } from '../isa/assemble/tokens';
import { Conditions } from './conditions';
import { dialectOf, statementsOf } from './dialect';
import { CONDITION_TESTS } from './directives/conditions';
import { fileNameOf } from './directives/data';
import { directiveNamed } from './directives/directives';
import { addInstruction } from './instructions';
import { LIMITS, LimitReached } from './limits';
import { bindArguments, defineMacro, type Macro, splitArguments, substitute, unquoted } from './macros';
import { Preprocessor } from './preprocessor';
import type { SourceFile } from './source-file';
import type { Statement } from './statement';
import { placeOf } from './symbols';
import type { Unit } from './unit';

const HEAD = new RegExp(String.raw`(\s*)(${NAME_PATTERN}|\d+(?=\s*:))(\s*:)?`, 'y');

interface Head {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** A statement's labels, and the word after them. */
function headsOf(text: string): { labels: Head[]; word: Head } {
  const labels: Head[] = [];
  for (let from = 0; ; from = HEAD.lastIndex) {
    HEAD.lastIndex = from;
    const match = HEAD.exec(text);
    if (!match) return { labels, word: { text: '', start: from, end: from } };
    const start = from + match[1].length;
    const head = { text: match[2], start, end: start + match[2].length };
    if (!match[3]) return { labels, word: head };
    labels.push(head);
  }
}

const REPEATS = ['.rep', '.rept', '.irp', '.irpc'];

/** A list of statements, and how far it has been read. */
interface Frame {
  readonly statements: readonly Statement[];
  next: number;
}

/** Goes through the statements of one source, following its conditions, macros, repeats and `.include`s. */
export class Reader {
  private readonly macros = new Map<string, Macro>();
  private readonly conditions = new Conditions('.');
  private macroDepth = 0;
  private includeDepth = 0;
  private macrosUsed = 0;
  private leaving: 'macro' | 'source' | undefined;

  constructor(private readonly unit: Unit) {}

  read(file: SourceFile): void {
    const lines = new Preprocessor(this.unit.build).run(file);
    if (this.includeDepth === 0) this.unit.dialect = dialectOf(lines);
    const statements = statementsOf(lines, this.unit.dialect);
    if (this.includeDepth > 0) this.spend(statements, file.lines.length >> 2);
    this.run(statements);
  }

  private spend(statements: readonly Statement[], extraLines: number): void {
    const characters = statements.reduce((sum, { text }) => sum + text.length, 0);
    this.unit.build.budget.spend(statements.length + extraLines, characters);
  }

  private run(statements: readonly Statement[]): void {
    const { diagnostics } = this.unit.build;
    const { depth } = this.conditions;
    const frame = { statements, next: 0 };
    while (frame.next < statements.length && !this.leaving) {
      const statement = statements[frame.next++];
      this.unit.statement = statement;
      try {
        this.execute(statement, frame);
      } catch (thrown) {
        diagnostics.report(statement, thrown);
      }
    }
    this.conditions.unwind(depth, this.leaving ? undefined : diagnostics);
  }

  private execute(statement: Statement, frame: Frame): void {
    const { unit } = this;
    const { labels, word } = headsOf(statement.text);
    const name = word.text.toLowerCase();
    if (this.conditions.active) for (const label of labels) this.label(label);
    if (name[0] === '.' && this.condition(name, statement, word.end)) return;
    if (!this.conditions.active) return;
    const macro = this.macros.get(name);
    if (macro) this.call(macro, statement, word);
    else if (name[0] !== '.') addInstruction(unit, word.start);
    else if (name === '.macro') this.define(defineMacro(statement, word.end, this.body(frame, ['.macro'], '.endm')));
    else if (REPEATS.includes(name)) this.repeat(name, statement, word.end, this.body(frame, REPEATS, '.endr'));
    else {
      const cursor = new Cursor(tokenize(statement.text, word.end));
      this.directive(name, word, cursor);
      if (!cursor.atEnd) throw cursor.expected('the end of the statement');
    }
  }

  private label(label: Head): void {
    const { unit } = this;
    if (/^\d/.test(label.text)) unit.symbols.defineNext(String(Number(label.text)), unit.section.here);
    else unit.build.diagnostics.attempt(unit.statement, () => unit.label(label));
  }

  private condition(name: string, statement: Statement, from: number): boolean {
    const test = CONDITION_TESTS.get(name === '.elseif' || name === '.elif' ? '.if' : name);
    const holds = (): boolean => test?.(this.unit, statement.text, from) ?? false;
    if (name === '.endif') this.conditions.close();
    else if (name === '.else') this.conditions.branch();
    else if (!test) return false;
    else if (name.startsWith('.el')) this.conditions.branch(holds);
    else this.conditions.open(statement, holds);
    return true;
  }

  private directive(name: string, word: Head, cursor: Cursor): void {
    if (name === '.include') this.include(fileNameOf(cursor.take('string', 'a file name in quotes')));
    else if (name === '.purgem') this.macros.delete(cursor.take('name', 'the name of a macro').text.toLowerCase());
    else if (name === '.end') this.leaving = 'source';
    else if (name === '.exitm' && this.macroDepth > 0) this.leaving = 'macro';
    else if (['.exitm', '.endm', '.endr'].includes(name)) throw new Problem(`${name} is outside any macro or repeat`);
    else {
      const directive = directiveNamed(name);
      if (!directive) throw new Problem(`${quoted(word.text)} is not a directive`, word);
      directive(this.unit, cursor);
    }
  }

  private include(name: string): void {
    const { files } = this.unit.build;
    if (this.includeDepth >= LIMITS.includeDepth) {
      throw new LimitReached(`includes are nested deeper than the limit of ${LIMITS.includeDepth}`);
    }
    const file = files.source(files.require(name, this.unit.statement.line.file));
    this.includeDepth++;
    this.read(file);
    this.includeDepth--;
  }

  /** Takes the statements up to the matching `closer` from the frame. */
  private body(frame: Frame, openers: readonly string[], closer: string): Statement[] {
    const { statements, next: first } = frame;
    for (let depth = 1; frame.next < statements.length; ) {
      const last = statements[frame.next++];
      const { labels, word } = headsOf(last.text);
      const name = word.text.toLowerCase();
      if (openers.includes(name)) depth++;
      if (name !== closer || --depth > 0) continue;
      const body = statements.slice(first, frame.next - 1);
      return labels.length ? [...body, { ...last, text: last.text.slice(0, word.start) }] : body;
    }
    throw new Problem(`this has no ${closer}`);
  }

  private define(macro: Macro): void {
    const earlier = this.macros.get(macro.name.toLowerCase());
    if (earlier) {
      throw new Problem(
        `the macro ${macro.name} is already defined, at ${placeOf(earlier.definedAt)}`,
        macro.definedAt.span,
      );
    }
    this.macros.set(macro.name.toLowerCase(), macro);
    this.unit.build.macros.push(macro);
  }

  private nested(statements: readonly Statement[]): void {
    if (this.macroDepth >= LIMITS.macroDepth) {
      throw new LimitReached(`macros are nested deeper than the limit of ${LIMITS.macroDepth}`);
    }
    this.spend(statements, 1);
    this.macroDepth++;
    this.run(statements);
    this.macroDepth--;
  }

  private call(macro: Macro, statement: Statement, word: Head): void {
    macro.uses.push({ statement, span: word });
    const values = bindArguments(macro, statement.text.slice(word.end)).set('@', String(this.macrosUsed++));
    this.nested(substitute(macro.body, values, statement));
    if (this.leaving === 'macro') this.leaving = undefined;
  }

  private repeat(name: string, statement: Statement, from: number, body: readonly Statement[]): void {
    if (name.startsWith('.rep')) {
      const times = this.unit.constant(
        new Cursor(tokenize(statement.text, from)),
        'a count of repeats',
        0,
        LIMITS.lines,
      );
      for (let round = 0; round < times && !this.leaving; round++) this.nested(body);
    } else {
      const [parameter, ...given] = splitArguments(statement.text.slice(from)).map(({ text }) => unquoted(text));
      if (!parameter) throw new Problem(`expected the name of a parameter after ${name}`);
      const values = name === '.irpc' ? [...given.join('')] : given;
      for (const value of values.length ? values : ['']) {
        if (!this.leaving) this.nested(substitute(body, new Map([[parameter, value]]), undefined));
      }
    }
    if (this.leaving === 'macro') this.leaving = undefined;
  }
}
