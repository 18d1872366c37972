/** Each core is a thread. */
import { MalformedPacket, parseNumber, textToHex } from '../../rsp/hex';
import type { Client } from '../client';
import { Failure, type Handlers, OK } from './handler';

/** Thread 0 means "any", so the first core is thread 1. */
export const threadId = (core: number): string => (core + 1).toString(16);

/** Undefined for "any" and "all". */
export function parseThread(client: Client, text: string): number | undefined {
  const id = text === '-1' ? 0 : parseNumber(text);
  if (id > client.session.target.cores.length) throw new MalformedPacket(`there is no thread ${id}`);
  return id === 0 ? undefined : id - 1;
}

export const THREAD_PACKETS: Handlers = {
  H: (client, text) => {
    const core = parseThread(client, text.slice(1));
    if (text[0] === 'g') client.selected = core ?? client.selected;
    else if (text[0] === 'c') client.selectedForStep = core;
    else return Failure.Malformed;
    return OK;
  },
  T: (client, text) => (parseThread(client, text) === undefined || client.debuggee.exited ? Failure.NoThread : OK),
  qC: (client) => `QC${threadId(client.selected)}`,
  qfThreadInfo: ({ session, debuggee }) =>
    debuggee.exited ? 'l' : `m${session.target.cores.map(({ index }) => threadId(index))}`,
  qsThreadInfo: () => 'l',
  qThreadExtraInfo: (client, text) => {
    const { cores, model } = client.session.target;
    const index = parseThread(client, text) ?? client.selected;
    const name = cores.length > 1 ? ` core ${String.fromCharCode(65 + index)}` : '';
    return textToHex(`${model.toUpperCase()}${name}`);
  },
};
