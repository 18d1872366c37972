/** How numbers and pixels lie in memory. */

export interface NumberFormat {
  readonly size: number;
  read(view: DataView, offset: number): number;
  /** For sound: the value of silence, and how far from it full scale is. */
  readonly silence: number;
  readonly fullScale: number;
}

type Reader = NumberFormat['read'];

const signed = (size: number, read: Reader): NumberFormat => ({
  size,
  read,
  silence: 0,
  fullScale: 2 ** (8 * size - 1),
});
const unsigned = (size: number, read: Reader): NumberFormat => ({
  ...signed(size, read),
  silence: 2 ** (8 * size - 1),
});
const real = (size: number, read: Reader): NumberFormat => ({ size, read, silence: 0, fullScale: 1 });

export const NUMBER_FORMATS = {
  int8: signed(1, (view, at) => view.getInt8(at)),
  uint8: unsigned(1, (view, at) => view.getUint8(at)),
  int16: signed(2, (view, at) => view.getInt16(at, true)),
  uint16: unsigned(2, (view, at) => view.getUint16(at, true)),
  int32: signed(4, (view, at) => view.getInt32(at, true)),
  uint32: unsigned(4, (view, at) => view.getUint32(at, true)),
  int64: signed(8, (view, at) => Number(view.getBigInt64(at, true))),
  uint64: unsigned(8, (view, at) => Number(view.getBigUint64(at, true))),
  fract16: real(2, (view, at) => view.getInt16(at, true) / 2 ** 15),
  fract32: real(4, (view, at) => view.getInt32(at, true) / 2 ** 31),
  float32: real(4, (view, at) => view.getFloat32(at, true)),
  float64: real(8, (view, at) => view.getFloat64(at, true)),
} satisfies Record<string, NumberFormat>;

export type FormatName = keyof typeof NUMBER_FORMATS;

export interface PixelFormat {
  readonly size: number;
  /** Writes the red, green and blue of a pixel at `rgba[at]`. */
  paint(bytes: Uint8Array, pixel: number, rgba: Uint8ClampedArray, at: number): void;
}

export const PIXEL_FORMATS = {
  grey: {
    size: 1,
    paint(bytes, pixel, rgba, at) {
      rgba[at] = rgba[at + 1] = rgba[at + 2] = bytes[pixel];
    },
  },
  RGB565: {
    size: 2,
    paint(bytes, pixel, rgba, at) {
      const word = bytes[2 * pixel] | (bytes[2 * pixel + 1] << 8);
      rgba[at] = ((word >> 11) * 255) / 31;
      rgba[at + 1] = (((word >> 5) & 63) * 255) / 63;
      rgba[at + 2] = ((word & 31) * 255) / 31;
    },
  },
  // ITU-R BT.601 with its studio range. Two pixels share their colour.
  UYVY: {
    size: 2,
    paint(bytes, pixel, rgba, at) {
      const pair = 2 * (pixel & ~1);
      const luma = ((bytes[2 * pixel + 1] - 16) * 255) / 219;
      const blue = ((bytes[pair] - 128) * 255) / 224;
      const red = ((bytes[pair + 2] - 128) * 255) / 224;
      rgba[at] = luma + 1.402 * red;
      rgba[at + 1] = luma - 0.344136 * blue - 0.714136 * red;
      rgba[at + 2] = luma + 1.772 * blue;
    },
  },
} satisfies Record<string, PixelFormat>;
