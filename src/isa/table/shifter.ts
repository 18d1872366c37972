/** The barrel shifter. */
import type { Builder } from '../../engine/builder';
import type { I32 } from '../../engine/ir';
import * as bits from '../meanings/bit-fields';
import * as shifts from '../meanings/shifts';
import { Shift } from '../meanings/shifts';
import { dreg, dregHalf, joinHalves, LOW, setHalf } from '../meanings/values';
import { type Fields, family, type Meaning, type Row } from '../row';
import { R } from '../state';

const short = family('shift');
const long = family('shift', { slots: [0] });

/** The starts of the instructions that take their count from a register, and from themselves. */
const BY_REGISTER = '1100 0110 0000';
const BY_CONSTANT = '1100 0110 1000';

type Shifter = (ir: Builder, fields: Fields, count: I32) => void;

const byRegister =
  (shifter: Shifter): Meaning =>
  (ir, fields) =>
    shifter(ir, fields, shifts.countIn(ir, dreg(ir, fields.t)));

const half =
  (how: Shift): Shifter =>
  (ir, { d, h, s, f }, count) =>
    shifts.shiftHalf(ir, d, h, s, f, count, how);
const vector =
  (how: Shift): Shifter =>
  (ir, { d, s }, count) =>
    shifts.shiftVector(ir, d, s, count, how);
const word =
  (how: Shift): Shifter =>
  (ir, { d, s }, count) =>
    shifts.shiftWord(ir, d, s, count, how);
const accumulator =
  (logical: boolean): Shifter =>
  (ir, { a }, count) =>
    shifts.shiftAccumulator(ir, a, count, logical);
const rotateWord: Shifter = (ir, { d, s }, count) => shifts.rotateWord(ir, d, s, count);
const rotateAccumulator: Shifter = (ir, { a }, count) => shifts.rotateAccumulator(ir, a, count);

/** What is shifted: its bits after the opcode's start, with `w` for the kind of shift and `c` for the count. */
interface Subject {
  readonly bits: string;
  readonly to: string;
  readonly from: string;
  readonly what: string;
}

const HALF: Subject = { bits: '0000 whf ddd c sss', to: '{hd=dhalf}', from: '{fs:dhalf}', what: 'a half' };
const VECTOR: Subject = { bits: '0001 w00 ddd c sss', to: '{d=dreg}', from: '{s:dreg}', what: 'both halves' };
const WORD: Subject = { ...VECTOR, bits: '0010 w00 ddd c sss', what: 'a register' };
const ACCUMULATOR: Subject = { bits: '0011 w0a ... c ...', to: '{a:acc}', from: '{a:acc}', what: 'an accumulator' };

const patternOf = (start: string, subject: Subject, way: string, count: string): string =>
  `${start} ${subject.bits.replace('w', way).replace('c', count)}`;

const VERBS: Readonly<Record<string, string>> = {
  ASHIFT: 'Shifts, keeping the sign,',
  LSHIFT: 'Shifts',
  ROT: 'Rotates, through CC,',
};

const variable = (subject: Subject, way: string, name: string, option: string, shifter: Shifter): Row =>
  long(
    patternOf(BY_REGISTER, subject, way, '000 ttt'),
    `${subject.to} = ${name} ${subject.from} BY {t:dlo}${option}`,
    `${VERBS[name]} ${subject.what}: left by a positive count, right by a negative one`,
    byRegister(shifter),
  );

/** An arithmetic shift of halves by a constant ignores the count's sixth bit. */
const countBits = (subject: Subject, way: string): number =>
  (subject === HALF || subject === VECTOR) && way !== '10' ? 5 : 6;

const left = (subject: Subject, way: string, option: string, shifter: Shifter): Row =>
  long(
    patternOf(BY_CONSTANT, subject, way, '0nnnnn'),
    `${subject.to} = ${subject.from} << {n:uimm}${option}`,
    `Shifts ${subject.what} left${option.includes('S') ? ', and saturates' : ''}`,
    (ir, fields) => shifter(ir, fields, shifts.countIn(ir, fields.n, countBits(subject, way))),
  );

/** The field holds the negative count, so a right shift past the count's range is a left shift. */
const right = (subject: Subject, way: string, operator: string, option: string, shifter: Shifter): Row =>
  long(
    patternOf(BY_CONSTANT, subject, way, 'nnnnnn'),
    `${subject.to} = ${subject.from} ${operator} {n:negated}${option}`,
    `Shifts ${subject.what} right${operator === '>>>' ? ', keeping the sign' : ''}`,
    (ir, fields) => shifter(ir, fields, shifts.countIn(ir, -fields.n, countBits(subject, way))),
  );

