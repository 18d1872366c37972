/** Multiplies. Each unit has a few forms, and an instruction is any pair of them. */
import { type Destination, MODES, multiply, UNIT_FIELDS, type Work } from '../meanings/multiply';
import { dreg } from '../meanings/values';
import { family, type Row, type Rule } from '../row';
import { R } from '../state';

const ACCUMULATE: Work = { multiplies: true, accumulates: true, extracts: false };
const ACCUMULATE_AND_COPY: Work = { multiplies: true, accumulates: true, extracts: true };
const COPY: Work = { multiplies: false, accumulates: false, extracts: true };
const MULTIPLY: Work = { multiplies: true, accumulates: false, extracts: true };

function unitSyntax(work: Work, unit: number, toWord: boolean): string {
  const { operator, left, right } = UNIT_FIELDS[unit];
  const register = `{d=${(toWord ? ['deven', 'dodd'] : ['dlo', 'dhi'])[unit]}}`;
  const product = `{${left}s:dhalf} * {${right}t:dhalf}`;
  const accumulation = `A${unit} {${operator}:=/+=/-=} ${product}`;
  if (work === ACCUMULATE) return accumulation;
  return `${register} = ${work === COPY ? `A${unit}` : work === MULTIPLY ? product : `(${accumulation})`}`;
}

/** The choices of mode, after those with (M) if that is in the same list. */
function modeChoices(destination: Destination, mixed: readonly string[]): string {
  const texts = mixed.flatMap((prefix) =>
    Array.from({ length: 16 }, (_, code) => {
      const mode = MODES[code];
      const names = [prefix, mode?.name].filter(Boolean).join(', ');
      return mode?.writes.includes(destination) ? names && ` (${names})` : '?';
    }),
  );
  return texts.join('/');
}

const choicesFor = (destination: Destination): { plain: string; mixed: string } => ({
  plain: `{k:${modeChoices(destination, [''])}}`,
  mixed: `{mk:${modeChoices(destination, ['', 'M'])}}`,
});
const MODE_CHOICES = { accumulator: choicesFor('accumulator'), half: choicesFor('half'), word: choicesFor('word') };

function summaryOf(work: readonly (Work | undefined)[]): string {
  if (work.includes(MULTIPLY)) return 'Multiplies halves into a register';
  if (work.includes(ACCUMULATE_AND_COPY)) return 'Multiplies halves into an accumulator, and copies it to a register';
  if (!work.includes(COPY)) return 'Multiplies halves into an accumulator';
  return `${work.includes(ACCUMULATE) ? 'Multiplies halves into one accumulator, and copies the other' : 'Copies an accumulator'} to a register`;
}

function pair(mac1: Work | undefined, mac0: Work | undefined, toWord: boolean): Row {
  const work = [mac0, mac1];
  const plain = work.includes(MULTIPLY);
  const copies = work.some((job) => job?.extracts);
  const [low, high] = work.map((job, unit) => {
    const { operator, left, right } = UNIT_FIELDS[unit];
    return {
      operator: plain ? '00' : job?.accumulates ? operator + operator : '11',
      writes: job?.extracts ? '1' : '0',
      halves: job?.multiplies ? left + right : '00',
    };
  });
  // A copy of A1 has no operands to mix, but the processor takes the bit.
  const mixed = mac1 ? 'm' : '0';
  const sources = work.some((job) => job?.multiplies) ? 'sss ttt' : '... ...';
  const bits =
    `1100 00${+plain}k kkk${mixed} ${+toWord}${high.writes}${high.operator} ` +
    `${high.halves}${low.writes}${low.operator}${low.halves} ${copies ? 'ddd' : '...'} ${sources}`;
  const destination = copies ? (toWord ? 'word' : 'half') : 'accumulator';
  const [second, first] = work.map((job, unit) => job && unitSyntax(job, unit, toWord));
  const modes = MODE_CHOICES[destination];
  const dual = [`${first}{m:/ (M)}, ${second}${modes.plain}`, `${second}, ${first}${modes.mixed}`];
  const [syntax, ...also] = first && second ? dual : first ? [first + modes.mixed] : [second + modes.plain];
  const newer: Rule = ({ k }) => toWord && MODES[k]?.name === 'IU';
  return family('multiply', { slots: [0], also, newer })(bits, syntax, summaryOf(work), (ir, fields) =>
    multiply(ir, fields, work, toWord),
  );
}

function pairs(forms: readonly (Work | undefined)[]): Row[] {
  return forms.flatMap((mac1) =>
    forms.flatMap((mac0) => {
      if (!mac1 && !mac0) return [];
      return (mac1?.extracts || mac0?.extracts ? [false, true] : [false]).map((toWord) => pair(mac1, mac0, toWord));
    }),
  );
}

export const MULTIPLIES: readonly Row[] = [
  family('multiply32')(
    '0100 0000 11ss sddd',
    '{d:dreg} *= {s:dreg}',
    'Multiplies 32 bits, and keeps the low 32',
    (ir, { d, s }) => ir.set(R[d], ir.mul(dreg(ir, d), dreg(ir, s))),
  ),
  // Both units idle. The mode must still be one that accumulators have.
  family('nop')('1100 000k kkk0 0011 0001 100. .... ....', 'MNOP', 'Does nothing, in 32 bits', () => {}, {
    slots: [0],
    where: ({ k }) => MODES[k]?.writes.includes('accumulator') === true,
  }),
  ...pairs([undefined, ACCUMULATE, ACCUMULATE_AND_COPY, COPY]),
  ...pairs([undefined, MULTIPLY]),
];
