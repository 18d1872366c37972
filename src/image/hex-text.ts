/** Bytes written as text: Intel hex, and lists of numbers such as `0x40`. */
import { hex } from '../parts/hex';
import { InputError } from '../parts/input-error';

export interface Run {
  readonly address: number;
  readonly data: Buffer;
}

export interface HexContents {
  /** By address, with neighbours joined. */
  readonly runs: readonly Run[];
  readonly entry?: number;
}

const MAX_TEXT = 64 << 20;
const SNIFFED_BYTES = 4096;
const RecordType = { Data: 0, End: 1, Segment: 2, SegmentStart: 3, Linear: 4, LinearStart: 5 } as const;
const RECORD_SIZES: readonly (number | undefined)[] = [undefined, 0, 2, 4, 2, 4];

/** Both forms are ASCII, so dropping zeros and byte-order marks reads UTF-16 too. DOS ends a file with Ctrl-Z. */
const plainText = (bytes: Buffer): string =>
  bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .replaceAll('\x1a', '')
    .replace(/\xef\xbb\xbf|\xff\xfe|\xfe\xff/g, '')
    .replace(/\xc2?\xa0/g, ' ');

/** Undefined for a file that is in neither form. */
export function readHexText(path: string, bytes: Buffer): HexContents | undefined {
  const start = plainText(bytes.subarray(0, SNIFFED_BYTES)).trimStart();
  const read = /^:[\da-f]{10}/i.test(start) ? readIntelHex : /^0x[\da-f]+[\s,]/i.test(start) ? readNumbers : undefined;
  if (!read) return undefined;
  if (bytes.length > MAX_TEXT)
    throw new InputError(`${path}: a program in text form may have ${MAX_TEXT >> 20} MB at most`);
  const lines = plainText(bytes).split(/\r*\n|\r/);
  return read(
    lines.map((line) => line.trim()),
    (index, cause) => {
      throw new InputError(`${path}:${index + 1}: ${cause}`);
    },
  );
}

type Fail = (lineIndex: number, cause: string) => never;

function readIntelHex(lines: readonly string[], fail: Fail): HexContents {
  const records: (Run & { readonly index: number })[] = [];
  let base = 0;
  let entry: number | undefined;
  for (const [index, line] of lines.entries()) {
    if (line === '') continue;
    const isRecord = line.length % 2 === 1 && /^:[\da-f]{10,520}$/i.test(line);
    const record = isRecord ? Buffer.from(line.slice(1), 'hex') : fail(index, 'not an Intel hex record');
    const [count, , , type] = record;
    const data = record.subarray(4, -1);
    if (data.length !== count) fail(index, `the record has ${data.length} bytes of data, but says ${count}`);
    if (record.reduce((sum, byte) => sum + byte) % 256 !== 0) fail(index, 'the checksum of the record is wrong');
    if (type !== RecordType.Data && RECORD_SIZES[type] !== count)
      fail(index, `no record of type ${type} has ${count} bytes`);
    if (type === RecordType.End) {
      const more = lines.findIndex((each, at) => at > index && each.startsWith(':'));
      return more < 0 ? { runs: joined(records, fail), entry } : fail(more, 'a record follows the end record');
    }
    if (type === RecordType.Segment) base = data.readUInt16BE() * 16;
    else if (type === RecordType.Linear) base = data.readUInt16BE() * 0x10000;
    else if (type === RecordType.SegmentStart) entry = data.readUInt16BE() * 16 + data.readUInt16BE(2);
    else if (type === RecordType.LinearStart) entry = data.readUInt32BE();
    else if (count > 0) records.push({ address: base + record.readUInt16BE(1), data, index });
  }
  return fail(lines.findLastIndex(Boolean), 'truncated Intel hex file: there is no end record');
}

function joined(records: readonly (Run & { readonly index: number })[], fail: Fail): Run[] {
  const runs: { address: number; parts: Buffer[] }[] = [];
  let end = -1;
  for (const { address, data, index } of records.toSorted((a, b) => a.address - b.address)) {
    if (address < end) fail(index, `another record has already filled ${hex(address)}`);
    if (address > end) runs.push({ address, parts: [] });
    runs[runs.length - 1].parts.push(data);
    end = address + data.length;
    if (end > 2 ** 32) fail(index, 'the record runs past the end of the address space');
  }
  return runs.map(({ address, parts }) => ({ address, data: Buffer.concat(parts) }));
}

/** Each number is a byte, or a little-endian word of 16 or 32 bits: the longest one says which. */
function readNumbers(lines: readonly string[], fail: Fail): HexContents {
  const values: number[] = [];
  let size = 1;
  for (const [index, line] of lines.entries()) {
    for (const word of line.match(/[^\s,]+/g) ?? []) {
      if (!/^0x[\da-f]{1,8}$/i.test(word))
        fail(index, `expected a number such as 0x40, not ${JSON.stringify(word.slice(0, 20))}`);
      size = Math.max(size, word.length > 6 ? 4 : word.length > 4 ? 2 : 1);
      values.push(Number(word));
    }
  }
  const data = Buffer.alloc(size * values.length);
  for (const [index, value] of values.entries()) data.writeUIntLE(value, size * index, size);
  return { runs: [{ address: 0, data }] };
}
