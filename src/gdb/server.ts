import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { InputError } from '../parts/input-error';
import type { Debuggee } from './debuggee';
import { serveClient } from './stub';

export const LOOPBACK = '127.0.0.1';

/** A client that reconnects may arrive before the end of its old connection is seen. */
const HANDOVER_MS = 500;
const MOST_CONNECTIONS = 16;

/** Serves one client at a time over TCP. */
export class GdbServer {
  /** Settles when the server has been closed, by `close` or by `monitor exit`. */
  readonly ended: Promise<unknown>;
  private readonly server = createServer({ allowHalfOpen: true }, (socket) => this.admit(socket));
  private current: Socket | undefined;
  private readonly waiting = new Map<Socket, NodeJS.Timeout>();

  private constructor(private readonly debuggee: Debuggee) {
    this.server.maxConnections = MOST_CONNECTIONS;
    this.ended = new Promise((resolve) => this.server.on('close', resolve));
  }

  /** Port 0 takes any free one. */
  static async listen(debuggee: Debuggee, port: number): Promise<GdbServer> {
    const gdbServer = new GdbServer(debuggee);
    try {
      await once(gdbServer.server.listen(port, LOOPBACK), 'listening');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      const cause = code === 'EADDRINUSE' ? 'the port is in use' : code === 'EACCES' ? 'permission denied' : code;
      throw new InputError(`Cannot listen on ${LOOPBACK}:${port}: ${cause}; choose another with --port`);
    }
    return gdbServer;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  close(): void {
    this.server.close();
    this.current?.destroy();
    for (const socket of this.waiting.keys()) socket.destroy();
    if (this.debuggee.session.running) this.debuggee.session.pause();
  }

  private admit(socket: Socket): void {
    socket.setNoDelay();
    // An error is followed by 'close', which is all that matters of it.
    socket.on('error', () => {}).on('close', () => this.stopWaiting(socket));
    if (!this.current) {
      void this.serve(socket);
      return;
    }
    const refuse = (): void => {
      this.debuggee.serverConsole.warn('Refused a second client: another is connected');
      socket.destroy();
    };
    this.waiting.set(socket, setTimeout(refuse, HANDOVER_MS));
  }

  private stopWaiting(socket: Socket): void {
    clearTimeout(this.waiting.get(socket));
    this.waiting.delete(socket);
  }

  private async serve(socket: Socket): Promise<void> {
    this.stopWaiting(socket);
    this.current = socket;
    const farewell = await serveClient(this.debuggee, socket);
    this.current = undefined;
    socket.destroySoon();
    const [next] = this.waiting.keys();
    if (farewell === 'exit') this.close();
    else if (next) void this.serve(next);
    else if (farewell === 'detach') this.debuggee.runFree();
  }
}
