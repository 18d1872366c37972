import { toHex } from '../rsp/hex';
import type { Connection } from './connection';
import type { Console } from './debuggee';

/** Small enough for any client's buffer. */
const BYTES_PER_PACKET = 1024;

/** GDB's console. `O` packets may be sent only while the program runs or a monitor command does, so text waits here. */
export class ClientConsole implements Console {
  private pending: Uint8Array[] = [];
  private atLineStart = true;
  private live = false;

  constructor(private readonly connection: Connection) {}

  output(_stream: string, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    // A UART writes a byte at a time, so all of one slice is sent together.
    if (this.pending.length === 0 && this.live) setImmediate(() => this.live && this.flush());
    this.pending.push(Uint8Array.from(bytes));
    this.atLineStart = bytes.at(-1) === 0x0a;
  }

  warn(message: string): void {
    this.output('stderr', Buffer.from(`${this.atLineStart ? '' : '\n'}${message}\n`));
  }

  /** Sends output as it comes while `run` lasts. */
  async during<T>(run: () => Promise<T>): Promise<T> {
    this.flush();
    this.live = true;
    try {
      return await run();
    } finally {
      this.live = false;
      this.flush();
    }
  }

  flush(): void {
    const bytes = Buffer.concat(this.pending.splice(0));
    for (let start = 0; start < bytes.length; start += BYTES_PER_PACKET) {
      this.connection.send(`O${toHex(bytes.subarray(start, start + BYTES_PER_PACKET))}`);
    }
  }
}
