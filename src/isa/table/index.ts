/** The encoding table: every instruction's bits, text and meaning. */
import type { Row } from '../row';
import { ARITHMETIC } from './alu';
import { CONDITIONS } from './conditions';
import { FLOW } from './flow';
import { MEMORY } from './memory';
import { MOVES } from './moves';
import { MULTIPLIES } from './multiplier';
import { POINTERS } from './pointers';
import { PSEUDO } from './pseudo';
import { SHIFTS } from './shifter';
import { VIDEO } from './video';

/** Where rows share an encoding or a spelling, the earlier is the one to take; short encodings come first. */
export const TABLE: readonly Row[] = [
  ...FLOW,
  ...MOVES,
  ...MEMORY,
  ...POINTERS,
  ...CONDITIONS,
  ...ARITHMETIC,
  ...MULTIPLIES,
  ...SHIFTS,
  ...VIDEO,
  ...PSEUDO,
];
