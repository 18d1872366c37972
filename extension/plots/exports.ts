/** A plot as a file. */
import { wavHeader } from '../../src/chip/world/wav';
import { DEFAULT_SAMPLE_RATE } from '../../src/chip/world/world';
import type { Signal } from './capture';
import { NUMBER_FORMATS } from './formats';
import type { Chart } from './messages';
import type { Settings } from './settings';

/** A spreadsheet takes what begins with one of these signs as a formula, even in quotes. */
const textCell = (text: string): string =>
  `"${text
    .replace(/\p{Cc}/gu, ' ')
    .replace(/^(?=\s*[=+\-@])/, "'")
    .replaceAll('"', '""')}"`;

/** `-Infinity` would be a formula too. */
const numberCell = (value: number): string => (Number.isFinite(value) ? String(value) : textCell(String(value)));

export function csvOf({ x, series }: Chart): string {
  const columns = [x, ...series];
  const rows = Array.from(x.values, (_, row) => columns.map(({ values }) => numberCell(values[row])));
  return [columns.map(({ name }) => textCell(name)), ...rows].map((cells) => `${cells.join(',')}\r\n`).join('');
}

/** PCM of 16 bits, or of 32 for wider samples. A complex signal is two channels. What passes full scale is clipped. */
export function wavOf(signal: Signal, { format, rate = DEFAULT_SAMPLE_RATE }: Settings): Buffer {
  const { size, silence, fullScale } = NUMBER_FORMATS[format];
  const sampleSize = size <= 2 ? 2 : 4;
  const limit = 2 ** (8 * sampleSize - 1);
  const data = Buffer.alloc(signal.length * signal[0].length * sampleSize);
  for (const [channel, values] of signal.entries()) {
    for (const [frame, value] of values.entries()) {
      const sample = Math.round(((value - silence) / fullScale) * limit) || 0;
      const offset = (frame * signal.length + channel) * sampleSize;
      data.writeIntLE(Math.max(-limit, Math.min(limit - 1, sample)), offset, sampleSize);
    }
  }
  return Buffer.concat([wavHeader(rate, signal.length, sampleSize, data.length), data]);
}
