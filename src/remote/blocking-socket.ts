import type * as Net from 'node:net';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';

export type SocketEvent =
  | { readonly kind: 'connected' }
  | { readonly kind: 'data'; readonly bytes: Uint8Array }
  | { readonly kind: 'closed'; readonly code?: string };

interface PumpSettings {
  readonly host: string;
  readonly port: number;
  readonly channel: MessagePort;
  /** Counts the events that were posted, for `Atomics.wait`. */
  readonly posted: Int32Array;
}

/**
 * The worker. It is started from its own source text, so that it needs no file beside the bundle: it may use
 * nothing from this module, and name no inner function, which some bundlers wrap in a helper.
 */
function pump(net: typeof Net, { host, port, channel, posted }: PumpSettings): void {
  const socket = net.connect({ host, port, noDelay: true });
  let code: string | undefined;
  socket.on('post', (event: SocketEvent) => {
    channel.postMessage(event);
    Atomics.add(posted, 0, 1);
    Atomics.notify(posted, 0);
  });
  socket.on('connect', () => socket.emit('post', { kind: 'connected' }));
  socket.on('error', (error: NodeJS.ErrnoException) => {
    code = error.code;
  });
  socket.on('close', () => socket.emit('post', { kind: 'closed', code }));
  // One read is in flight at a time, so a server that talks without end cannot fill the memory.
  socket.on('data', (bytes) => socket.pause().emit('post', { kind: 'data', bytes: new Uint8Array(bytes) }));
  channel.on('message', (text: string) => (text === '' ? socket.resume() : socket.write(text, 'latin1')));
  channel.on('close', () => (socket.connecting ? socket.destroy() : socket.destroySoon()));
}

/** A TCP connection that is read synchronously, as a target's memory and registers are. */
export class BlockingSocket {
  private readonly posted = new Int32Array(new SharedArrayBuffer(4));
  private readonly channel: MessagePort;

  constructor(host: string, port: number) {
    const { port1, port2 } = new MessageChannel();
    this.channel = port1;
    const workerData: PumpSettings = { host, port, channel: port2, posted: this.posted };
    const source = `(${pump})(require('node:net'), require('node:worker_threads').workerData)`;
    new Worker(source, { eval: true, execArgv: [], workerData, transferList: [port2] }).unref();
  }

  /** `text` has one character for each byte. */
  write(text: string): void {
    if (text !== '') this.channel.postMessage(text);
  }

  /** The next event, or undefined if there is none by `deadline`, on the clock of `performance.now`. */
  next(deadline: number): SocketEvent | undefined {
    for (;;) {
      const seen = Atomics.load(this.posted, 0);
      const event: SocketEvent | undefined = receiveMessageOnPort(this.channel)?.message;
      if (event?.kind === 'data') this.channel.postMessage('');
      if (event) return event;
      const left = deadline - performance.now();
      if (left <= 0) return undefined;
      Atomics.wait(this.posted, 0, seen, left);
    }
  }

  close(): void {
    this.channel.close();
  }
}
