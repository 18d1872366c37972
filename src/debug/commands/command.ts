import { InputError } from '../../parts/input-error';
import type { Session } from '../session';
import type { TargetCore } from '../target';

export interface Invocation {
  readonly session: Session;
  readonly core: TargetCore;
  /** What follows the command's name, with no space around it. */
  readonly text: string;
}

export interface Command {
  readonly name: string;
  /** The name with its arguments. A command whose usage is its name takes none. */
  readonly usage: string;
  readonly summary: string;
  /** Text for a person, with no newline at the end. Undefined if the arguments do not fit the usage. */
  run(invocation: Invocation): string | undefined;
}

/** Decimal, or hex after `0x`, or binary after `0b`. */
export function parseInteger(text: string): number {
  if (/^(\d+|0x[0-9a-f]+|0b[01]+)$/i.test(text) && Number(text) < 2 ** 32) return Number(text);
  throw new InputError(`"${text}" is not a 32-bit number such as 12 or 0xC`);
}
