/** The two-core example under the real bfin-elf-gdb. */
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, gnuTool, root, scratchFolder } from '../support/paths';

test('each core is a thread, and the queue between them can be watched', () => {
  const program = join(scratchFolder(), 'queue.elf');
  execFileSync(process.execPath, [cli, 'asm', join(root, 'examples/two-cores/queue.s'), '-o', program]);
  const commands = [
    `target remote | '${process.execPath}' '${cli}' gdbserver --stdio '${program}'`,
    'break *produced if $r7 == 3',
    'continue',
    'info threads',
    'print/d *(int *)&queue@3',
    'delete',
    'break *consumed if $r7 == 11',
    'continue',
    'printf "sum of ten: %d\\n", $r6',
    'delete',
    'continue',
  ];
  const { stdout, stderr } = spawnSync(
    gnuTool('gdb'),
    ['-nx', '-batch', ...commands.flatMap((command) => ['-ex', command]), program],
    { encoding: 'utf8', timeout: 300_000 },
  );
  const expected = [
    /Thread 2 hit Breakpoint 1/,
    /^ +1 .*core A.*queue\.s:\d+\n\* 2 .*core B.*queue\.s:\d+$/m,
    '{1, 4, 9}',
    /Thread 1 hit Breakpoint 2/,
    'sum of ten: 385',
    'exited normally',
  ];
  for (const text of expected) expect(stdout, stdout + stderr).toMatch(text);
  expect(stdout + stderr).toContain('2870');
});
