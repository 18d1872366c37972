import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../../support/paths';
import { recording } from './support';

const example = (path: string) => join(root, 'examples/ppi-filter', path);

test('a PPI records the same after a replay, in a new future, and from a snapshot', async () => {
  const midway = 60_000;
  const [output, snapshot] = ['output.raw', 'state.snapshot'].map((name) => join(scratchFolder(), name));
  const options = { program: example('edges.s'), ppi0In: example('input.pgm'), ppi0Out: output };
  const chip = await recording(options);
  const recorded = async ({ session, machine }) => {
    expect((await session.resume({ kind: 'continue' })).reason).toBe('exit');
    machine.board.flush();
    return readFileSync(output);
  };
  const expected = await recorded(chip);
  expect(new Set(expected).size).toBeGreaterThan(10);

  await chip.back('breakpoint');
  chip.runTo(midway);
  chip.command(`snapshot save ${snapshot}`);
  expect((await recorded(chip)).equals(expected)).toBe(true);

  await chip.back('breakpoint');
  chip.runTo(midway);
  chip.core.writeRegister('RETE', 1);
  expect((await recorded(chip)).equals(expected)).toBe(true);

  const resumed = await recorded(await recording({ ...options, snapshot }));
  const half = expected.length >> 1;
  expect(resumed.subarray(half).equals(expected.subarray(half))).toBe(true);
});
