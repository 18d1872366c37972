/** A debugger's view of a core's address space: no protection, no side effects, no cycles. */
import type { Core } from '../core';
import type { Cell } from '../mmr-space';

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
    const found = mmrAround(core, address + done);
    if (!found) break;
    const { cell, skipped, span } = found;
    const word = Buffer.alloc(MMR_STRIDE);
    word.writeUInt32LE(cell.peek());
    const piece = bytes.subarray(done, done + span - skipped);
    word.set(piece, skipped);
    cell.write(word.readUIntLE(0, cell.register.width / 8));
    done += piece.length;
  }
  return done;
}

/** The MMR that a byte belongs to, and the bytes that it stands for. The BF535 has 16-bit ones side by side. */
function mmrAround(core: Core, address: number): { cell: Cell; skipped: number; span: number } | undefined {
  const word = address - (address % MMR_STRIDE);
  const upper = core.data.mmrAt(word + 2);
  const start = upper && address >= word + 2 ? word + 2 : word;
  const cell = core.data.mmrAt(start);
  return cell && { cell, skipped: address - start, span: upper ? 2 : MMR_STRIDE };
}

function peekMmr(core: Core, address: number): Uint8Array | undefined {
  const found = mmrAround(core, address);
  if (!found) return undefined;
  const word = Buffer.alloc(MMR_STRIDE);
  word.writeUInt32LE(core.watchpoints.withOverlay(found.cell));
  return word.subarray(found.skipped, found.span);
}
