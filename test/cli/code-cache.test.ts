import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';

test.each([[['--version']], [['run', 'test/fixtures/shapes.elf']]])(
  "V8 takes the build's code cache for %j, which it would refuse without a word",
  (args) => {
    const script = `process.argv = ['', '', ...${JSON.stringify(args)}];
      console.log('rejected:', require(${JSON.stringify(resolve('dist/cli.js'))}).script.cachedDataRejected);`;
    expect(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' })).toContain('rejected: false');
  },
);
