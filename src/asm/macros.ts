import { Problem } from '../isa/assemble/problem';
import { NAME_PATTERN, STRING_PATTERN } from '../isa/assemble/tokens';
import type { Mention } from './definitions';
import { splitAtSemicolons } from './dialect';
import { count, LIMITS, LimitReached } from './limits';
import type { Statement } from './statement';

interface Parameter {
  readonly name: string;
  readonly qualifier: string | undefined;
  readonly fallback: string;
}

/** A `.macro` of the GNU dialect. */
export interface Macro {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly body: readonly Statement[];
  readonly definedAt: Mention;
  readonly uses: Mention[];
}

export interface Argument {
  readonly text: string;
  /** Where it starts in the list. */
  readonly start: number;
}

const PIECES = new RegExp(String.raw`${STRING_PATTERN}|\s+|[\w.$\\]+|.`, 'gs');
const ENDS_VALUE = /[\w.$"')\]]$/;
const STARTS_VALUE = /^[\w.$"'\\]/;

/** Commas part arguments, and so does a space between two values. */
export function splitArguments(list: string): Argument[] {
  const found: Argument[] = [];
  let start = 0;
  let depth = 0;
  let previous = '';
  const close = (end: number): void => {
    found.push({ text: list.slice(start, end).trim(), start });
  };
  for (const { 0: piece, index } of list.matchAll(PIECES)) {
    if (piece === '(' || piece === '[') depth++;
    else if (piece === ')' || piece === ']') depth--;
    else if (depth > 0) continue;
    else if (piece === ',') {
      close(index);
      start = index + 1;
    } else if (!piece.trim() && ENDS_VALUE.test(previous) && STARTS_VALUE.test(list.charAt(index + piece.length))) {
      close(index);
      start = index + piece.length;
    }
    previous = piece;
  }
  if (list.slice(start).trim()) close(list.length);
  return found;
}

export const unquoted = (text: string): string => /^"(.*)"$/s.exec(text)?.[1] ?? text;

const HEADING = new RegExp(String.raw`^(\s*)(${NAME_PATTERN})\s*,?`);
const PARAMETER = /^(\w+)\s*(?::\s*(req|vararg))?\s*(?:=\s*(.*))?$/is;

/** `from` is where the name starts in the statement. */
export function defineMacro(statement: Statement, from: number, body: readonly Statement[]): Macro {
  const [heading, indent, name] = HEADING.exec(statement.text.slice(from)) ?? [];
  if (!heading) throw new Problem('expected the name of the macro');
  const parameters = splitArguments(statement.text.slice(from + heading.length)).map(({ text }) => {
    const match = PARAMETER.exec(text);
    if (!match) throw new Problem(`'${text}' is not a parameter: write name, name=default, name:req or name:vararg`);
    return { name: match[1], qualifier: match[2]?.toLowerCase(), fallback: unquoted(match[3] ?? '') };
  });
  const start = from + indent.length;
  return { name, parameters, body, definedAt: { statement, span: { start, end: start + name.length } }, uses: [] };
}

/** The value of each parameter, for a use with this list of arguments. */
export function bindArguments({ name, parameters }: Macro, list: string): Map<string, string> {
  const values = new Map<string, string>();
  let position = 0;
  for (const { text, start } of splitArguments(list)) {
    const [, keyword, value] = /^(\w+)\s*=(?!=)\s*(.*)$/s.exec(text) ?? [];
    if (keyword && parameters.some((parameter) => parameter.name === keyword)) {
      values.set(keyword, unquoted(value));
      continue;
    }
    const parameter = parameters[position++];
    if (!parameter) throw new Problem(`the macro ${name} takes at most ${parameters.length} argument(s)`);
    const takesRest = parameter.qualifier === 'vararg';
    values.set(parameter.name, takesRest ? list.slice(start).trim() : unquoted(text));
    if (takesRest) break;
  }
  for (const parameter of parameters) {
    if (values.get(parameter.name)) continue;
    if (parameter.qualifier === 'req') throw new Problem(`the macro ${name} needs a value for '${parameter.name}'`);
    values.set(parameter.name, parameter.fallback);
  }
  return values;
}

/** The body with each `\name` replaced. `caller` is the use of the macro, or undefined for a repeat. */
export function substitute(
  body: readonly Statement[],
  values: ReadonlyMap<string, string>,
  caller: Statement | undefined,
): Statement[] {
  const statements: Statement[] = [];
  for (const original of body) {
    let added = 0;
    const text = original.text.replace(/\\(\(\)|@|\w+)/g, (whole, name: string) => {
      const value = name === '()' ? '' : (values.get(name) ?? whole);
      added += value.length;
      if (added <= LIMITS.lineLength) return value;
      throw new LimitReached(`a macro makes a line longer than the limit of ${count(LIMITS.lineLength)} characters`);
    });
    const { line, start, continued } = original;
    const rewritten = original.rewritten || text !== original.text;
    const add = (from: number, to: number): void => {
      statements.push({
        text: text.slice(from, to),
        line,
        start,
        continued,
        rewritten,
        caller: caller ?? original.caller,
      });
    };
    add(text.includes(';') ? splitAtSemicolons(text, add) : 0, text.length);
  }
  return statements;
}
