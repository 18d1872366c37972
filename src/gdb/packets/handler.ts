import type { Client } from '../client';

/** `text` is what follows the packet's name and its separator. Undefined sends no reply. */
export type Handler = (client: Client, text: string) => string | undefined | Promise<string | undefined>;

/** By packet name. */
export type Handlers = Readonly<Record<string, Handler>>;

export const OK = 'OK';
export const UNSUPPORTED = '';

/** The numbers are those of errno: EPERM, ESRCH, EFAULT and EINVAL. */
export const Failure = { Refused: 'E01', NoThread: 'E03', NoMemory: 'E0e', Malformed: 'E16' } as const;
