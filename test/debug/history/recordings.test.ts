import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../../support/paths';
import { recording } from './support';

const example = (path: string) => join(root, 'examples', path);

test.each([
  ['audio/audio.s', 'sport0', 'audio/input.wav'],
  ['ppi-filter/edges.s', 'ppi0', 'ppi-filter/input.pgm'],
])('%s records the same after a replay, in a new future, and from a snapshot', async (source, port, input) => {
  const [output, snapshot] = ['output.raw', 'state.snapshot'].map((name) => join(scratchFolder(), name));
  const options = { program: example(source), [`${port}In`]: example(input), [`${port}Out`]: output };
  const chip = await recording(options);
  const recorded = async ({ session, machine }) => {
    expect((await session.resume({ kind: 'continue' })).reason).toBe('exit');
    machine.board.flush();
    return readFileSync(output);
  };
  const expected = await recorded(chip);
  const end = chip.machine.position;
  expect(new Set(expected).size).toBeGreaterThan(10);

  await chip.back('breakpoint');
  chip.runTo(end >> 2);
  chip.command(`snapshot save ${snapshot}`);
  expect((await recorded(chip)).equals(expected)).toBe(true);

  await chip.back('breakpoint');
  chip.runTo(end >> 2);
  chip.core.writeRegister('RETE', 1);
  expect((await recorded(chip)).equals(expected)).toBe(true);

  const resumed = await recorded(await recording({ ...options, snapshot }));
  const half = expected.length >> 1;
  expect(resumed.subarray(half).equals(expected.subarray(half))).toBe(true);
});
