import { Level } from '../../parts/causes';
import { InputError } from '../../parts/input-error';
import type { Source } from '../source/api';
import type { TargetCore } from '../target';
import { eventReturnAddress, LOWEST_LEVEL, rankOf } from './runner';

export interface WayOut {
  readonly address: number;
  /** The stack pointer after a call's return. Undefined for a handler, which may go back to another stack. */
  readonly cfa?: number;
}

/** Where the innermost call or handler returns to. Throws InputError if that is nowhere. */
export function wayOut(source: Source, core: TargetCore): WayOut {
  const { cfa, returnAddress, isHandler } = source.activation(core);
  if (returnAddress !== undefined) return { address: returnAddress, cfa: isHandler ? undefined : cfa };
  // A handler that works out its own return address has no stack to unwind.
  if (rankOf(core) > Level.Reset && rankOf(core) < LOWEST_LEVEL) return { address: eventReturnAddress(core) };
  throw new InputError('There is no caller to step out to');
}
