import { cpSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launched } from '../dap/support';
import { lineWith } from '../support/lines';
import { root, scratchFolder } from '../support/paths';

const { configurations } = JSON.parse(readFileSync(join(root, 'examples/.vscode/launch.json'), 'utf8'));

test.each(configurations.filter(({ cwd }) => cwd))('the configuration $name writes its file', async (configuration) => {
  const folder = scratchFolder();
  cpSync(join(root, 'examples'), folder, { recursive: true });
  const cwd = join(folder, configuration.cwd);
  const user = await launched({ ...configuration, cwd });
  expect(await user.exitCodeAfter('configurationDone')).toBe(0);
  await user.event('terminated');
  expect(statSync(join(cwd, configuration.sport0Out ?? configuration.ppi0Out)).size).toBeGreaterThan(100);
});

async function stoppedIn(path: string, text: string) {
  const program = join(root, path);
  const user = await launched({ program });
  await user.ask('setBreakpoints', { source: { path: program }, breakpoints: [{ line: lineWith(path, text) }] });
  await user.until('configurationDone');
  return user;
}

test("the timer's handler has the interrupted code below it", async () => {
  const user = await stoppedIn('examples/timer/timer.asm', 'R7 += 1');
  expect((await user.stack()).map(({ name }) => name).slice(0, 3)).toEqual(['on_timer', '<IVTMR>', '_main']);
});

test('a breakpoint makes way for the comparator that the watchpoint example takes', async () => {
  const user = await stoppedIn('examples/watchpoint/watchpoint.s', 'R7 = R0');
  expect(await user.value('R0')).toMatch(/\b50\b|0x0*32\b/);
  const { nodes } = await user.ask('blackfin/view', { id: 'comparators' });
  expect(nodes[0].value).toMatch(/the program.*square/);
  expect(nodes[1].value).toContain('watchpoint.s');
});
