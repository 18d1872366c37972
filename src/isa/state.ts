/** The slots in which a core's registers live. */
import type { Slot } from '../engine/ir';

/** Bytes reserved for one core's slots. */
export const STATE_SIZE = 0x200;

const bank = (first: number, names: string): readonly Slot<32>[] =>
  names.split(' ').map((name, index) => ({ name, bits: 32, offset: 4 * (first + index) }));

export const R = bank(0, 'R0 R1 R2 R3 R4 R5 R6 R7');
/** SP is the stack pointer of the mode in force; the core swaps it with `OTHER_SP`. */
export const P = bank(8, 'P0 P1 P2 P3 P4 P5 SP FP');
export const SP = P[6];
export const FP = P[7];
export const I = bank(16, 'I0 I1 I2 I3');
export const M = bank(20, 'M0 M1 M2 M3');
export const B = bank(24, 'B0 B1 B2 B3');
export const L = bank(28, 'L0 L1 L2 L3');

/** Always sign-extended from 40 bits. */
export const A: readonly Slot<64>[] = [
  { name: 'A0', bits: 64, offset: 4 * 32 },
  { name: 'A1', bits: 64, offset: 4 * 34 },
];

export const LC = bank(36, 'LC0 LC1');
export const LT = bank(38, 'LT0 LT1');
export const LB = bank(40, 'LB0 LB1');
export const [RETS, RETI, RETX, RETN, RETE, SEQSTAT] = bank(42, 'RETS RETI RETX RETN RETE SEQSTAT');

/** USP in supervisor mode; the supervisor's SP in user mode. */
export const [OTHER_SP] = bank(48, 'OTHER_SP');
/** 1 in user mode, else 0. */
export const [USER_MODE] = bank(49, 'USER_MODE');
export const [IMASK] = bank(50, 'IMASK');
/** The bits of IMASK that can be written, and those that always read as 1. */
export const [INTERRUPTS, UNMASKABLE] = [0xffe0, 0x1f];

// ASTAT is split so that an instruction sets its flags with few operations; `flags.ts` packs it.

/** AZ is set when this is zero, so a result can be stored as it is. */
export const [ZERO] = bank(52, 'ZERO');
/** AN is this word's sign bit. */
export const [NEGATIVE] = bank(53, 'NEGATIVE');
/** Bit 0 is the flag. Bit 1 is set when its copy in ASTAT differs, as only a write to ASTAT can make it. */
export const [AC0, V] = bank(54, 'AC0 V');
/** 0 or 1. */
export const [CC, AQ, RND_MOD, AC1, VS] = bank(56, 'CC AQ RND_MOD AC1 VS');
export const AV = bank(61, 'AV0 AV1');
export const AVS = bank(63, 'AV0S AV1S');
/** The reserved bits of ASTAT, in place. */
export const [ASTAT_REST] = bank(65, 'ASTAT_REST');
