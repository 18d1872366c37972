import type { Debuggee, Options } from './api';
import { startDebuggee } from './debuggee';

export type * from './api';

/** Resolves with the program stopped at its first instruction. */
export const launch: (options: Options) => Promise<Debuggee> = startDebuggee;
