/** What may follow a half-typed expression. */
import { Tag } from '../../../image/dwarf/constants';
import type { Entry } from '../../../image/dwarf/entry';
import { InputError } from '../../../parts/input-error';
import type { Completion } from '../api';
import { isValue } from '../definitions';
import type { Knowledge, Names } from '../names';
import { reachableMembers } from '../values/value';
import { wholeOf } from './access';
import { parse } from './parser';
import { MAX_LENGTH } from './tokens';

const MAX_COMPLETIONS = 500;

type Candidate = readonly [label: string | undefined, kind: Completion['kind']];

/** Where the operand that ends `text` begins: a chain of names, members, indexes and parentheses. */
function operandStart(text: string): number {
  let start = text.length;
  for (let depth = 0; start > 0; start--) {
    const character = text[start - 1];
    if (')]'.includes(character)) depth++;
    else if ('(['.includes(character)) {
      if (depth-- === 0) break;
    } else if (text.endsWith('->', start)) start--;
    else if (depth === 0 && !/[\w$.:]/.test(character)) break;
  }
  return start;
}

function membersOf(text: string, names: Names): Candidate[] {
  try {
    const { operand } = parse(text.slice(operandStart(text)), names, { readOnly: true, boundOf: () => 1 });
    return reachableMembers(wholeOf(operand).type).map(({ name }) => [name, 'field']);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

const kindOf = ({ tag }: Entry): Completion['kind'] =>
  tag === Tag.Subprogram ? 'function' : tag === Tag.Enumerator ? 'constant' : 'variable';

/** The nearest first. Linker symbols stand in for the other files, which would take long to read. */
function* visibleNames({ definitions, machine, program }: Knowledge, names: Names): Generator<Candidate> {
  for (const entry of names.locals.flat().reverse()) if (isValue(entry)) yield [entry.name, kindOf(entry)];
  for (const [name, entries] of names.unit ? definitions.in(names.unit) : []) {
    const entry = entries.find(isValue);
    if (entry) yield [name, kindOf(entry)];
  }
  for (const name of machine.names) yield [name, 'register'];
  for (const { name, kind } of program.symbols.all) {
    if (!/^\w+$/.test(name)) continue;
    const shown = kind === 'object' ? 'variable' : kind === 'absolute' ? 'constant' : 'function';
    yield [name.replace(/^_(?=[a-z])/i, ''), shown];
    if (names.unit?.language !== 'c' && names.unit?.language !== 'c++') yield [name, shown];
  }
}

export function completions(text: string, knowledge: Knowledge, names: Names): Completion[] {
  if (text.length > MAX_LENGTH) return [];
  let start = text.length;
  while (start > 0 && /\w/.test(text[start - 1])) start--;
  const [before, typed] = [text.slice(0, start), text.slice(start).toLowerCase()];
  const selector = /(?<!\.)\.$|->$/.exec(before);
  const registers = (): Candidate[] => knowledge.machine.names.map((name) => [name, 'register']);
  const candidates = selector
    ? membersOf(before.slice(0, selector.index), names)
    : before.endsWith('$')
      ? registers()
      : visibleNames(knowledge, names);
  const found = new Map<string, Completion>();
  for (const [label, kind] of candidates) {
    if (label?.toLowerCase().startsWith(typed) && !found.has(label)) found.set(label, { label, kind, start });
    if (found.size === MAX_COMPLETIONS) break;
  }
  return [...found.values()];
}