/** objdump shows this one as a left shift by the field's raw value. */
const SATURATING_RIGHT = long(
  patternOf(BY_CONSTANT, WORD, '01', 'nnnnnn'),
  '{d=dreg} = {s:dreg} << {n:uimm} (S)',
  'Shifts a register right, keeping the sign',
  (ir, fields) => word(Shift.Saturating)(ir, fields, shifts.countIn(ir, fields.n)),
  { also: ['{d:dreg} = {s:dreg} >>> {n:negated} (S)'] },
);

const rotation = (subject: Subject, way: string, shifter: Shifter): Row =>
  long(
    patternOf(BY_CONSTANT, subject, way, 'nnnnnn'),
    `${subject.to} = ROT ${subject.from} BY {n:imm}`,
    `${VERBS.ROT} ${subject.what}`,
    (ir, fields) => shifter(ir, fields, fields.n),
  );

function inPlace(
  operator: string,
  codes: [string, string],
  summary: string,
  shift: (ir: Builder, value: I32, places: I32) => I32,
): Row[] {
  const meaning: Meaning = (ir, { d, s, n }) =>
    shifts.setShifted(ir, d, { value: shift(ir, dreg(ir, d), n ?? dreg(ir, s)), overflow: 0 });
  return [
    short(`0100 0000 ${codes[0]}ss sddd`, `{d:dreg} ${operator} {s:dreg}`, summary, meaning),
    short(`0100 11${codes[1]} nnnn nddd`, `{d:dreg} ${operator} {n:uimm}`, summary, meaning),
  ];
}

