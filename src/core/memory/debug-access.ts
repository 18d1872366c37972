/** A debugger's view of a core's address space: no protection, no side effects, no cycles. */
import type { Core } from '../core';

/** An MMR is always reached whole. The upper half of a 16-bit one's word reads as zero. */
const MMR_STRIDE = 4;
const SHORT_READ = 8;

export function peek(core: Core, address: number, length: number): Uint8Array {
  const bytes = new Uint8Array(Math.min(length, 2 ** 32 - address));
  const { memory } = core.surroundings;
  const bank = length <= SHORT_READ ? memory.bankAt(address) : undefined;
  let done = 0;
  // A breakpoint's condition reads a few bytes very often, and a view costs more than copying them.
  for (; bank && done < length && address + done < bank.start + bank.size; done++)
    bytes[done] = memory.arena.bytes[bank.offset + address - bank.start + done];
  while (done < bytes.length) {
    const piece = memory.view(address + done, bytes.length - done) ?? peekMmr(core, address + done);
    if (!piece) break;
    bytes.set(piece.subarray(0, bytes.length - done), done);
    done += piece.length;
  }
  const { cache } = core.data;
  if (cache.isOn)
    cache.forCachedPieces(address, Math.min(done, bytes.length), (piece, at) => {
      if (cache.caches(address + at)) bytes.set(piece, at);
    });
  return done < bytes.length ? bytes.subarray(0, done) : bytes;
}

export function poke(core: Core, address: number, bytes: Uint8Array): number {
  let done = core.surroundings.memory.writeEverywhere(address, bytes);
  while (done < bytes.length) {
    const skipped = (address + done) % MMR_STRIDE;
    const cell = core.data.mmrAt(address + done - skipped);
    if (!cell) break;
    const word = Buffer.alloc(MMR_STRIDE);
    word.writeUInt32LE(cell.peek());
    const piece = bytes.subarray(done, done + MMR_STRIDE - skipped);
    word.set(piece, skipped);
    cell.write(word.readUIntLE(0, cell.register.width / 8));
    done += piece.length;
  }
  return done;
}

function peekMmr(core: Core, address: number): Uint8Array | undefined {
  const skipped = address % MMR_STRIDE;
  const cell = core.data.mmrAt(address - skipped);
  if (!cell) return undefined;
  const word = Buffer.alloc(MMR_STRIDE);
  word.writeUInt32LE(core.watchpoints.withOverlay(cell));
  return word.subarray(skipped);
}
