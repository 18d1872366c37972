import { memoryAt, type Part } from '../parts/part';
import { fromHex, isHexBytes, toHex } from '../rsp/hex';
import type { RemoteServer } from './server';

/** No memory ends inside a line, so a server that fails a whole request for one bad byte loses nothing. */
const LINE = 256;
/** Room for a packet's name, address and length. */
const HEADER = 24;

/** Memory as one core sees it. RAM is read by the line and kept until the program moves. */
export class RemoteMemory {
  private readonly lines = new Map<number, Uint8Array>();
  private readonly bytesPerPacket: number;

  constructor(
    private readonly server: RemoteServer,
    private readonly core: number,
    private readonly part: Part,
  ) {
    this.bytesPerPacket = Math.min(LINE, 4 * Math.floor((server.packetSize - HEADER) / 8));
  }

  forget(): void {
    this.lines.clear();
  }

  /** The result ends where the server's memory does. */
  read(address: number, length: number): Uint8Array {
    const end = Math.min(address + length, 2 ** 32);
    const pieces: Uint8Array[] = [];
    for (let next = address; next < end; ) {
      const wanted = Math.min(end - next, LINE - (next % LINE));
      const piece = this.withinLine(next, wanted);
      pieces.push(piece);
      if (piece.length < wanted) break;
      next += wanted;
    }
    return Uint8Array.from(Buffer.concat(pieces));
  }

  /** Returns how many bytes were written. */
  write(address: number, bytes: Uint8Array): number {
    let done = 0;
    while (done < bytes.length) {
      const next = address + done;
      const piece = bytes.subarray(done, done + Math.min(this.bytesPerPacket, LINE - (next % LINE)));
      const packet = `M${next.toString(16)},${piece.length.toString(16)}:${toHex(piece)}`;
      if (this.server.requestOf(this.core, packet) !== 'OK') break;
      done += piece.length;
    }
    return done;
  }

  private withinLine(address: number, length: number): Uint8Array {
    // On a board a read of an MMR or of a device on the asynchronous bus may have an effect.
    const kind = memoryAt(this.part, address)?.kind;
    if (kind === undefined || kind === 'async') return this.fetch(address, length);
    const offset = address % LINE;
    const line = this.lines.get(address - offset) ?? this.fetch(address - offset, LINE);
    this.lines.set(address - offset, line);
    return offset + length <= line.length ? line.subarray(offset, offset + length) : this.fetch(address, length);
  }

  private fetch(address: number, length: number): Uint8Array {
    let bytes = Buffer.alloc(0);
    while (bytes.length < length) {
      const wanted = Math.min(length - bytes.length, this.bytesPerPacket);
      const reply = this.server.requestOf(
        this.core,
        `m${(address + bytes.length).toString(16)},${wanted.toString(16)}`,
      );
      if (reply === '' || !isHexBytes(reply)) break;
      bytes = Buffer.concat([bytes, fromHex(reply).subarray(0, wanted)]);
    }
    return bytes;
  }
}
