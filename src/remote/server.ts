import { fromHex, isHexBytes, textToHex } from '../rsp/hex';
import { Link, type ServerAddress } from './link';
import { parseStopPacket, type StopPacket } from './stop-packet';

/** What GDB assumes of a server that names no size. */
const DEFAULT_PACKET_SIZE = 400;
const SMALLEST_PACKET_SIZE = 64;
const MOST_THREADS = 16;
/** The answer to a request for the host's files: failure, with an unknown error. */
const NO_FILE_ACCESS = 'F-1,270f';

export const isError = (reply: string): boolean => /^E([0-9a-fA-F]{2}$|\.)/.test(reply);

/** The client's view of a GDB remote server in all-stop mode, whichever of the optional packets it has. */
export class RemoteServer {
  readonly link: Link;
  readonly packetSize: number;
  /** If not, the PC is past a software breakpoint when that is hit. */
  readonly reportsBreakpoints: boolean;
  /** One for each core. A server that knows no threads has one with no name. */
  readonly threads: readonly (string | undefined)[];
  private readonly hasVCont: boolean;
  private selected: number | undefined;

  constructor(
    address: ServerAddress,
    private readonly output: (bytes: Uint8Array) => void,
  ) {
    this.link = new Link(address);
    const features = this.request('qSupported:swbreak+;hwbreak+').split(';');
    const size = features.find((feature) => feature.startsWith('PacketSize='))?.split('=')[1] ?? '';
    this.packetSize = Math.max(SMALLEST_PACKET_SIZE, Number.parseInt(size, 16) || DEFAULT_PACKET_SIZE);
    this.reportsBreakpoints = features.includes('swbreak+');
    if (features.includes('QStartNoAckMode+') && this.request('QStartNoAckMode') === 'OK') {
      this.link.acknowledging = false;
    }
    const state = parseStopPacket(this.request('?'));
    if (state?.kind !== 'signal') throw this.link.fail('has no stopped program to attach to');
    const actions = this.request('vCont?').split(';');
    this.hasVCont = actions.includes('c') && actions.includes('s');
    this.threads = this.listThreads();
  }

  request(payload: string, output = this.output): string {
    this.link.send(payload);
    const reply = this.nextReply(this.link.deadline(), output);
    if (reply === undefined) throw this.link.timedOut(`"${payload.slice(0, 20)}"`);
    return reply;
  }

  /** A request about one core's registers or memory. */
  requestOf(core: number, payload: string): string {
    if (this.threads.length > 1 && this.selected !== core) this.expectOk(`Hg${this.threads[core]}`);
    this.selected = core;
    return this.request(payload);
  }

  /** Runs one of the server's own commands, and returns what it prints. */
  monitor(command: string): string {
    const chunks: Uint8Array[] = [];
    const reply = this.request(`qRcmd,${textToHex(command)}`, (bytes) => chunks.push(bytes));
    if (reply === '') throw this.link.error('has no monitor commands');
    if (isHexBytes(reply)) chunks.push(fromHex(reply));
    const text = Buffer.concat(chunks).toString().trimEnd();
    if (isError(reply)) throw this.link.error(`refused the command${text && `: ${text}`}`);
    return text;
  }

  /** Steps one core, or else runs all. */
  resume(steppedCore?: number): void {
    const thread = steppedCore === undefined ? undefined : this.threads[steppedCore];
    const action = steppedCore === undefined ? 'c' : 's';
    if (!this.hasVCont && this.threads.length > 1) this.expectOk(`Hc${thread ?? '-1'}`);
    this.link.send(this.hasVCont ? `vCont;${action}${thread ? `:${thread}` : ''}` : action);
    // A stop selects the thread that it reports.
    this.selected = undefined;
  }

  /** Undefined if the program still runs at the deadline. */
  awaitStop(deadline: number): StopPacket | undefined {
    let reply = this.nextReply(deadline, this.output);
    for (; reply?.startsWith('F'); reply = this.nextReply(deadline, this.output)) this.link.send(NO_FILE_ACCESS);
    if (reply === undefined) return undefined;
    const stop = parseStopPacket(reply);
    if (!stop) throw this.link.fail(`answered a resume with "${reply.slice(0, 20)}"`);
    return stop;
  }

  interrupt(): StopPacket {
    this.link.interrupt();
    const stop = this.awaitStop(this.link.deadline());
    if (!stop) throw this.link.timedOut('an interrupt');
    return stop;
  }

  /** Undefined for a thread that was not listed. */
  coreOf(thread: string | undefined): number | undefined {
    const plain = (id: string | undefined): string | undefined => id?.toLowerCase().replace(/^0+/, '');
    const index = this.threads.findIndex((id) => plain(id) === plain(thread));
    return index < 0 ? undefined : index;
  }

  private expectOk(payload: string): void {
    if (this.request(payload) !== 'OK') throw this.link.error(`refused "${payload}"`);
  }

  private nextReply(deadline: number, output: (bytes: Uint8Array) => void): string | undefined {
    do {
      const reply = this.link.receive(deadline);
      if (reply?.[0] !== 'O' || !isHexBytes(reply.slice(1))) return reply;
      output(fromHex(reply.slice(1)));
    } while (performance.now() < deadline);
    return undefined;
  }

  private listThreads(): (string | undefined)[] {
    const threads: string[] = [];
    for (let reply = this.request('qfThreadInfo'); reply[0] === 'm'; reply = this.request('qsThreadInfo')) {
      threads.push(...reply.slice(1).split(','));
      if (threads.length > MOST_THREADS) throw this.link.fail(`has more than ${MOST_THREADS} threads`);
    }
    return threads.length > 0 ? threads : [undefined];
  }
}
