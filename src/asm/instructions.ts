/** Adds instructions to a section: loops by name, bytes that wait for addresses, and jumps that may grow. */
import type { Surroundings } from '../isa/assemble/encode';
import type { ExpressionSyntax } from '../isa/assemble/expression-parser';
import { type Plan, planInstruction } from '../isa/assemble/instruction';
import { Problem } from '../isa/assemble/problem';
import { Cursor, type Token, tokenize } from '../isa/assemble/tokens';
import type { Gap } from './section';
import { outermost, type Statement } from './statement';
import type { Unit } from './unit';

const loopKey = (word: string, name: Token): string => `${word} ${name.text.replace(/^(\d+)f$/i, '$1')}`;

function loopName(cursor: Cursor): Token {
  return cursor.peek().kind === 'number' ? cursor.next() : cursor.take('name', 'the name of the loop');
}

/** `LOOP name LC0 = P0` is an LSETUP whose labels LOOP_BEGIN and LOOP_END will define. */
function planLoop(unit: Unit, tokens: readonly Token[]): Plan {
  const cursor = new Cursor(tokens);
  cursor.next();
  const name = loopName(cursor);
  const head = tokenize('LSETUP(LOOP_BEGIN, LOOP_END)').map((token) => ({
    ...token,
    start: name.start,
    end: name.end,
  }));
  const syntax: ExpressionSyntax = {
    ...unit.instructionSyntax,
    name(token, inner) {
      if (!head.includes(token)) return unit.instructionSyntax.name(token, inner);
      const key = loopKey(token.text, name);
      return { kind: 'symbol', referent: unit.symbols.next(key, `no '${key}' follows`), span: name };
    },
  };
  return planInstruction([...head, ...tokens.slice(2)], syntax);
}

function markLoop(unit: Unit, tokens: readonly Token[]): void {
  const { symbols, section } = unit;
  const cursor = new Cursor(tokens);
  const word = cursor.next().key;
  const name = loopName(cursor);
  if (!cursor.atEnd) throw cursor.expected('the end of the statement');
  if (!symbols.isAwaited(loopKey(word, name))) throw new Problem(`no 'LOOP ${name.text}' comes before`, name);
  const position = word === 'LOOP_BEGIN' ? section.here : section.lastInstruction;
  symbols.defineNext(loopKey(word, name), position ?? section.here);
  if (word === 'LOOP_BEGIN') section.lastInstruction = undefined;
  else if (!position) throw new Problem('a loop needs at least one instruction');
}

/** A jump starts short, and grows once a layout shows that it cannot reach. */
function relaxing(statement: Statement, short: Plan, long: Plan, around: (address: number) => Surroundings): Gap {
  let plan = short;
  return {
    statement,
    size: () => plan.length ?? 0,
    update(address, lastChance) {
      if (plan === long || (!lastChance && plan.fits(around(address)))) return false;
      plan = long;
      return true;
    },
    write: (into, address) => into.set(plan.encode(around(address))),
  };
}

function notePosition(unit: Unit): void {
  const { section, statement, lastLabel } = unit;
  if (section.mayBeOdd) section.align(statement, 2);
  section.mayBeOdd = false;
  section.holdsCode = true;
  const position = section.here;
  section.lastInstruction = position;
  unit.firstInstruction ??= { position, labelled: lastLabel?.fragment.section === section };
  const { line } = outermost(statement);
  if (section.lines.at(-1)?.line !== line) section.lines.push({ position, line });
}

/** A semicolon left out in VisualDSP++'s dialect makes two lines into one statement. */
function withSemicolonHint(statement: Statement, thrown: unknown): unknown {
  if (!(thrown instanceof Problem) || !thrown.span) return thrown;
  const before = statement.text.slice(0, thrown.span.start);
  if (!/\n\s*$/.test(before) || /[,|]\s*$/.test(before)) return thrown;
  const end = before.trimEnd().length;
  return new Problem("a ';' is missing at the end of this line", { start: end - 1, end });
}

export function addInstruction(unit: Unit, tokens: readonly Token[]): void {
  if (tokens.length === 0) return;
  const { key } = tokens[0];
  if (key === 'LOOP_BEGIN' || key === 'LOOP_END') {
    markLoop(unit, tokens);
    return;
  }
  const { section, statement } = unit;
  const warn: Surroundings['warn'] = (message, span) => unit.build.diagnostics.warn(statement, message, span);
  const around = (address: number): Surroundings => ({ address, targets: 'offsets', warn });
  notePosition(unit);
  let plan: Plan;
  try {
    plan = key === 'LOOP' ? planLoop(unit, tokens) : planInstruction(tokens, unit.instructionSyntax);
  } catch (thrown) {
    throw withSemicolonHint(statement, thrown);
  }
  if (plan.length === undefined) section.data.append(plan.encode(around(0)));
  else if (plan.longer) section.addGap(relaxing(statement, plan, plan.longer, around));
  else section.defer(statement, plan.length, (address) => plan.encode(around(address)));
}
