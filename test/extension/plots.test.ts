// Plots, read through the real adapter.
import { beforeEach, describe, expect, test } from 'vitest';
import { csvOf } from '../../extension/plots/exports';
import { guessSettings } from '../../extension/plots/guess';
import { Plot } from '../../extension/plots/plot';
import type { Adapter } from '../../extension/views/sources';
import { readWav } from '../../src/chip/world/wav';
import { launched, stoppedAt, type User } from '../dap/support';
import { fixture } from '../debug/session-support';
import { lineWith } from '../support/lines';

let adapter: Adapter;
const adapterOf = (user) => ({ request: (command, args) => user.ask(command, args) });

async function plotted(fields) {
  const messages = [];
  const plot = new Plot(adapter, fields, (message) => messages.push(message));
  await plot.refresh();
  return { plot, messages, ...messages[0] };
}

async function samples(fields) {
  const { figure, text } = await plotted({ format: 'int16', ...fields });
  return text ?? figure.series.flatMap(({ values }) => [...values]);
}

async function peak(fields) {
  const { x, series } = (await plotted({ view: 'spectrum', ...fields })).figure;
  const level = Math.max(...series[0].values);
  return { at: x.values[series[0].values.indexOf(level)], level };
}

describe('in assembly', () => {
  let user: User;
  beforeEach(async () => {
    const path = fixture('signals.s');
    user = await launched({ program: path });
    const breakpoints = [{ line: lineWith('test/fixtures/signals.s', 'first store') }];
    await user.ask('setBreakpoints', { source: { path }, breakpoints });
    await user.until('configurationDone');
    adapter = adapterOf(user);
  });

  test.each([
    [{ source: 'ring' }, [1, 2, 3, 4]],
    [{ source: 'ring', start: '1', stride: 2 }, [2, 4]],
    [{ source: 'ring', count: 100 }, [1, 2, 3, 4]],
    [{ source: 'ring', start: '2 + 1', ring: true }, [4, 1, 2, 3]],
    [{ source: 'ring', start: '-1', ring: true, stride: 2 }, [4, 2]],
    [{ source: 'i0' }, [3, 4, 1, 2]],
    [{ source: 'B0 + 2 .. B0 + 6' }, [2, 3]],
    [{ source: 'ring..tone' }, [1, 2, 3, 4]],
    [{ source: 'ring[1..1]' }, [3, 4]],
    [{ source: 'P0', count: 3, format: 'fract16', stride: 2 }, [0, 0.5, 0]],
    [{ source: 'ring', complex: true }, [1, 3, 2, 4]],
    [{ source: 'ring', format: 'uint8', count: 3 }, [1, 0, 2]],
    [{ source: 'ring', format: 'int32' }, [0x20001, 0x40003]],
    [{ source: 'floats', format: 'float32' }, [1.5, -0.25, Number.NEGATIVE_INFINITY, Number.NaN]],
  ])('%o', async (fields, expected) => {
    expect(await samples(fields)).toEqual(expected);
  });

  test.each([
    [{ source: ' ' }, 'Name an array'],
    [{ source: 'nothing' }, 'nothing'],
    [{ source: '0xE0000000' }, 'Memory at 0xE0000000 cannot be read'],
    [{ source: 'tone..ring' }, 'is not above its start'],
    [{ source: 'ring', start: '4' }, 'outside the 8 bytes'],
    [{ source: 'ring', start: '1', format: 'float64', complex: true, ring: true }, 'too few'],
    [{ source: 'P0', ring: true }, 'needs a size'],
    [{ source: 'ring', stride: 0 }, 'Stride must be a whole number from 1'],
    [{ source: '0', count: 2 ** 20 + 1 }, 'Count must be'],
    [{ source: '0', count: 2 ** 20, stride: 100 }, 'reads at most'],
    [{ source: 'R0 = 1' }, /assign/i],
    [{ source: 'floats', format: 'float32', view: 'spectrum' }, 'no spectrum'],
    [{ source: 'bars', view: 'image', width: 100, height: 100 }, 'there are 256'],
    [{ source: 'bars', view: 'image', pixels: 'UYVY', width: 3 }, 'even'],
  ])('%o is refused', async (fields, cause) => {
    expect(await samples(fields)).toMatch(cause);
  });

  test('a label has no type, and starts as fractions', async () => {
    expect(await guessSettings(adapter, 'tone')).toMatchObject({ format: 'fract16', stride: 1 });
  });

  test.each(['Hann', 'none'])(
    'a tone of half scale is 6 dB down at its frequency, with the window %s',
    async (window) => {
      const level = expect.closeTo(20 * Math.log10(0.5), 2);
      expect(await peak({ source: 'turning', complex: true, window })).toEqual({ at: -0.25, level });
      expect(await peak({ source: 'tone', format: 'int16', rate: 8000, window })).toEqual({ at: 1000, level });
    },
  );

  test('pixels have the colours that their standards give', async () => {
    const colours = async (fields, step) => {
      const { rgba } = (await plotted({ view: 'image', ...fields })).figure;
      return Array.from({ length: rgba.length / 4 / step }, (_, at) => [...rgba.subarray(4 * step * at).slice(0, 3)]);
    };
    const bars = ['111', '110', '011', '010', '101', '100', '001', '000'];
    const within2 = (bits) => [...bits].map((bit) => expect.closeTo(255 * Number(bit), -0.6));
    expect(await colours({ source: 'bars', pixels: 'UYVY', width: 16, height: 1 }, 2)).toEqual(bars.map(within2));
    expect((await colours({ source: 'primaries', pixels: 'RGB565' }, 1)).join(' ')).toBe(
      '255,0,0 0,255,0 0,0,255 255,255,255',
    );
    expect((await colours({ source: 'bars', width: 2, height: 1 }, 1)).join(' ')).toBe('128,128,128 235,235,235');
  });

  test('a refresh shows what the program has written, and an export outlives the program', async () => {
    const { plot } = await plotted({ source: 'tone', count: 3, stride: 2, rate: 1000 });
    await user.until('next');
    await plot.refresh();
    await user.ask('terminate');
    await plot.refresh();
    expect(plot.exportAs('csv')).toBe('"Time (ms)","tone"\r\n0,0.875\r\n1,0.5\r\n2,0\r\n');
  });

  test('WAV has a channel for each part, and clips at full scale', async () => {
    const sound = async (fields) => readWav('', (await plotted(fields)).plot.exportAs('wav'), expect.unreachable);
    const turning = await sound({ source: 'turning', complex: true, rate: 8000 });
    expect(turning).toMatchObject({ rate: 8000, channels: 2, frames: 16 });
    expect([turning.sample(0, 0), turning.sample(1, 1)]).toEqual([2 ** 30, -(2 ** 30)]);
    const floats = await sound({ source: 'floats', format: 'float32' });
    expect([0, 1, 2, 3].map((frame) => floats.sample(frame, 0))).toEqual([2 ** 31 - 1, -(2 ** 29), -(2 ** 31), 0]);
  });
});

