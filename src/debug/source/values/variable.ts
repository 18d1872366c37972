import type { SymbolTable } from '../../../image/symbols';
import { InputError } from '../../../parts/input-error';
import type { TargetCore } from '../../target';
import type { Format, Variable } from '../api';
import { Formatter } from './format';
import { missingPlace, Unavailable } from './places';
import type { Scalar } from './scalars';
import { isScalar, type Type, typeName } from './types';
import { listedMembers, memberPlace, pointee, scalarAt, type Value } from './value';

/** Characters in a view's line, and on the clipboard. */
const LINE_LENGTH = 100;
const FULL_LENGTH = 1 << 20;
/** Elements given at once to a caller that does not ask for a page. */
const MAX_CHILDREN = 10_000;

/** What the variables of one frame share. */
export interface Surroundings {
  readonly core: TargetCore;
  readonly symbols: SymbolTable;
  assign(target: Value, expression: string): void;
}

export interface Naming {
  readonly name: string;
  readonly expression: string;
  /** The format that the user's expression ends in. It outranks the view's. */
  readonly format?: Format;
  /** The index of the first element, for a slice. */
  readonly firstIndex?: number;
}

/** An expression, made safe to put `.member` or `[index]` after. */
const postfixed = (expression: string): string =>
  /^(?:[\w$.:]|->|\[\w+\])+$/.test(expression) ? expression : `(${expression})`;

const isOpaque = ({ kind }: Type): boolean => kind === 'void' || kind === 'function';

export class TypedVariable implements Variable {
  private readonly value: Value;
  private readonly declared: Type;

  constructor(
    private readonly surroundings: Surroundings,
    value: Value,
    private readonly naming: Naming,
  ) {
    this.declared = value.type;
    this.value = value.type.kind === 'pointer' && value.type.isReference ? this.target(value) : value;
  }

  get name(): string {
    return this.naming.name;
  }

  get expression(): string {
    return this.naming.expression;
  }

  get type(): string {
    return typeName(this.declared);
  }

  get address(): number | undefined {
    const { place } = this.value;
    return place.container?.address ?? place.address;
  }

  get size(): number {
    return this.value.place.container?.size ?? this.value.type.size;
  }

  get memoryAddress(): number | undefined {
    const { type, place } = this.value;
    const holdsAddress =
      type.kind === 'integer' && type.size === 4 && type.style === 'raw' && this.address === undefined;
    if (type.kind !== 'pointer' && !holdsAddress) return this.address;
    return orUndefined(() => Number(scalarAt(type, place)) >>> 0);
  }

  get isWritable(): boolean {
    return isScalar(this.value.type) && this.value.place.isWritable;
  }

  get childCount(): { named: number; indexed: number } {
    const { type } = this.value;
    if (type.kind === 'array') return { named: 0, indexed: type.count ?? 0 };
    return { named: this.namedChildren().length, indexed: 0 };
  }

  children(start = 0, count = MAX_CHILDREN): Variable[] {
    const { type, place } = this.value;
    if (type.kind !== 'array') return this.namedChildren().slice(start, start + count);
    const length = Math.max(Math.min(count, MAX_CHILDREN, (type.count ?? 0) - start), 0);
    const { firstIndex = 0 } = this.naming;
    return Array.from({ length }, (_, offset) => {
      const name = `[${firstIndex + start + offset}]`;
      const element = { type: type.element, place: place.at((start + offset) * type.element.size) };
      return this.child(element, name, postfixed(this.expression) + name);
    });
  }

  text(format?: Format): string {
    return this.write(format, LINE_LENGTH);
  }

  fullText(format?: Format): string {
    return this.write(format, FULL_LENGTH);
  }

  number(): Scalar {
    const { type, place } = this.value;
    if (isScalar(type)) return scalarAt(type, place);
    if (type.kind !== 'struct' && place.address !== undefined) return place.address;
    throw new InputError(`${this.expression} is not a number`);
  }

  set(expression: string): void {
    this.surroundings.assign(this.value, expression);
  }

  private write(format: Format | undefined, room: number): string {
    const { core, symbols } = this.surroundings;
    return new Formatter(core, symbols, this.naming.format ?? format ?? 'natural', room).text(this.value);
  }

  private child(value: Value, name: string, expression: string): Variable {
    return new TypedVariable(this.surroundings, value, {
      name,
      expression: this.expression && expression,
      format: this.naming.format,
    });
  }

  private target({ type, place }: Value): Value {
    if (type.kind !== 'pointer') return { type, place };
    return (
      orUndefined(() => pointee(this.surroundings.core, type, place)) ?? { type: type.target, place: missingPlace() }
    );
  }

  /** A pointer to a struct opens straight to the members. */
  private namedChildren(): Variable[] {
    const { type, place } = this.value;
    if (type.kind !== 'pointer') return this.members(this.value, '.');
    if (isOpaque(type.target) || (!place.pointee && !this.memoryAddress)) return [];
    const target = this.target(this.value);
    if (target.type.kind === 'struct') return this.members(target, '->');
    return [this.child(target, `*${this.name}`, `*${postfixed(this.expression)}`)];
  }

  private members({ type, place }: Value, operator: string): Variable[] {
    const whole = postfixed(this.expression);
    return listedMembers(type).map((member) => {
      // The members of a base or of an anonymous member are reached through the whole.
      const isOpen = member.name === undefined || member.isBase;
      const expression = isOpen ? (operator === '.' ? whole : `*${whole}`) : whole + operator + member.name;
      return this.child(
        { type: member.type, place: memberPlace(place, member) },
        member.name ?? '<anonymous>',
        expression,
      );
    });
  }
}

function orUndefined<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unavailable) return undefined;
    throw error;
  }
}
