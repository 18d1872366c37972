/** A signal that GDB passes along is ignored: the chip has none, and resuming takes the event as the core would. */
import type { Motion } from '../../debug/stop';
import { MalformedPacket, parseNumber } from '../../rsp/hex';
import { Signal } from '../../rsp/signals';
import type { Client } from '../client';
import { needsExplaining, rewindPlantedBreakpoint, signalReply, stopReply } from '../stop-reply';
import { type Handler, type Handlers, OK, UNSUPPORTED } from './handler';
import { parseThread } from './threads';

const CONTINUE: Motion = { kind: 'continue' };

async function resume(client: Client, motion: Motion, muted: readonly number[] = []): Promise<string> {
  client.muted = muted;
  if (client.debuggee.exited) return stopReply(client, client.session.lastStop);
  const stop = await client.resume(motion);
  if (!stop) return signalReply(client, 'core' in motion ? motion.core : client.selected, Signal.SIGINT);
  rewindPlantedBreakpoint(client, stop);
  if (needsExplaining(client, stop)) {
    client.console.warn(stop.explanation);
    client.console.flush();
  }
  // GDB forgets its breakpoints when the program ends, and does not remove them.
  if (stop.reason === 'exit') client.removeInsertions();
  return stopReply(client, stop);
}

const steppedCore = (client: Client): number => client.selectedForStep ?? client.selected;

/** `c`, `C`, `s` and `S`, which may name an address to go on from. */
const plainResume =
  (kind: 'continue' | 'instruction', form: RegExp): Handler =>
  (client, text) => {
    const address = form.exec(text)?.[1];
    if (address === undefined) throw new MalformedPacket('expected a signal or an address');
    const core = steppedCore(client);
    if (address !== '') client.session.target.cores[core].pc = parseNumber(address);
    return resume(client, kind === 'continue' ? CONTINUE : { kind, core });
  };

const ADDRESS = /^(\w*)$/;
const SIGNAL_AND_ADDRESS = /^[0-9a-f]{2}(?:$|;)(\w*)$/i;

interface Action {
  /** Undefined for every core that has no action yet. */
  readonly core: number | undefined;
  readonly motion: Motion;
}

function parseAction(client: Client, text: string): Action {
  const match = /^(?:(c|C[0-9a-fA-F]{2})|s|S[0-9a-fA-F]{2}|r(\w+),(\w+))(?::(.+))?$/.exec(text);
  if (!match) throw new MalformedPacket('expected an action');
  const [, continues, start, end, thread] = match;
  const named = thread === undefined ? undefined : parseThread(client, thread);
  if (continues) return { core: named, motion: CONTINUE };
  const core = named ?? steppedCore(client);
  if (start === undefined) return { core: named, motion: { kind: 'instruction', core } };
  return { core: named, motion: { kind: 'range', core, start: parseNumber(start), end: parseNumber(end) } };
}

function resumeBy(client: Client, actions: readonly Action[]): Promise<string> {
  // The leftmost action that fits a core is the one that counts.
  const motions = client.session.target.cores.map(
    ({ index }) => actions.find(({ core }) => core === undefined || core === index)?.motion,
  );
  const step = motions.find((motion) => motion !== undefined && motion.kind !== 'continue');
  const muted = motions.flatMap((motion, core) => (motion ? [] : [core]));
  return resume(client, step ?? CONTINUE, muted);
}

/** `bs` and `bc`. As on the way forward, GDB cannot take a stop of one core while it steps the other. */
const reverse: Handler = (client, text) => {
  if (text === 'c') return resume(client, { kind: 'back', core: client.selected, to: 'breakpoint' });
  if (text !== 's') return UNSUPPORTED;
  const core = steppedCore(client);
  const others = [...client.session.target.cores.keys()].filter((index) => index !== core);
  return resume(client, { kind: 'back', core, to: 'instruction' }, others);
};

export const EXECUTION_PACKETS: Handlers = {
  '?': (client) => {
    const stop = client.session.lastStop;
    client.selected = stop.core;
    return stopReply(client, stop);
  },
  b: reverse,
  c: plainResume('continue', ADDRESS),
  C: plainResume('continue', SIGNAL_AND_ADDRESS),
  s: plainResume('instruction', ADDRESS),
  S: plainResume('instruction', SIGNAL_AND_ADDRESS),
  'vCont?': () => 'vCont;c;C;s;S;r',
  vCont: (client, text) => {
    const actions = text.split(';').map((action) => parseAction(client, action));
    return resumeBy(client, actions);
  },
  vCtrlC: (client) => {
    client.interrupt();
    return OK;
  },
};
