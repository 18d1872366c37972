/** What names mean at one place in a program: its variables, then the chip's registers, then linker symbols. */
import { At, Tag } from '../../image/dwarf/constants';
import type { Entry } from '../../image/dwarf/entry';
import type { Unit } from '../../image/dwarf/unit';
import type { DebugData } from '../../image/image';
import type { ProgramSymbol } from '../../image/symbols';
import { type Code, isOpenBlock } from './code';
import {
  contentsOf,
  type Definitions,
  isDeclaration,
  isExternal,
  isObject,
  isType,
  isValue,
  keywordOf,
  MAX_SCOPE_DEPTH,
} from './definitions';
import { member } from './expressions/access';
import type { MachineNames } from './expressions/machine-names';
import { constant, type Located, type Operand, unreferenced } from './expressions/operand';
import type { Vocabulary } from './expressions/parser';
import { standardType } from './expressions/type-names';
import type { Locations } from './locations/locations';
import type { MachineFrame } from './stack/machine-frame';
import { constantOf, type Types } from './values/dwarf-types';
import { MemoryPlace } from './values/places';
import { wrap } from './values/scalars';
import { arrayOf, completed, INT, raw, type Type, VOID } from './values/types';
import { reachableMembers } from './values/value';

/** The readers of one program's debug data. */
export interface Knowledge {
  readonly program: DebugData;
  readonly code: Code;
  readonly definitions: Definitions;
  readonly types: Types;
  readonly locations: Locations;
  readonly machine: MachineNames;
}

const LABEL: Type = { kind: 'function', name: '<code>', size: 0, result: VOID, parameters: '' };
const TRUTHS: ReadonlyMap<string, number> = new Map(Object.entries({ false: 0, true: 1, NULL: 0, nullptr: 0 }));

/** What a function or block declares. A copy of a function leaves some of that to its abstract entry. */
function declaredIn(scope: Entry, depth = 0): Entry[] {
  const own = [...contentsOf(scope)];
  const copied = new Set(own.map((entry) => entry.reference(At.AbstractOrigin)));
  const abstract = scope.reference(At.AbstractOrigin);
  const inherited = abstract ? [...contentsOf(abstract)].filter((entry) => !copied.has(entry)) : [];
  const opened =
    depth < MAX_SCOPE_DEPTH ? own.filter(isOpenBlock).flatMap((block) => declaredIn(block, depth + 1)) : [];
  return [...own, ...inherited, ...opened].filter(
    (entry) => (isValue(entry) || isType(entry)) && entry.name !== undefined,
  );
}

export class Names implements Vocabulary {
  private declared?: readonly (readonly Entry[])[];

  /**
   * `scopes` runs from a function, or an inlined copy of one, down to the innermost block. With `frame`, arrays of
   * variable length get their bounds.
   */
  constructor(
    private readonly knowledge: Knowledge,
    private readonly address: number,
    private readonly scopes: readonly Entry[],
    private readonly frame?: MachineFrame,
  ) {}

  get unit(): Unit | undefined {
    return this.scopes.at(0)?.unit ?? this.knowledge.code.unitAt(this.address);
  }

  /** The entries of each scope, outermost first. */
  get locals(): readonly (readonly Entry[])[] {
    this.declared ??= this.scopes.map((scope) => this.attempt(() => declaredIn(scope)) ?? []);
    return this.declared;
  }

  value(name: string): Operand | undefined {
    const { definitions, machine, program } = this.knowledge;
    if (name.startsWith('$')) return machine.named(name);
    const near = this.attempt(() => this.near(name));
    if (near) return near;
    const symbol = program.symbols.named(name);
    // Reading every unit takes time, and a variable that hides a register has a symbol.
    const register = symbol && symbol.kind !== 'absolute' ? undefined : machine.named(name);
    if (register) return register;
    const far = this.attempt(
      () => this.definition(name) ?? definitions.find(name, (entry) => isValue(entry) && !isDeclaration(entry)),
    );
    if (far && far.unit.language !== 'assembly') return this.attempt(() => this.operandOf(far));
    const truth = TRUTHS.get(name);
    if (!symbol) return truth === undefined ? undefined : constant(INT, truth);
    return (
      machine.named(name) ?? (symbol.kind === 'absolute' ? constant(raw(4), symbol.address) : this.labelOf(symbol))
    );
  }

  isDeclared(name: string): boolean {
    const kind = this.value(name)?.type.kind;
    return kind === 'array' || kind === 'pointer';
  }

