/** What timing, stepping and stack walking need to know of an instruction. */
import type { Instruction } from './decode';
import { stackedRegisters } from './meanings/stack';
import type { Kind } from './row';

export type { Kind };

export interface Traits {
  /** A bundle has the kind of its first instruction; one that is refused is `undefined`. */
  readonly kind: Kind;
  /** Of a branch: it has `(BP)`. */
  readonly predictedTaken?: boolean;
  /** How many registers a multiple push or pop moves. */
  readonly count?: number;
  /** Where a direct jump, branch or call leads, from the instruction's own address. */
  readonly targetOffset?: number;
  readonly loop?: { readonly unit: number; readonly topOffset: number; readonly bottomOffset: number };
}

export function traitsOf({ operations: [first], refusal }: Instruction): Traits {
  if (refusal || !first) return { kind: 'undefined' };
  const { kind } = first.row.source;
  const { fields } = first;
  switch (kind) {
    case 'branch':
      return { kind, predictedTaken: fields.b === 1, targetOffset: fields.n };
    case 'jump':
    case 'call':
      return 'n' in fields ? { kind, targetOffset: fields.n } : { kind };
    case 'push-multiple':
    case 'pop-multiple':
      return { kind, count: stackedRegisters(fields).length };
    case 'loop-setup':
      return { kind, loop: { unit: fields.u, topOffset: fields.t, bottomOffset: fields.b } };
    default:
      return { kind };
  }
}
