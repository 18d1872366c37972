/** One line of a call stack, with the names that are visible from it. */
import { At, Tag } from '../../image/dwarf/constants';
import type { Entry } from '../../image/dwarf/entry';
import type { TargetCore } from '../target';
import type { Completion, Frame, Scope, Variable } from './api';
import { isDeclaration, isExternal, isObject, sourceName } from './definitions';
import { completions } from './expressions/completions';
import { computed, converted, type Located, type Operand, placeOf } from './expressions/operand';
import { assignment } from './expressions/operators';
import { type Parsed, parse } from './expressions/parser';
import { type Knowledge, Names } from './names';
import type { MachineFrame } from './stack/machine-frame';
import { INT } from './values/types';
import type { Value } from './values/value';
import { type Naming, type Surroundings, TypedVariable } from './values/variable';

export type Heading = Pick<Frame, 'kind' | 'name'> & Partial<Pick<Frame, 'file' | 'line' | 'column'>>;

export class SourceFrame implements Frame {
  readonly kind: Frame['kind'];
  readonly name: string;
  readonly file: string | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;
  private readonly names: Names;
  private readonly surroundings: Surroundings;

  constructor(
    private readonly knowledge: Knowledge,
    private readonly machine: MachineFrame,
    scopes: readonly Entry[],
    { kind, name, file, line, column }: Heading,
  ) {
    this.kind = kind;
    this.name = name;
    this.file = file;
    this.line = line;
    this.column = column;
    this.names = new Names(knowledge, machine.codeAddress, scopes, machine);
    this.surroundings = {
      core: machine.core,
      symbols: knowledge.program.symbols,
      assign: ({ type, place }, text) => {
        placeOf(assignment({ type, place: () => place }, this.parse(text, false).operand))(machine);
      },
    };
  }

  get core(): TargetCore {
    return this.machine.core;
  }

  get pc(): number {
    return this.machine.pc;
  }

  get cfa(): number | undefined {
    return this.kind === 'event' ? undefined : this.machine.cfa;
  }

  readRegister(name: string): number | undefined {
    return this.machine.read(name);
  }

  scopes(): Scope[] {
    if (this.kind === 'event') return [];
    const { unit, locals } = this.names;
    const scopes: (Scope | false)[] = [
      locals.length > 0 &&
        unit?.language !== 'assembly' && { kind: 'locals', name: 'Locals', variables: () => this.locals() },
      unit !== undefined &&
        unit.language !== 'assembly' && { kind: 'statics', name: 'Statics', variables: () => this.statics() },
      { kind: 'globals', name: 'Globals', variables: () => this.globals() },
    ];
    return scopes.filter((scope) => scope !== false);
  }

  evaluate(expression: string, readOnly: boolean): Variable {
    const { operand, text, format } = this.parse(expression, readOnly);
    const firstIndex = operand.place && operand.firstIndex;
    const value = { type: operand.type, place: placeOf(operand)(this.machine) };
    return this.variable(value, { name: text, expression: text, format, firstIndex });
  }

  completions(text: string): Completion[] {
    return completions(text, this.knowledge, this.names);
  }

  variable(value: Value, naming: Naming): Variable {
    return new TypedVariable(this.surroundings, value, naming);
  }

  private parse(text: string, readOnly: boolean): Parsed {
    const boundOf = (bound: Operand): number => Number(converted(computed(bound), INT).value(this.machine));
    return parse(text, this.names, { readOnly, boundOf });
  }

  private named({ type, place }: Located, name: string, expression = name): Variable {
    return this.variable({ type, place: place(this.machine) }, { name, expression });
  }

  private attempt<T>(read: () => T[]): T[] {
    return this.knowledge.program.dwarf.attempt('a variable', read) ?? [];
  }

  /** One that an inner block hides is told apart by its line. */
  private locals(): Variable[] {
    const order = (entry: Entry): number =>
      (entry.tag === Tag.FormalParameter ? 0 : 2 ** 32) + entry.declaration.offset;
    const entries = this.names.locals.flatMap((scope) =>
      this.attempt(() =>
        scope.filter((entry) => isObject(entry) && !isDeclaration(entry)).sort((a, b) => order(a) - order(b)),
      ),
    );
    const visible = new Map(entries.map((entry) => [entry.name, entry]));
    return entries.flatMap((entry) =>
      this.attempt(() => {
        const name = entry.name ?? '';
        if (visible.get(name) === entry) return [this.named(this.names.objectOf(entry), name)];
        const line = entry.holderOf(At.DeclLine)?.number(At.DeclLine);
        return [this.named(this.names.objectOf(entry), `${name} (${line ? `line ${line}` : 'hidden'})`, '')];
      }),
    );
  }

  private fileScope(entries: readonly Entry[], external: boolean): Variable[] {
    return entries.flatMap((entry) =>
      this.attempt(() =>
        isExternal(entry) === external ? [this.named(this.names.objectOf(entry), sourceName(entry) ?? '')] : [],
      ),
    );
  }

  private statics(): Variable[] {
    const { unit } = this.names;
    return unit ? sorted(this.fileScope(this.knowledge.definitions.variablesOf(unit), false)) : [];
  }

  /** Those that C describes, and the data labels of assembly. */
  private globals(): Variable[] {
    const { definitions, program } = this.knowledge;
    const compiled = program.dwarf.units.filter(({ language }) => language !== 'assembly');
    const entries = compiled.flatMap((unit) => definitions.variablesOf(unit));
    // VisualDSP++ describes a variable in every file that declares it.
    const variables = [...new Map(this.fileScope(entries, true).map((each) => [each.name, each])).values()];
    if (compiled.length > 0 && this.names.unit?.language !== 'assembly') return sorted(variables);
    const described = new Set(variables.map(({ address }) => address));
    const labels = program.symbols.all
      .filter(
        ({ kind, name, address, sectionEnd }) =>
          kind === 'object' && /^\w+$/.test(name) && address < sectionEnd && !described.has(address),
      )
      .map((symbol) => this.named(this.names.labelOf(symbol), symbol.name));
    return sorted([...variables, ...labels]);
  }
}

/** By name, with the libraries' own, which start with underscores, last. */
function sorted(variables: readonly Variable[]): Variable[] {
  const keyOf = ({ name }: Variable): string => name.toLowerCase().replace(/^_+/, (marks) => '~'.repeat(marks.length));
  return variables.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : keyOf(a) > keyOf(b) ? 1 : 0));
}