test('in C, the type gives the first settings', async () => {
  adapter = adapterOf(await stoppedAt('area: return'));
  const expected = {
    samples: { format: 'int32', stride: 1 },
    matrix: { format: 'int16', width: 3 },
    'word.bytes': { format: 'uint8' },
    's->corners': { format: 'int16', stride: 2, complex: false },
    '&ratio': { format: 'float64' },
    '(fract32 *)samples': { format: 'fract32' },
  };
  for (const [source, settings] of Object.entries(expected))
    expect(await guessSettings(adapter, source)).toMatchObject({ source, ...settings });
  expect(await samples(await guessSettings(adapter, 's->corners'))).toEqual([1, 7, 1]);
  expect(await samples({ source: 'matrix' })).toEqual([1, 2, 3, 4, 5, 6]);
  expect(await samples({ source: '*matrix[1]@2' })).toEqual([4, 5]);
});

test('no cell of a CSV file is a formula', () => {
  const column = (name, value) => ({ name, values: Float64Array.of(value) });
  const series = [column('@a,"b"', -1), column('\t-c\n+d', Number.NEGATIVE_INFINITY)];
  expect(csvOf({ x: column('=1+1', 0), series })).toBe(`"'=1+1","'@a,""b""","' -c +d"\r\n0,-1,"'-Infinity"\r\n`);
});