export const SHIFTS: readonly Row[] = [
  ...inPlace('>>>=', ['00', '01'], 'Shifts right, keeping the sign', shifts.shiftRightSigned),
  ...inPlace('>>=', ['01', '10'], 'Shifts right', shifts.shiftRight),
  ...inPlace('<<=', ['10', '11'], 'Shifts left', shifts.shiftLeft),

  ...(
    [
      [HALF, half, '', ' (S)'],
      [VECTOR, vector, ' (V)', ' (V, S)'],
      [WORD, word, '', ' (S)'],
    ] as const
  ).flatMap(([subject, shifter, plain, saturating]) => [
    variable(subject, '00', 'ASHIFT', plain, shifter(Shift.Arithmetic)),
    variable(subject, '01', 'ASHIFT', saturating, shifter(Shift.Saturating)),
    variable(subject, '10', 'LSHIFT', plain, shifter(Shift.Logical)),
    right(subject, '00', '>>>', plain, shifter(Shift.Arithmetic)),
    left(subject, '01', saturating, shifter(Shift.Saturating)),
    ...(subject === WORD ? [SATURATING_RIGHT] : [right(subject, '01', '>>>', saturating, shifter(Shift.Saturating))]),
    left(subject, '10', plain, shifter(Shift.Checked)),
    right(subject, '10', '>>', plain, shifter(Shift.Logical)),
  ]),
  variable(WORD, '11', 'ROT', '', rotateWord),
  rotation(WORD, '11', rotateWord),
  variable(ACCUMULATOR, '00', 'ASHIFT', '', accumulator(false)),
  variable(ACCUMULATOR, '01', 'LSHIFT', '', accumulator(true)),
  variable(ACCUMULATOR, '10', 'ROT', '', rotateAccumulator),
  left(ACCUMULATOR, '00', '', accumulator(false)),
  right(ACCUMULATOR, '00', '>>>', '', accumulator(false)),
  right(ACCUMULATOR, '01', '>>', '', accumulator(true)),
  rotation(ACCUMULATOR, '10', rotateAccumulator),

  long(
    `${BY_REGISTER} 0100 fg00 ddd0 00tt tsss`,
    '{d=dreg} = PACK ({fs:dhalf}, {gt:dhalf})',
    'Joins two halves',
    (ir, { d, f, s, g, t }) => ir.set(R[d], joinHalves(ir, dregHalf(ir, s, f), dregHalf(ir, t, g))),
  ),
  long(
    `${BY_REGISTER} 1101 kk00 ddd0 00tt tsss`,
    '{d=dreg} = {k:ALIGN8/ALIGN16/ALIGN24} ({s:dreg}, {t:dreg})',
    'Takes four bytes out of two registers',
    (ir, { d, s, t, k }) => ir.set(R[d], ir.or(ir.shl(dreg(ir, s), 24 - 8 * k), ir.shr(dreg(ir, t), 8 + 8 * k))),
  ),
  long(
    `${BY_REGISTER} 0101 0000 ddd0 00.. .sss`,
    '{d=dlo} = SIGNBITS {s:dreg}',
    'Counts the redundant sign bits',
    (ir, { d, s }) => setHalf(ir, d, LOW, bits.signBits(ir, dreg(ir, s), 32)),
  ),
  ...['01', '10'].map((code, from) =>
    long(
      `${BY_REGISTER} 0101 ${code}00 ddd0 00.. .sss`,
      `{d=dlo} = SIGNBITS {s:${from ? 'dhi' : 'dlo'}}`,
      'Counts the redundant sign bits of a half',
      (ir, { d, s }) => setHalf(ir, d, LOW, bits.signBits(ir, dregHalf(ir, s, from), 16)),
    ),
  ),
  long(
    `${BY_REGISTER} 0110 0a00 ddd0 00.. ....`,
    '{d=dlo} = SIGNBITS {a:acc}',
    'Counts the redundant sign bits of an accumulator, less 8',
    bits.accumulatorSignBits,
  ),
  long(
    `${BY_REGISTER} 0110 1100 ddd0 00.. .sss`,
    '{d=dlo} = ONES {s:dreg}',
    'Counts the bits that are set',
    (ir, { d, s }) => setHalf(ir, d, LOW, ir.countOnes(dreg(ir, s))),
  ),
  long(
    `${BY_REGISTER} 0111 oo00 ddd0 00tt tsss`,
    '{d=dlo} = EXPADJ ({s:dreg}, {t:dlo}){o:/ (V)}',
    "Takes the lesser of an exponent and a value's redundant sign bits",
    bits.adjustExponent,
  ),
  long(
    `${BY_REGISTER} 0111 1f00 ddd0 00tt tsss`,
    '{d=dlo} = EXPADJ ({fs:dhalf}, {t:dlo})',
    "Takes the lesser of an exponent and a half's redundant sign bits",
    (ir, fields) => bits.adjustExponent(ir, { ...fields, o: 2 + fields.f }),
  ),
  long(
    `${BY_REGISTER} 1000 0l00 ...0 00tt tsss`,
    'BITMUX ({t=dreg}, {s=dreg}, A0) ({l:ASR/ASL})',
    'Shifts a bit of each register into A0',
    bits.multiplexBits,
    {
      clash: ({ s, t }) => s === t,
    },
  ),
  long(
    `${BY_REGISTER} 1001 0r00 ddd0 00.. .sss`,
    '{d=dlo} = VIT_MAX ({s:dreg}) ({r:ASL/ASR})',
    'Takes the greater half, and notes which in A0',
    bits.viterbiSingle,
  ),
  long(
    `${BY_REGISTER} 1001 1r00 ddd0 00tt tsss`,
    '{d=dreg} = VIT_MAX ({s:dreg}, {t:dreg}) ({r:ASL/ASR})',
    'Takes the greater half of each register, and notes which in A0',
    bits.viterbiDual,
  ),
  long(
    `${BY_REGISTER} 1010 0x00 ddd0 00tt tsss`,
    '{d=dreg} = EXTRACT ({s:dreg}, {t:dlo}) ({x:Z/X})',
    'Takes a field: its position is in bits 12:8, its length in bits 4:0',
    bits.extractField,
  ),
  long(
    `${BY_REGISTER} 1010 1x00 ddd0 00tt tsss`,
    '{d=dreg} = DEPOSIT ({s:dreg}, {t:dreg}){x:/ (X)}',
    'Inserts a field: its bits are in bits 31:16, its position in 12:8, its length in 4:0',
    bits.depositField,
  ),
  long(
    `${BY_REGISTER} 1011 0o00 ddd0 00tt t...`,
    '{d=dlo} = CC = {o:BXORSHIFT/BXOR} (A0, {t:dreg})',
    'Takes the parity of A0 under a mask; BXORSHIFT shifts A0 left first',
    bits.reduceWithMask,
  ),
  long(
    `${BY_REGISTER} 1100 0000 ...0 00.. ....`,
    'A0 = BXORSHIFT (A0, A1, CC)',
    'Shifts the parity of CC and of A0 under A1 into A0',
    bits.shiftInFeedback,
  ),
  long(
    `${BY_REGISTER} 1100 0100 ddd0 00.. ....`,
    '{d=dlo} = CC = BXOR (A0, A1, CC)',
    'Takes the parity of CC and of A0 under A1',
    bits.reduceWithFeedback,
  ),
];
