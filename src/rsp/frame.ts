import { byteToHex, MalformedPacket } from './hex';

/** The longest payload that is accepted, in bytes as they are on the wire. */
export const PACKET_LIMIT = 0x10000;

export const ACK = '+';
export const NAK = '-';
export const INTERRUPT = '\x03';

const ESCAPE_FLIP = 0x20;
/** A repeat count is sent as the character with this much added to it. */
const COUNT_BIAS = 29;
const MOST_REPEATS = 126 - COUNT_BIAS;

export function checksum(payload: string): number {
  let sum = 0;
  for (let index = 0; index < payload.length; index++) sum += payload.charCodeAt(index);
  return sum & 0xff;
}

export const frame = (payload: string): string => `$${payload}#${byteToHex(checksum(payload))}`;

const flip = (character: string): string => String.fromCharCode(character.charCodeAt(0) ^ ESCAPE_FLIP);

export const escapeBinary = (bytes: Uint8Array): string =>
  Buffer.from(bytes)
    .toString('latin1')
    .replace(/[#$*}]/g, (character) => `}${flip(character)}`);

export function unescapeBinary(text: string): Buffer {
  const plain = text.replace(/\}(.?)/gs, (_, escaped: string) => {
    if (escaped === '') throw new MalformedPacket('the data ends inside an escape');
    return flip(escaped);
  });
  return Buffer.from(plain, 'latin1');
}

/** The protocol forbids the first two as counts, and simple clients stumble over the others. */
const NOT_COUNTS = '#$*+-}';
const countCharacter = (repeats: number): string => String.fromCharCode(repeats + COUNT_BIAS);

const RUN = new RegExp(`(.)\\1{3,${MOST_REPEATS}}`, 'gs');

/** Run-length encoding, which only replies may use. */
export const compressRuns = (payload: string): string =>
  payload.replace(RUN, (run, character: string) => {
    const repeats = run.length - 1;
    let counted = repeats;
    while (NOT_COUNTS.includes(countCharacter(counted))) counted--;
    return `${character}*${countCharacter(counted)}${character.repeat(repeats - counted)}`;
  });

export function expandRuns(payload: string): string {
  let plain = '';
  let last = '';
  let from = 0;
  for (let star = payload.indexOf('*'); star >= 0; star = payload.indexOf('*', from)) {
    if (star > from) last = payload[star - 1];
    const repeats = payload.charCodeAt(star + 1) - COUNT_BIAS;
    if (last === '' || !(repeats > 0)) throw new MalformedPacket('a repeat has no character or no count');
    plain += payload.slice(from, star) + last.repeat(repeats);
    from = star + 2;
  }
  return plain + payload.slice(from);
}
