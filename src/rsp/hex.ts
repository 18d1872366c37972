/** Payloads are strings with one character for each byte (Latin-1), so that they can be matched and sliced. */

/** A packet whose fields cannot be read. */
export class MalformedPacket extends Error {
  override readonly name = 'MalformedPacket';
}

export const toHex = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');

export const isHexBytes = (text: string): boolean => text.length % 2 === 0 && !/[^0-9a-f]/i.test(text);

export function fromHex(text: string): Buffer {
  if (!isHexBytes(text)) throw new MalformedPacket('expected pairs of hex digits');
  return Buffer.from(text, 'hex');
}

export const textToHex = (text: string): string => toHex(Buffer.from(text));

export const textFromHex = (text: string): string => fromHex(text).toString();

export const byteToHex = (value: number): string => (value & 0xff).toString(16).padStart(2, '0');

/** A register, in the target's byte order. */
export function wordToHex(value: number): string {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value >>> 0);
  return bytes.toString('hex');
}

export function wordFromHex(text: string): number {
  if (text.length !== 8) throw new MalformedPacket('expected a register of eight hex digits');
  return fromHex(text).readUInt32LE();
}

/** An address, length or index. An address may come sign-extended to 64 bits. */
export function parseNumber(text: string | undefined): number {
  const digits = /^(?:0{0,15}([0-9a-f]{1,8})|f{8}([89a-f][0-9a-f]{7}))$/i.exec(text ?? '');
  if (!digits) throw new MalformedPacket('expected a 32-bit hex number');
  return Number.parseInt(digits[1] ?? digits[2], 16);
}
