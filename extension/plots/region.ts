/** Finds the memory that a plot's source stands for, and reads it through the debug adapter. */
import type { DebugProtocol } from '@vscode/debugprotocol';
import { hex } from '../../src/parts/hex';
import { InputError } from '../../src/parts/input-error';
import type { Adapter } from '../views/sources';

/** The adapter's limit for one read. */
const MOST_BYTES = 16 * 1024 * 1024;

export interface Region {
  readonly address: number;
  /** Unknown for a bare address. */
  readonly size?: number;
  /** For a circular buffer: the offset of its index. */
  readonly position?: number;
}

type Evaluated = DebugProtocol.EvaluateResponse['body'];

export const evaluate = (adapter: Adapter, expression: string): Promise<Evaluated> =>
  adapter.request('evaluate', { expression, context: 'watch' });

export async function integerOf(adapter: Adapter, expression: string): Promise<number> {
  return Number.parseInt((await evaluate(adapter, `(long long)(${expression}),d`)).result, 10);
}

async function addressOf(adapter: Adapter, expression: string): Promise<number> {
  return (await integerOf(adapter, `(unsigned)(${expression})`)) >>> 0;
}

/** The dots of a slice are within brackets. */
function endsOfRange(source: string): [string, string] | undefined {
  let depth = 0;
  for (const { 0: mark, index } of source.matchAll(/[[\]]|\.\./g)) {
    if (mark !== '..') depth += mark === '[' ? 1 : -1;
    else if (depth === 0) return [source.slice(0, index), source.slice(index + 2)];
  }
  return undefined;
}

async function bufferOf(adapter: Adapter, unit: string): Promise<Region> {
  const [index, base, size] = await Promise.all(['I', 'B', 'L'].map((name) => addressOf(adapter, `$${name}${unit}`)));
  if (size === 0) return { address: index };
  if (index < base || index >= base + size)
    throw new InputError(`I${unit} is outside its buffer of ${size} bytes at ${hex(base)}`);
  return { address: base, size, position: index - base };
}

export async function regionOf(adapter: Adapter, source: string): Promise<Region> {
  const unit = /^\$?I([0-3])$/i.exec(source)?.[1];
  if (unit) return bufferOf(adapter, unit);
  const ends = endsOfRange(source);
  if (ends) {
    const [address, end] = await Promise.all(ends.map((each) => addressOf(adapter, each)));
    if (end <= address) throw new InputError(`The range's end, ${hex(end)}, is not above its start, ${hex(address)}`);
    return { address, size: end - address };
  }
  const { indexedVariables, memoryReference } = await evaluate(adapter, source);
  if (!indexedVariables) return { address: await addressOf(adapter, source) };
  if (memoryReference === undefined) throw new InputError(`${source} is not in memory`);
  return { address: Number(memoryReference), size: await integerOf(adapter, `sizeof(${source})`) };
}

export async function readBytes(adapter: Adapter, address: number, count: number): Promise<Buffer> {
  if (count > MOST_BYTES) throw new InputError(`That takes ${count} bytes, and a plot reads at most ${MOST_BYTES}`);
  const { data = '' } = await adapter.request<{ data?: string }>('readMemory', {
    memoryReference: hex(address),
    count,
  });
  const bytes = Buffer.from(data, 'base64');
  if (bytes.length < count) throw new InputError(`Memory at ${hex(address + bytes.length)} cannot be read`);
  return bytes;
}

/** Goes on at the region's start when it comes to the end. */
export async function readAround(adapter: Adapter, region: Region, offset: number, count: number): Promise<Buffer> {
  const beforeEnd = Math.min(count, (region.size ?? Number.POSITIVE_INFINITY) - offset);
  const first = await readBytes(adapter, region.address + offset, beforeEnd);
  return beforeEnd < count
    ? Buffer.concat([first, await readBytes(adapter, region.address, count - beforeEnd)])
    : first;
}
