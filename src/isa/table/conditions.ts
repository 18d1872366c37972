/** Comparisons, and moves to and from CC. */
import type { Builder } from '../../engine/builder';
import type { I32 } from '../../engine/ir';
import { ASTAT_FLAGS, getAstatBit, setAstatBit, setSign } from '../flags';
import { dreg, signOf, unsigned40 } from '../meanings/values';
import { type Fields, family, type Row } from '../row';
import { A, AC0, CC, NEGATIVE, P, R, ZERO } from '../state';

const compare = family('compare');
const flag = family('flag');

const RELATIONS = [
  { code: '000', text: '==', unsigned: false },
  { code: '001', text: '<', unsigned: false },
  { code: '010', text: '<=', unsigned: false },
  { code: '011', text: '<', unsigned: true },
  { code: '100', text: '<=', unsigned: true },
] as const;

function comparisons({ code, text, unsigned }: (typeof RELATIONS)[number]): Row[] {
  const less = (ir: Builder, a: I32, b: I32): I32 => (unsigned ? ir.ltu(a, b) : ir.lt(a, b));
  const holds = (ir: Builder, a: I32, b: I32): I32 =>
    text === '==' ? ir.eq(a, b) : text === '<' ? less(ir, a, b) : unsigned ? ir.leu(a, b) : ir.le(a, b);
  const compareData = (ir: Builder, { s, t, n }: Fields): void => {
    const [a, b] = [dreg(ir, s), n ?? dreg(ir, t)];
    ir.set(CC, holds(ir, a, b));
    ir.set(ZERO, ir.xor(a, b));
    ir.set(NEGATIVE, ir.shl(less(ir, a, b), 31));
    ir.set(AC0, ir.leu(b, a));
  };
  const comparePointers = (ir: Builder, { s, t, n }: Fields): void =>
    ir.set(CC, holds(ir, ir.get(P[s]), n ?? ir.get(P[t])));
  const [option, constant] = unsigned ? [' (IU)', '{n:uimm}'] : ['', '{n:imm}'];
  const summary = `Compares${unsigned ? ', unsigned,' : ''} into CC`;
  return [
    compare(`0000 10${code} 0 ttt sss`, `CC = {s:dreg} ${text} {t:dreg}${option}`, summary, compareData),
    compare(`0000 11${code} 0 nnn sss`, `CC = {s:dreg} ${text} ${constant}${option}`, summary, compareData),
    compare(`0000 10${code} 1 ttt sss`, `CC = {s:preg} ${text} {t:preg}${option}`, summary, comparePointers),
    compare(`0000 11${code} 1 nnn sss`, `CC = {s:preg} ${text} ${constant}${option}`, summary, comparePointers),
  ];
}

function compareAccumulators(ir: Builder, { o }: Fields): void {
  const [a, b] = A.map((slot) => ir.get64(slot));
  const difference = signOf(ir, ir.sub64(a, b));
  ir.set(CC, [ir.isZero(difference), ir.lt(difference, 0), ir.le(difference, 0)][o - 1]);
  setSign(ir, difference);
  ir.set(AC0, ir.isZero(ir.ltu64(unsigned40(ir, a), unsigned40(ir, b))));
}

const combine = (ir: Builder, operator: number, own: () => I32, other: I32): I32 =>
  operator === 0
    ? other
    : operator === 1
      ? ir.or(own(), other)
      : operator === 2
        ? ir.and(own(), other)
        : ir.xor(own(), other);

function bitName(bit: number): string {
  const name = ASTAT_FLAGS.find((known) => known.bit === bit)?.name ?? `ASTAT[${bit}]`;
  return name === 'CC' ? '?' : name;
}

const BIT = `{b:${Array.from({ length: 32 }, (_, bit) => bitName(bit)).join('/')}}`;
const OPERATOR = '{o:=/|=/&=/^=}';

export const CONDITIONS: readonly Row[] = [
  ...RELATIONS.flatMap(comparisons),
  compare('0000 101o o000 0000', 'CC = A0 {o:?/==/</<=} A1', 'Compares the accumulators into CC', compareAccumulators),
  flag('0000 0010 0000 0ddd', '{d:dreg} = CC', 'Copies CC to a register, as 0 or 1', (ir, { d }) =>
    ir.set(R[d], ir.get(CC)),
  ),
  flag('0000 0010 0000 1sss', 'CC = {s:dreg}', 'Sets CC if a register is not zero', (ir, { s }) =>
    ir.set(CC, ir.ne(dreg(ir, s), 0)),
  ),
  flag('0000 0010 0001 1000', 'CC = !CC', 'Inverts CC', (ir) => ir.set(CC, ir.xor(ir.get(CC), 1))),
  flag('0000 0011 0oob bbbb', `CC ${OPERATOR} ${BIT}`, 'Moves or combines a flag of ASTAT into CC', (ir, { o, b }) =>
    ir.set(
      CC,
      combine(ir, o, () => ir.get(CC), getAstatBit(ir, b)),
    ),
  ),
  flag('0000 0011 1oob bbbb', `${BIT} ${OPERATOR} CC`, 'Moves or combines CC into a flag of ASTAT', (ir, { o, b }) =>
    setAstatBit(
      ir,
      b,
      combine(ir, o, () => getAstatBit(ir, b), ir.get(CC)),
    ),
  ),
  flag(
    '0100 100c nnnn nsss',
    'CC = {c:!/}BITTST ({s:dreg}, {n:uimm})',
    'Tests a bit into CC',
    (ir, { c, s }, { n }) => ir.set(CC, ir.xor(ir.and(ir.shr(dreg(ir, s), n), 1), 1 - c)),
    { open: true },
  ),
];
