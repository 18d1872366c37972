import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { WorkerClient } from '../../extension/language/worker-client';
import { root, scratchFolder } from '../support/paths';

test('the worker answers in turn, skips what is withdrawn, and outlives a failure and its own end', async () => {
  const outfile = join(scratchFolder(), 'worker.js');
  buildSync({ entryPoints: [join(root, 'extension/language/worker.ts')], outfile, bundle: true, platform: 'node' });
  const client = new WorkerClient(outfile);
  onTestFinished(() => client.dispose());
  const check = (text) => client.ask('diagnostics', () => [{ path: '/project/main.s', text }]);

  const answers = await Promise.all([check('NOP;\nR9 = 1 +;'), client.ask('outline', () => undefined), check('NOP;')]);
  expect(answers).toMatchObject([[{ line: 2 }], undefined, []]);
  await expect(check(undefined)).rejects.toThrow('TypeError');
  client.dispose();
  await expect(check('NOP;')).rejects.toThrow('has stopped');
  expect(await check('NOP;')).toEqual([]);
});
