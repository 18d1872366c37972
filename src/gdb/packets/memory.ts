import type { TargetCore } from '../../debug/target';
import { PACKET_LIMIT, unescapeBinary } from '../../rsp/frame';
import { fromHex, MalformedPacket, parseNumber, toHex } from '../../rsp/hex';
import { Failure, type Handler, type Handlers, OK, UNSUPPORTED } from './handler';

const ADDRESS_SPACE = 2 ** 32;
const CHUNK = 0x10000;

/** The address and length that start a packet, and what follows them. */
function parseSpan(text: string, form: RegExp): { address: number; length: number; rest: string } {
  const [, address, length, rest] = form.exec(text) ?? [];
  return { address: parseNumber(address), length: parseNumber(length), rest };
}

const SPAN = /^(\w+),(\w+)$/;

const peek = (core: TargetCore, address: number, length: number): Uint8Array =>
  core.peek(address, Math.min(length, ADDRESS_SPACE - address));

const writer =
  (decode: (data: string) => Uint8Array): Handler =>
  ({ core }, text) => {
    const { address, length, rest } = parseSpan(text, /^(\w+),(\w+):(.*)$/s);
    const bytes = decode(rest);
    if (bytes.length !== length) throw new MalformedPacket('the data is not of the stated length');
    if (length === 0) return OK;
    return address + length <= ADDRESS_SPACE && core.poke(address, bytes) === length ? OK : Failure.NoMemory;
  };

/** The CRC-32 that takes each byte's high bit first, and does not invert its result. */
function crcOf(core: TargetCore, start: number, length: number): number | undefined {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let entry = byte << 24;
    for (let bit = 0; bit < 8; bit++) entry = (entry << 1) ^ (entry < 0 ? 0x04c11db7 : 0);
    return entry;
  });
  let crc = -1;
  for (let done = 0; done < length; done += CHUNK) {
    const wanted = Math.min(CHUNK, length - done);
    const bytes = peek(core, start + done, wanted);
    if (bytes.length < wanted) return undefined;
    for (let index = 0; index < wanted; index++) crc = (crc << 8) ^ table[(crc >>> 24) ^ bytes[index]];
  }
  return crc >>> 0;
}

function search(core: TargetCore, start: number, length: number, pattern: Uint8Array): string {
  for (let done = 0; done + pattern.length <= length; done += CHUNK) {
    // Chunks overlap, so that a match across two of them is found.
    const wanted = Math.min(CHUNK + pattern.length - 1, length - done);
    const bytes = peek(core, start + done, wanted);
    const offset = Buffer.from(bytes).indexOf(pattern);
    if (offset >= 0) return `1,${(start + done + offset).toString(16)}`;
    if (bytes.length < wanted) return Failure.NoMemory;
  }
  return '0';
}

export const MEMORY_PACKETS: Handlers = {
  m: ({ core }, text) => {
    const { address, length } = parseSpan(text, SPAN);
    const bytes = peek(core, address, Math.min(length, PACKET_LIMIT / 2));
    return bytes.length > 0 || length === 0 ? toHex(bytes) : Failure.NoMemory;
  },
  M: writer(fromHex),
  X: writer(unescapeBinary),
  qCRC: ({ core }, text) => {
    const { address, length } = parseSpan(text, SPAN);
    const crc = crcOf(core, address, length);
    return crc === undefined ? Failure.NoMemory : `C${crc.toString(16)}`;
  },
  qSearch: ({ core }, text) => {
    if (!text.startsWith('memory:')) return UNSUPPORTED;
    const { address, length, rest } = parseSpan(text, /^memory:(\w+);(\w+);(.+)$/s);
    return search(core, address, length, unescapeBinary(rest));
  },
};
