import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readImage } from '../../src/image/read';
import { cli, gnuTool, scratchFolder } from '../support/paths';

const FOR_SIMULATOR = ['-mcpu=bf537', '-msim'];

function compiled(source: string, flags: string[]) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a.c'), source);
  execFileSync(gnuTool('gcc'), ['-std=gnu99', '-g', ...flags, 'a.c', '-o', 'a.elf'], { cwd, stdio: 'pipe' });
  return (...words: string[]) =>
    spawnSync(process.execPath, [cli, ...words, 'a.elf'], { cwd, encoding: 'utf8', maxBuffer: 1 << 24 });
}

test('read and write move all that is asked for, and fstat fills the whole structure', () => {
  const command = compiled(
    `#include <errno.h>
    #include <fcntl.h>
    #include <stdio.h>
    #include <string.h>
    #include <sys/stat.h>
    #include <unistd.h>
    char big[3000000];
    int main() {
      int file = open("data", O_RDWR | O_CREAT, 0600);
      memset(big, 'x', sizeof big);
      fprintf(stderr, "%d", write(file, big, sizeof big));
      lseek(file, 0, SEEK_SET);
      memset(big, 0, sizeof big);
      fprintf(stderr, " %d", read(file, (void *)0x50000000, 4) < 0 && errno == EFAULT);
      fprintf(stderr, " %d", write(file, big, 0x7FFFFFFF) < 0 && errno == EFAULT);
      fprintf(stderr, " %d", read(file, big, 0x7FFFFFFF));
      struct stat status;
      memset(&status, 0x55, sizeof status);
      fstat(file, &status);
      fprintf(stderr, " %ld %ld %ld", status.st_size, status.st_blksize, status.st_blocks);
      return write(1, big, sizeof big) != sizeof big;
    }`,
    FOR_SIMULATOR,
  );
  const { status, stderr, stdout } = command('run', '--files', '.');
  expect([status, stderr]).toEqual([0, '3000000 1 1 3000000 3000000 512 5860']);
  expect(stdout === 'x'.repeat(3_000_000)).toBe(true);
});

test.each(['bf533', 'bf561'])('a program for a %s board ends with its status, but spins on the bare chip', (model) => {
  const command = compiled('int five = 5; int main() { return five + 2; }', [`-mcpu=${model}`]);
  const run = (...words: string[]) => command('run', '--model', model, '--max-cycles', '1000000', ...words).status;
  expect([run(), run('--environment', 'operating')]).toEqual([7, 124]);
});

const ASSERTIONS = `int sum(int *a, int n) {
  int s = -1;
  for (int i = 0; i < n; i++) {
    if (a[i] < 0)
      continue;
    s += a[i];
    // ASSERT s > 0
  }
  // ASSERT s == 4 // one less than the sum
  return s;
}
void test_loop(void) {
  int a[] = {-1, 2, 3};
  int r = sum(a, 3); // ASSERT r == 4
}
void test_branches(void) {
  int x = 0;
  for (int i = 0; i < 2; i++) {
    if (i == 5) {
      x = 3;
      // ASSERT x == 3
    } else if (i == 0) {
      char brace = '{';
      x = 4; // ASSERT x == 4
      // ASSERT brace == 123
    } else {
      int count = 0;
      while (count < 3) {
        count++;
      }
      // ASSERT count == 3
    }
  }
  /* ASSERT x == 4 */
}
void test_wrong(void) {
  int x = 1;
  if (x) {
    x = 2;
    // ASSERT x == 1
  } else
    x = 1;
}
int main() { return 0; }
`;

test('an assertion at the end of a block of C is checked on that path, and on no other', () => {
  const { stdout } = compiled(ASSERTIONS, FOR_SIMULATOR)('test');
  expect(stdout.split('\n').map((line) => line.trim().replace(/ \(\d+ cycles\)/, ''))).toEqual([
    'a.elf',
    'ok    test_loop',
    'ok    test_branches',
    'FAIL  test_wrong',
    'ASSERT x == 1 (a.c:40) failed: x is 2',
    expect.stringMatching(/^in test_wrong /),
    'never reached: ASSERT x == 3 (a.c:21)',
    '2 passed, 1 failed, 1 never reached',
    '',
  ]);
});

test.each(['bf532', 'bf537', 'bf561'])('a program that GCC linked for the %s runs on that part', (model) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a.c'), 'int main() { return 7; }');
  execFileSync(gnuTool('gcc'), ['-g', `-mcpu=${model}`, 'a.c', '-o', 'a.elf'], { cwd, stdio: 'pipe' });
  expect(readImage('a.elf', readFileSync(join(cwd, 'a.elf'))).model).toBe(model);
});
