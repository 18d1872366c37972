import type { Duplex } from 'node:stream';
import { ACK, compressRuns, frame, NAK } from '../rsp/frame';
import { type Received, Receiver } from '../rsp/receiver';

/** How much a client may send ahead of the replies, in bytes. GDB sends one packet at a time. */
export const BACKLOG_LIMIT = 4 << 20;
const FRAME_OVERHEAD = 4;

const sizeOf = (item: Received): number => FRAME_OVERHEAD + (item.kind === 'packet' ? item.payload.length : 0);

export interface ConnectionListener {
  /** Ctrl-C. It overtakes the packets that wait. */
  interrupted(): void;
  /** `complaint` says why, if this side ended it. */
  left(complaint?: string): void;
}

/** The stub's end of the wire: acknowledgements, and flow control in both directions. */
export class Connection {
  acknowledging = true;
  /** The client will send no more. What it has sent is still answered, unless the connection is closed too. */
  finished: boolean;
  private open: boolean;
  private readonly receiver = new Receiver();
  private backlog: Received[] = [];
  private backlogSize = 0;
  private hasSpoken = false;
  private lastSent = '';
  private waiting: (() => void)[] = [];

  constructor(
    private readonly stream: Duplex,
    private readonly listener: ConnectionListener,
  ) {
    stream.on('data', (bytes: Buffer) => this.receive(bytes));
    stream.on('drain', () => this.wake());
    stream.on('end', () => this.finish());
    for (const event of ['close', 'error']) stream.on(event, () => this.close());
    this.open = !stream.destroyed;
    this.finished = !stream.readable;
  }

  /** True while the client is not reading what was sent. */
  get congested(): boolean {
    return this.open && this.stream.writableNeedDrain;
  }

  /** The payloads, in order, until the client leaves. Undefined stands for one that cannot be read. */
  async *packets(): AsyncGenerator<string | undefined> {
    while (this.backlog.length > 0 || !this.finished) {
      if (this.backlog.length === 0) await this.news();
      for (const item of this.backlog.splice(0)) {
        while (this.congested) await this.news();
        if (!this.open) return;
        this.backlogSize -= sizeOf(item);
        if (item.kind === 'nak') {
          if (this.acknowledging) this.write(this.lastSent);
        } else if (item.kind === 'corrupt') {
          // Without acknowledgements nothing is sent again, so the client is waiting for a reply.
          if (this.acknowledging) this.write(NAK);
          else yield undefined;
        } else {
          if (this.acknowledging) this.write(ACK);
          yield item.kind === 'packet' ? item.payload : undefined;
        }
      }
    }
  }

  send(payload: string): void {
    this.lastSent = frame(compressRuns(payload));
    this.write(this.lastSent);
  }

  close(complaint?: string): void {
    if (!this.open) return;
    if (this.congested) this.stream.destroy();
    else this.stream.end();
    this.open = false;
    this.backlog = [];
    this.finish(complaint);
  }

  private finish(complaint?: string): void {
    this.finished = true;
    this.wake();
    this.listener.left(complaint);
  }

  private receive(bytes: Buffer): void {
    if (!this.open) return;
    for (const item of this.receiver.push(bytes)) {
      if (item.kind === 'interrupt') {
        // One that greets the stub is answered by the connection itself, which stops the program.
        if (this.hasSpoken) this.listener.interrupted();
      } else if (item.kind !== 'ack' && !this.isImpatience(item)) {
        this.hasSpoken = true;
        this.backlog.push(item);
        this.backlogSize += sizeOf(item);
      }
    }
    if (this.backlogSize > BACKLOG_LIMIT) this.close(`it sent ${BACKLOG_LIMIT >> 20} MB ahead of the replies`);
    this.wake();
  }

  /** GDB greets again every 2 s while a server on a pipe is still starting, and expects one answer in all. */
  private isImpatience(item: Received): boolean {
    if (!this.hasSpoken || this.lastSent !== '') return false;
    return item.kind === 'nak' || (item.kind === 'packet' && item.payload.startsWith('qSupported'));
  }

  private write(text: string): void {
    if (this.open) this.stream.write(text, 'latin1');
  }

  private news(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
