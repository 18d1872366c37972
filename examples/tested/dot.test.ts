// Run with vitest.
import 'bfin-debug/vitest';
import { fileURLToPath } from 'node:url';
import { launch } from 'bfin-debug';
import { expect, test } from 'vitest';

const program = fileURLToPath(new URL('dot.s', import.meta.url));

test('dot gives the sum of the products, in one cycle each', async () => {
  const dsp = await launch({ program });
  const x = Int16Array.from({ length: 64 }, (_, index) => 100 * index - 3000);
  const y = Int16Array.from({ length: 64 }, (_, index) => 2000 - 37 * index);

  const call = await dsp.call('dot', [x, y, x.length]);

  expect(call.result).toBe(x.reduce((sum, value, index) => sum + 2 * value * y[index], 0));
  expect(call).toTakeAtMostCycles(64 + 16);
});

test('dot faults on a vector at an odd address', async () => {
  const dsp = await launch({ program });
  await expect(dsp.call('dot', [0xff800001, 0xff800000, 1])).rejects.toThrow('Misaligned data access');
});
