/** The bytes of a snapshot file: a signature, a version, and a gzip stream of a length, JSON text and memory. */
import { gunzipSync, gzipSync } from 'node:zlib';
import * as v from 'valibot';
import { InputError } from '../../parts/input-error';
import { damaged } from './plain-data';
import { SNAPSHOT, type Snapshot } from './snapshot-schema';

export const SIGNATURE = Buffer.from('BFINSNAP');
const VERSION = 1;
const WORD = 4;
const HEADER_BYTES = SIGNATURE.length + WORD;
const LONGEST_TEXT = 32 << 20;
/** The largest SDRAM, and room for the rest. */
const LARGEST_CONTENT = 600 << 20;

function littleEndian(value: number): Buffer {
  const bytes = Buffer.alloc(WORD);
  bytes.writeUInt32LE(value);
  return bytes;
}

export function encodeSnapshot({ text, memory }: Snapshot): Buffer {
  const json = Buffer.from(JSON.stringify(text));
  const content = gzipSync(Buffer.concat([littleEndian(json.length), json, memory]), { level: 1 });
  return Buffer.concat([SIGNATURE, littleEndian(VERSION), content]);
}

/** Throws InputError. */
export function decodeSnapshot(file: Buffer): Snapshot {
  if (!SIGNATURE.equals(file.subarray(0, SIGNATURE.length))) throw new InputError('it is not a bfin-debug snapshot');
  if (file.length < HEADER_BYTES) throw damaged('it is cut short');
  const version = file.readUInt32LE(SIGNATURE.length);
  if (version < 1 || version > VERSION)
    throw new InputError(`the snapshot has format version ${version}, and this bfin-debug reads up to ${VERSION}`);
  const content = inflate(file.subarray(HEADER_BYTES));
  const length = content.length < WORD ? Infinity : content.readUInt32LE();
  if (length > Math.min(LONGEST_TEXT, content.length - WORD)) throw damaged('the length of its text is wrong');
  const result = v.safeParse(SNAPSHOT, parse(content.toString('utf8', WORD, WORD + length)), { abortEarly: true });
  if (!result.success) throw damaged(`${v.getDotPath(result.issues[0]) ?? 'its text'} is missing or not valid`);
  return { text: result.output, memory: content.subarray(WORD + length) };
}

function inflate(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: LARGEST_CONTENT });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw damaged(`it unpacks to more than ${LARGEST_CONTENT >> 20} MB`);
    throw damaged(code === 'Z_BUF_ERROR' ? 'it is cut short' : 'its bytes have changed since it was saved');
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw damaged('its text is not JSON');
  }
}
