import type { CoreEvent } from '../core/halt';
import { REGISTER_NAMES } from '../core/registers';
import type { Stop } from '../debug/stop';
import { byteToHex, wordToHex } from '../rsp/hex';
import { Signal, signalOfExcause } from '../rsp/signals';
import { WATCH_STOP_REASONS, ZType } from '../rsp/z-packets';
import type { Client, Insertion } from './client';
import { threadId } from './packets/threads';

/** With these GDB shows where it stopped without asking for more. */
const EXPEDITED = ['PC', 'SP', 'FP', 'SEQSTAT'] as const;

/** Without `Z0`, GDB plants `EXCPT 1`. */
const isPlantedBreakpoint = ({ halt }: Stop): boolean =>
  halt?.kind === 'event' && !halt.handled && halt.event.type === 'exception' && halt.event.cause === 1;

/** The core stops past an `EXCPT`. A client that knows `swbreak` leaves it to the stub to move the PC back. */
export function rewindPlantedBreakpoint(client: Client, stop: Stop): void {
  if (stop.halt && isPlantedBreakpoint(stop) && client.features.has('swbreak+')) client.core.pc = stop.halt.pc;
}

function signalOfEvent({ type, cause }: CoreEvent): number {
  if (type === 'exception') return signalOfExcause(cause);
  return type === 'nmi' ? Signal.SIGEMT : Signal.SIGBUS;
}

function signalOf({ event, halt }: Stop): number {
  if (halt?.kind === 'assertion' || halt?.kind === 'abort') return Signal.SIGABRT;
  if (halt?.kind === 'cycle-limit') return Signal.SIGXCPU;
  return event ? signalOfEvent(event) : Signal.SIGTRAP;
}

const insertionsHit = (client: Client, stop: Stop): Insertion[] =>
  [...client.insertions.values()].filter(({ breakpoint }) => stop.breakpoints.includes(breakpoint));

function reasonField(client: Client, stop: Stop): string {
  if (stop.reason === 'history-start') return 'replaylog:begin;';
  const hit = insertionsHit(client, stop);
  const watch = hit.find(({ type }) => type >= ZType.Write);
  if (watch) {
    // GDB looks for the address inside the watched bytes, and a wide access may begin before them.
    const address = Math.max(watch.address, stop.access?.address ?? 0);
    return `${WATCH_STOP_REASONS[watch.type]}:${address.toString(16)};`;
  }
  const software = hit.some(({ type }) => type === ZType.Software) || isPlantedBreakpoint(stop);
  const reason = software ? 'swbreak' : 'hwbreak';
  return (software || hit.length > 0) && client.features.has(`${reason}+`) ? `${reason}:;` : '';
}

/** Whether GDB alone cannot tell the user why it stopped. */
export function needsExplaining(client: Client, stop: Stop): boolean {
  if (stop.reason === 'exception') return !isPlantedBreakpoint(stop);
  if (stop.reason === 'watchpoint' && stop.halt?.kind === 'watch' && stop.halt.master) return true;
  if (stop.halt?.kind === 'cycle-limit') return true;
  return stop.reason === 'trap' || stop.breakpoints.length > insertionsHit(client, stop).length;
}

export function signalReply(client: Client, coreIndex: number, signal: number, reason = ''): string {
  const core = client.session.target.cores[coreIndex];
  const registers = EXPEDITED.map(
    (name) => `${byteToHex(REGISTER_NAMES.indexOf(name))}:${wordToHex(core.readRegister(name))};`,
  );
  return `T${byteToHex(signal)}${reason}${registers.join('')}thread:${threadId(coreIndex)};`;
}

export const stopReply = (client: Client, stop: Stop): string =>
  stop.reason === 'exit'
    ? `W${byteToHex(stop.status ?? 0)}`
    : signalReply(client, stop.core, signalOf(stop), reasonField(client, stop));
