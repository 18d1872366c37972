/** A signal as a waveform or as a spectrum. */
import FFT from 'fft.js';
import { InputError } from '../../src/parts/input-error';
import type { Signal } from './capture';
import { NUMBER_FORMATS } from './formats';
import type { Chart } from './messages';
import type { Settings } from './settings';

/** Where a bin that holds nothing is drawn. */
const FLOOR_DB = -160;
/** Without a window a short signal is padded this far, so that a filter's coefficients give a smooth response. */
const LEAST_BINS = 512;

const tabulate = (length: number, valueAt: (index: number) => number): Float64Array =>
  new Float64Array(length).map((_, index) => valueAt(index));

export function waveformOf(signal: Signal, { source, rate }: Settings): Chart {
  const names = signal.length === 1 ? [source] : [`${source} (real)`, `${source} (imaginary)`];
  return {
    kind: 'chart',
    x: {
      name: rate ? 'Time (ms)' : 'Sample',
      values: tabulate(signal[0].length, (index) => (rate ? (1000 * index) / rate : index)),
    },
    series: signal.map((values, part) => ({ name: names[part], values })),
  };
}

/** A tone of full scale is 0 dB. A real signal has the frequencies from 0 up, and a complex one the negative ones too. */
export function spectrumOf(signal: Signal, { source, format, rate, window }: Settings): Chart {
  const [real, imaginary] = signal;
  if (signal.some((part) => part.some((value) => !Number.isFinite(value))))
    throw new InputError('There is no spectrum, as some samples are infinite or not numbers');
  const { length } = real;
  const { silence, fullScale } = NUMBER_FORMATS[format];
  const isTapered = window === 'Hann' && length > 1;
  const weights = tabulate(length, (index) => (isTapered ? Math.sin((Math.PI * index) / length) ** 2 : 1));
  const gain = fullScale * weights.reduce((sum, weight) => sum + weight);

  const size = Math.max(isTapered ? 2 : LEAST_BINS, 2 ** Math.ceil(Math.log2(length)));
  const [input, output] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  for (const [part, values] of signal.entries())
    for (let index = 0; index < length; index++)
      input[2 * index + part] = ((values[index] - silence) * weights[index]) / gain;
  new FFT(size).transform(output, input);

  const [first, count] = imaginary ? [-size / 2, size] : [0, size / 2 + 1];
  const levelOf = (bin: number): number => {
    const at = 2 * ((bin + size) % size);
    const sides = imaginary || bin === 0 || bin === size / 2 ? 1 : 2;
    return Math.max(FLOOR_DB, 20 * Math.log10(sides * Math.hypot(output[at], output[at + 1])));
  };
  return {
    kind: 'chart',
    x: {
      name: rate ? 'Frequency (Hz)' : 'Frequency (cycles a sample)',
      values: tabulate(count, (index) => ((first + index) * (rate ?? 1)) / size),
    },
    series: [{ name: `${source} (dBFS)`, values: tabulate(count, (index) => levelOf(first + index)) }],
  };
}