  type(name: string, keyword?: string): Type | undefined {
    const { definitions, types } = this.knowledge;
    const accepts = (entry: Entry): boolean => (keyword ? keywordOf(entry) === keyword : isType(entry));
    const isPlain = (entry: Entry): boolean => accepts(entry) && (keyword !== undefined || !keywordOf(entry));
    const find = (test: (entry: Entry) => boolean): Entry | undefined =>
      this.local(name, test) ?? definitions.find(name, test, this.ownUnits) ?? definitions.find(name, test);
    const entry = this.attempt(() => find(isPlain) ?? find(accepts));
    return entry ? completed(types.from(entry)) : keyword ? undefined : standardType(name);
  }

  /** A variable or function, without following a reference. */
  objectOf(entry: Entry): Located {
    const { types, locations } = this.knowledge;
    const { frame } = this;
    const type = completed(types.typeOf(entry, frame && ((subrange, name) => locations.bound(subrange, name, frame))));
    return { type, place: locations.locator(entry, this.address) };
  }

  private get ownUnits(): Unit[] {
    return this.unit ? [this.unit] : [];
  }

  private attempt<T>(read: () => T): T | undefined {
    return this.knowledge.program.dwarf.attempt('a name', read);
  }

  private local(name: string, accepts: (entry: Entry) => boolean): Entry | undefined {
    return this.locals.flat().findLast((entry) => accepts(entry) && entry.name === name);
  }

  private definition(name: string): Entry | undefined {
    return this.knowledge.definitions.find(
      name,
      (entry) => isValue(entry) && !isDeclaration(entry) && isExternal(entry),
    );
  }

  /** A local, a member of `this`, or what the file declares. */
  private near(name: string): Operand | undefined {
    const { definitions, program, types } = this.knowledge;
    const local = this.local(name, isValue);
    const self = local ? undefined : this.local('this', isObject);
    const pointer = self && this.objectOf(self);
    if (pointer?.type.kind === 'pointer' && reachableMembers(pointer.type.target).some((each) => each.name === name)) {
      return member(pointer, name);
    }
    if (this.unit?.language === 'assembly') return undefined;
    const declared = [...definitions.named(name, this.ownUnits)].filter(isValue);
    const defined = declared.filter((each) => !isDeclaration(each));
    const entry = local ?? defined.find((each) => each.ranges.length > 0) ?? defined.at(0) ?? declared.at(0);
    if (!entry || !isDeclaration(entry)) return entry && this.operandOf(entry);
    const definition = this.definition(name);
    if (definition && definition.unit.language !== 'assembly') return this.operandOf(definition);
    // C declares it, and assembly or a library without debug data defines it.
    const address = program.symbols.named(`_${name}`)?.address;
    return address === undefined
      ? undefined
      : { type: types.typeOf(entry), place: ({ core }) => new MemoryPlace(core, address) };
  }

  private operandOf(entry: Entry): Operand {
    if (entry.tag !== Tag.Enumerator) return unreferenced(this.objectOf(entry));
    const parent = entry.ancestors.at(-1);
    const enumeration = parent && this.knowledge.types.from(parent);
    const type = enumeration?.kind === 'integer' ? enumeration : INT;
    // An enumerator is an int in C, even where its enumeration is unsigned.
    const value = constantOf(entry) ?? 0n;
    const shown = type.size <= 4 && value < 2n ** 31n ? { ...type, size: 4, signed: true } : type;
    return constant(shown, wrap(shown, value));
  }

  /** Data of 1, 2 or 4 bytes is a number, and more is an array. Without a size, it runs up to the next symbol. */
  labelOf(symbol: ProgramSymbol): Located {
    const { name, address, kind } = symbol;
    const place: Located['place'] = ({ core }) => new MemoryPlace(core, address);
    if (kind !== 'object') return { type: LABEL, place, isLabel: true };
    const { definitions, program } = this.knowledge;
    const assembled = program.dwarf.units.filter(({ language }) => language === 'assembly');
    const described = this.attempt(() => definitions.find(name, isObject, assembled));
    if (described) return { type: this.objectOf(described).type, place, isLabel: true };
    const size = symbol.size || program.symbols.endOf(symbol) - address;
    const unit = [4, 2].find((each) => size % each === 0 && address % each === 0) ?? 1;
    const element = raw(unit, true);
    return {
      type: size === unit ? element : arrayOf(element, size > 0 ? size / unit : undefined),
      place,
      isLabel: true,
    };
  }
}
