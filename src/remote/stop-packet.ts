import { WATCH_STOP_REASONS } from '../rsp/z-packets';

export type StopPacket =
  | { readonly kind: 'exit'; readonly status: number }
  | {
      readonly kind: 'signal';
      readonly signal: number;
      readonly thread: string | undefined;
      /** The server says that a breakpoint was hit, and that the PC is on it. */
      readonly atBreakpoint: boolean;
      readonly watchAddress: number | undefined;
    };

/** As a shell reports a program that a signal ended. */
const KILLED_STATUS = 128;

/** Undefined for a packet that is no stop reply. */
export function parseStopPacket(payload: string): StopPacket | undefined {
  const end = /^([WX])([0-9a-fA-F]+)(;|$)/.exec(payload);
  if (end) return { kind: 'exit', status: Number.parseInt(end[2], 16) + (end[1] === 'X' ? KILLED_STATUS : 0) };
  if (!/^[ST][0-9a-fA-F]{2}/.test(payload)) return undefined;
  const pairs = [...payload.slice(3).matchAll(/([^:;]+):([^;]*)/g)];
  const fields = new Map(pairs.map(([, name, value]) => [name, value]));
  const watched = Object.values(WATCH_STOP_REASONS).flatMap((name) => fields.get(name) ?? []);
  return {
    kind: 'signal',
    signal: Number.parseInt(payload.slice(1, 3), 16),
    thread: fields.get('thread'),
    atBreakpoint: fields.has('swbreak') || fields.has('hwbreak'),
    watchAddress: watched.length > 0 ? Number.parseInt(watched[0].slice(-8), 16) : undefined,
  };
}
