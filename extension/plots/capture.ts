/** Reads the samples or the picture that a plot's settings describe. */
import { hex } from '../../src/parts/hex';
import { InputError } from '../../src/parts/input-error';
import type { Adapter } from '../views/sources';
import { NUMBER_FORMATS, PIXEL_FORMATS } from './formats';
import type { Picture } from './messages';
import { integerOf, type Region, readAround, readBytes, regionOf } from './region';
import { MOST_SAMPLES, type Settings } from './settings';

/** For a bare address. */
const DEFAULT_COUNT = 256;
const DEFAULT_SIDE = 64;

/** The real parts, and the imaginary ones if there are any. */
export type Signal = readonly Float64Array[];

/** Where the first sample is, and how many bytes there are from it on. */
function extentOf(region: Region, skipped: number, ring: boolean): { offset: number; room: number | undefined } {
  const { size, position } = region;
  if (size === undefined && ring) throw new InputError('A ring needs a size: name an array, or START..END');
  if (size === undefined) return { offset: skipped, room: undefined };
  if (ring || position !== undefined)
    return { offset: ((((position ?? 0) + skipped) % size) + size) % size, room: size };
  if (skipped < 0 || skipped >= size) throw new InputError(`The start is outside the ${size} bytes`);
  return { offset: skipped, room: size - skipped };
}

export async function captureSignal(
  adapter: Adapter,
  settings: Settings,
): Promise<{ signal: Signal; caption: string }> {
  const { size, read } = NUMBER_FORMATS[settings.format];
  const parts = settings.complex ? 2 : 1;
  const element = parts * size;
  const step = element * settings.stride;
  const region = await regionOf(adapter, settings.source);
  const start = settings.start ? await integerOf(adapter, settings.start) : 0;
  const { offset, room } = extentOf(region, start * element, settings.ring);
  const available = room === undefined ? undefined : Math.floor((room - element) / step) + 1;
  if (available === 0) throw new InputError(`${room} bytes are too few for one sample`);
  const count = Math.min(settings.count ?? available ?? DEFAULT_COUNT, available ?? MOST_SAMPLES, MOST_SAMPLES);

  const bytes = await readAround(adapter, region, offset, (count - 1) * step + element);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const signal = Array.from({ length: parts }, (_, part) =>
    new Float64Array(count).map((_zero, index) => read(view, index * step + part * size)),
  );
  const amount = available !== undefined && count < available ? `${count} of ${available}` : count;
  const around = room === region.size && room && (offset > 0 || region.position !== undefined);
  const ring = around ? `, around the ring of ${room} bytes at ${hex(region.address)}` : '';
  return { signal, caption: `${amount} samples from ${hex(region.address + offset)}${ring}` };
}

export async function capturePicture(
  adapter: Adapter,
  settings: Settings,
): Promise<{ figure: Picture; caption: string }> {
  const { size, paint } = PIXEL_FORMATS[settings.pixels];
  const region = await regionOf(adapter, settings.source);
  const available = region.size === undefined ? undefined : Math.floor(region.size / size);
  const squareSide = available === undefined ? DEFAULT_SIDE : Math.max(2, Math.floor(Math.sqrt(available)) & ~1);
  const width = settings.width ?? squareSide;
  const height = settings.height ?? (available === undefined ? DEFAULT_SIDE : Math.floor(available / width) || 1);
  if (settings.pixels === 'UYVY' && width % 2 === 1) throw new InputError('The width of a UYVY frame must be even');
  if (available !== undefined && width * height > available)
    throw new InputError(
      `${width} × ${height} pixels take ${width * height * size} bytes, and there are ${region.size}`,
    );

  const bytes = await readBytes(adapter, region.address, width * height * size);
  const rgba = new Uint8ClampedArray(4 * width * height).fill(255);
  for (let pixel = 0; pixel < width * height; pixel++) paint(bytes, pixel, rgba, 4 * pixel);
  return {
    figure: { kind: 'picture', width, height, rgba },
    caption: `${width} × ${height} pixels from ${hex(region.address)}`,
  };
}
