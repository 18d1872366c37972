/** The GNU simulator's own instructions. Silicon has none of them. */
import { peekRegister, wordOf } from '../meanings/registers';
import { dreg, unsignedHalf } from '../meanings/values';
import { Service, Trap } from '../requests';
import { family, type Meaning, type Row } from '../row';

const pseudo = family('pseudo');

const assertHalf: Meaning = (ir, { h, r, n }) => {
  const found = unsignedHalf(ir, peekRegister(ir, r), h);
  ir.trapIf(ir.ne(found, n), Trap.Assertion, found, n);
};

const unimplemented: Meaning = (ir) => ir.trapIf(1, Trap.Undefined);
const EXPECTED = 'rr rrrr nnnn nnnn nnnn nnnn';

export const PSEUDO: readonly Row[] = [
  ...['reglo', 'reghi'].map((operand, h) =>
    pseudo(
      `1111 0000 0${h}${EXPECTED}`,
      `DBGA ({r:${operand}}, {n:uimm})`,
      'Simulator: fails unless the half has this value',
      (ir, fields, context) => assertHalf(ir, { ...fields, h }, context),
    ),
  ),
  pseudo(
    `1111 0000 1h${EXPECTED}`,
    '{h:DBGAL/DBGAH} ({r:reg}, {n:uimm})',
    'Simulator: fails unless the low or high half has this value',
    assertHalf,
  ),
  pseudo('1111 1000 00rr rrrr', 'DBG {r:reg}', 'Simulator: prints a register', (ir, { r }) =>
    ir.serviceIf(1, Service.DebugPrint, r, peekRegister(ir, r)),
  ),
  pseudo('1111 1000 01rr rrrr', 'PRNT {r:reg}', 'Simulator: reserved', unimplemented),
  pseudo('1111 1000 1000 0sss', 'OUTC {s:dreg}', 'Simulator: prints the character in a register', (ir, { s }) =>
    ir.serviceIf(1, Service.OutputCharacter, ir.and(dreg(ir, s), 0xff)),
  ),
  pseudo('1111 1001 nnnn nnnn', 'OUTC {n:uimm}', 'Simulator: prints a character', (ir, { n }) =>
    ir.serviceIf(1, Service.OutputCharacter, n),
  ),
  pseudo('1111 1000 11.. .00a', 'DBG {a:acc}', 'Simulator: prints an accumulator', (ir, { a }) =>
    ir.serviceIf(1, Service.DebugPrint, 33 + 2 * a, wordOf(ir, a)),
  ),
  pseudo('1111 1000 11.. .011', 'ABORT', 'Simulator: ends the program with a failure', (ir) =>
    ir.trapIf(1, Trap.Abort),
  ),
  pseudo('1111 1000 11.. .100', 'HLT', 'Simulator: ends the program with status 0', (ir) =>
    ir.serviceIf(1, Service.Halt),
  ),
  pseudo('1111 1000 11.. .101', 'DBGHALT', 'Simulator: reserved', unimplemented),
  pseudo('1111 1000 11ss s110', 'DBGCMPLX ({s:dreg})', 'Simulator: reserved', unimplemented),
  pseudo('1111 1000 11.. .111', 'DBG', 'Simulator: reserved', unimplemented),
];
