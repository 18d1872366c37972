import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { chip, fileWith, halves, upTo } from '../chip/support';
import { wavOf } from '../chip/wav-file';
import { cli, root } from '../support/paths';
import { seeded } from '../support/random-instructions';

const example = (path: string) => join(root, 'examples', path);
const run = (args: string[], input = '') =>
  spawnSync(process.execPath, [cli, 'run', '--max-cycles', '200000000', ...args], { encoding: 'utf8', input });

/** To the nearest, and from a half to the even neighbour. */
const rounded = (value: number) => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));

test('the audio filter gives the convolution, two blocks late', () => {
  const program = example('audio/audio.s');
  const taps = [...readFileSync(program, 'utf8').matchAll(/\.short (.*)/g)].flatMap(([, list]) =>
    list.split(',').map(Number),
  );
  const random = seeded(3);
  const input = upTo(2 * 1000).map(() => random() >> 16);
  const [from, to] = [fileWith('in.wav', wavOf(halves(input), { channels: 2, rate: 8000 })), fileWith('out.wav')];
  expect(run(['--sport0-in', from, '--sport0-out', to, program])).toMatchObject({ status: 0, stderr: '' });

  const output = readFileSync(to);
  const expected = upTo((output.length - 44) / 2).map((index) =>
    rounded(taps.reduce((sum, tap, age) => sum + tap * (input[index - 2 * (128 + age)] ?? 0), 0) / 2 ** 15),
  );
  expect(taps).toHaveLength(32);
  expect(expected.length).toBeGreaterThan(2 * (1000 + 128 + 32));
  expect(output.equals(wavOf(halves(expected), { channels: 2, rate: 8000 }))).toBe(true);
});

test('the console edits lines and obeys commands', () => {
  const lines = [
    '> help',
    'Commands: help, led, quit',
    '> lex\b \bd',
    'The LED is on',
    '> led',
    'The LED is off',
    '> hel',
    'No such command',
    '> quit',
    '',
  ];
  expect(run([example('uart-console/console.s')], 'help\rlex\x7fd\rled\nhel\rquit\r')).toMatchObject({
    status: 0,
    stdout: lines.join('\r\n'),
    stderr: '',
  });
});

test('the edge filter treats each frame of its input', async () => {
  const [width, height] = [96, 64];
  const header = Buffer.from(`P5\n${width} ${height}\n255\n`);
  const random = seeded(5);
  const frames = [
    readFileSync(example('ppi-filter/input.pgm')).subarray(header.length),
    Uint8Array.from(upTo(width * height), () => random() >>> 24),
  ];
  const edgesOf = (pixels: Uint8Array) =>
    pixels.map((_, at) => {
      const [x, y] = [at % width, Math.floor(at / width)];
      const isBorder = x === 0 || y === 0 || x === width - 1 || y === height - 1;
      return isBorder
        ? 0
        : Math.min(255, Math.abs(pixels[at + 1] - pixels[at - 1]) + Math.abs(pixels[at + width] - pixels[at - width]));
    });
  const fileOf = (pictures: Uint8Array[]) => Buffer.concat(pictures.flatMap((pixels) => [header, pixels]));
  const ppi0Out = fileWith('out.pgm');
  const { machine, seen } = await chip({
    program: example('ppi-filter/edges.s'),
    ppi0In: fileWith('in.pgm', fileOf(frames)),
    ppi0Out,
  });
  expect([machine.run(1e9), seen.warnings]).toMatchObject([{ kind: 'exit', status: 0 }, []]);
  expect(readFileSync(ppi0Out).equals(fileOf(frames.map(edgesOf)))).toBe(true);
});

test.each(['fast', 'exact'])('two cores add up the squares through their queue, with %s timing', async (timing) => {
  const { machine, seen } = await chip({ program: example('two-cores/queue.s'), timing });
  expect(machine.run(1e6)).toMatchObject({ kind: 'exit', status: 0 });
  expect(seen).toMatchObject({ stdout: `${(20 * 21 * 41) / 6}\n`, warnings: [] });
});
