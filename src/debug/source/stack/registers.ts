/** What the calling convention and the compilers say about registers. */
import { Level } from '../../../parts/causes';

const numbered = (prefix: string, count: number): string[] => Array.from({ length: count }, (_, n) => `${prefix}${n}`);

/** By DWARF number, as GCC and VisualDSP++ count. */
export const DWARF_REGISTERS: readonly (string | undefined)[] = [
  ...numbered('R', 8),
  ...[...numbered('P', 6), 'SP', 'FP'],
  ...['I', 'B', 'L', 'M'].flatMap((prefix) => numbered(prefix, 4)),
  ...['A0', 'A1', 'CC', 'RETS', 'RETI', 'RETX', 'RETN', 'RETE', 'ASTAT', 'SEQSTAT', 'USP', undefined],
  ...['LT', 'LC', 'LB'].flatMap((prefix) => numbered(prefix, 2)),
];

/** No rule follows these, so they are known in the innermost frame only. */
export const UNTRACKED: readonly string[] = ['A0.X', 'A0.W', 'A1.X', 'A1.W', 'ASTAT'];

/** A call may change these. */
export const SCRATCH: readonly string[] = [
  ...numbered('R', 4),
  ...numbered('P', 3),
  ...['I', 'B', 'M'].flatMap((prefix) => numbered(prefix, 4)),
  ...['LT', 'LC', 'LB'].flatMap((prefix) => numbered(prefix, 2)),
  'RETS',
];

const EVENT_RETURNS: Readonly<Record<number, string>> = {
  [Level.Emulation]: 'RETE',
  [Level.Nmi]: 'RETN',
  [Level.Exception]: 'RETX',
};

export const returnRegisterOf = (level: number): string => EVENT_RETURNS[level] ?? 'RETI';
