/** The kinds of operand that a row's syntax can name. */
import { B, I, L, M, P, R } from './state';

/** The field's value picks a piece of text. A value with no text is not an encoding of the row. */
export interface Choice {
  readonly type: 'choice';
  readonly texts: readonly (string | undefined)[];
}

export interface Quantity {
  readonly type: 'number';
  readonly signed: boolean;
  /** The operand is the field times this. */
  readonly scale: number;
  /** The field holds the operand's negation, modulo its size. */
  readonly negated: boolean;
  /** The field lacks its sign bit, which is always set. */
  readonly alwaysNegative: boolean;
  /** The operand is an offset from the instruction, written as the address that it leads to. */
  readonly relative: boolean;
}

export type Operand = Choice | Quantity;

export const choice = (texts: Choice['texts']): Choice => ({ type: 'choice', texts });

const quantity = (traits: Partial<Quantity>): Quantity => ({
  type: 'number',
  signed: false,
  scale: 1,
  negated: false,
  alwaysNegative: false,
  relative: false,
  ...traits,
});

/** The operand that a field of `width` bits stands for. */
export function quantityIn(field: number, width: number, operand: Quantity): number {
  const spare = 32 - width;
  const bits = (operand.negated ? -field : field) << spare;
  const value = operand.signed ? bits >> spare : bits >>> spare;
  return (operand.alwaysNegative ? value - 2 ** width : value) * operand.scale;
}

const namesOf = (...slots: { name: string }[]): string[] => slots.map((slot) => slot.name);
const halves = (names: string[]): string[] => [...names.map((n) => `${n}.L`), ...names.map((n) => `${n}.H`)];
const evenOnly = (text: (index: number) => string): Choice => choice(R.map((_, n) => (n & 1 ? undefined : text(n))));

/** Every register, by group (bits 5:3) and number, as moves, pushes and pops encode them. */
export const REGISTER_CODES: readonly (string | undefined)[] = [
  ...namesOf(...R, ...P, ...I, ...M, ...B, ...L),
  ...['A0.X', 'A0.W', 'A1.X', 'A1.W', undefined, undefined, 'ASTAT', 'RETS'],
  ...Array<undefined>(8).fill(undefined),
  ...['LC0', 'LT0', 'LB0', 'LC1', 'LT1', 'LB1', 'CYCLES', 'CYCLES2'],
  ...['USP', 'SEQSTAT', 'SYSCFG', 'RETI', 'RETX', 'RETN', 'RETE', 'EMUDAT'],
];

export const OPERANDS: Readonly<Record<string, Operand>> = {
  dreg: choice(namesOf(...R)),
  preg: choice(namesOf(...P)),
  ireg: choice(namesOf(...I)),
  mreg: choice(namesOf(...M)),
  /** The first 16 codes are the data and pointer registers; the first 32 add the address generators'. */
  reg: choice(REGISTER_CODES),
  acc: choice(['A0', 'A1']),
  dlo: choice(namesOf(...R).map((name) => `${name}.L`)),
  dhi: choice(namesOf(...R).map((name) => `${name}.H`)),
  dbyte: choice(namesOf(...R).map((name) => `${name}.B`)),
  /** Two fields: the half, then the register. */
  dhalf: choice(halves(namesOf(...R))),
  reglo: choice(REGISTER_CODES.map((name) => name && `${name}.L`)),
  reghi: choice(REGISTER_CODES.map((name) => name && `${name}.H`)),
  /** The two registers of a pair, which is encoded as its even one. */
  deven: evenOnly((n) => `R${n}`),
  dodd: evenOnly((n) => `R${n + 1}`),
  bytes: choice(['R1:0', undefined, 'R3:2']),
  uimm: quantity({}),
  uimm2: quantity({ scale: 2 }),
  uimm4: quantity({ scale: 4 }),
  imm: quantity({ signed: true }),
  imm2: quantity({ signed: true, scale: 2 }),
  imm4: quantity({ signed: true, scale: 4 }),
  negated: quantity({ negated: true }),
  below4: quantity({ alwaysNegative: true, scale: 4 }),
  target: quantity({ signed: true, scale: 2, relative: true }),
  ahead: quantity({ scale: 2, relative: true }),
};
