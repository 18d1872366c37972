import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, root, scratchFolder } from '../support/paths';

const examples = join(root, 'examples');
const run = (path: string) =>
  spawnSync(process.execPath, [cli, 'run', '--max-cycles', '1000000', path], { cwd: examples, encoding: 'utf8' });

test('the FIR filter prints the rounded convolution', () => {
  const taps = [573, 2005, 5446, 8360, 8360, 5446, 2005, 573];
  const input = Array.from({ length: 16 }, (_, index) => (index < 8 ? 16000 : -16000));
  const sums = input.map((_, index) => taps.reduce((sum, tap, age) => sum + tap * (input[index - age] ?? 0), 0));
  const stdout = sums.map((sum) => `${Math.round(sum / 2 ** 15)}\n`).join('');
  expect(run('fir/fir.s')).toMatchObject({ status: 0, stdout, stderr: '' });
});

test('the timer interrupts five times', () => {
  const stdout = 'tick 1\ntick 2\ntick 3\ntick 4\ntick 5\n';
  expect(run('timer/timer.asm')).toMatchObject({ status: 0, stdout, stderr: '' });
});

test('the watchpoint unit traps the fifth call', () => {
  const stdout = 'The fifth call had the argument 50\n';
  expect(run('watchpoint/watchpoint.s')).toMatchObject({ status: 0, stdout, stderr: '' });
});

test('the fault is explained, and the cure in its comment works', () => {
  const { status, stderr } = run('fault/fault.s');
  expect(status).not.toBe(0);
  expect(stderr).toMatch(/Misaligned data access.*R1 = \[P0\+\+\]\n.*packet\+2/);

  const folder = scratchFolder();
  cpSync(examples, folder, { recursive: true });
  const path = join(folder, 'fault/fault.s');
  writeFileSync(path, readFileSync(path, 'utf8').replace(/the cure: put `(.*)`.*/, '\n$1'));
  expect(run(path)).toMatchObject({ status: 0, stdout: '600\n' });
});
