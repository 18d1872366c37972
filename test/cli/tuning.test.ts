import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, root, scratchFolder } from '../support/paths';

// The first instance is the interpreter. V8 compiles nothing on other threads until that has run.
const SPY = `const v8 = require('node:v8');
  const [set, Instance] = [v8.setFlagsFromString, WebAssembly.Instance];
  v8.setFlagsFromString = (flags) => { console.error(flags); set(flags); };
  WebAssembly.Instance = function (...args) {
    WebAssembly.Instance = Instance;
    const { run } = new Instance(...args).exports;
    return { exports: { run: (...values) => { console.error('running'); return run(...values); } } };
  };`;
const HOT_LOOP = 'P0.H = 20; P0.L = 0; 1: P0 += -1; CC = P0 == 0; IF !CC JUMP 1b; HLT;';
const READ_ONCE_FOR_A_MODULE = '--experimental-wasm-branch-hinting';

/** The runs of WebAssembly in a process and the flags for its compilers that it sets, in order. */
function eventsOf(...args: string[]) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'spy.js'), SPY);
  writeFileSync(join(cwd, 'hot.s'), HOT_LOOP);
  const { status, stderr } = spawnSync(process.execPath, ['-r', './spy.js', ...args], { cwd, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return stderr.split(/\s/).filter((word) => /^running$|wasm/.test(word) && word !== READ_ONCE_FOR_A_MODULE);
}

test.each(['run', 'test'])('%s changes no flag of a compiler that may be at work', (command) => {
  const events = eventsOf(cli, command, 'hot.s');
  expect(new Set(events.slice(events.indexOf('running')))).toEqual(new Set(['running']));
});

test("the library changes no such flag at all, since its host's own modules may be compiling", () => {
  const script = `require(${JSON.stringify(root)}).launch({ program: 'hot.s' }).then((dsp) => dsp.continue())`;
  expect(new Set(eventsOf('-e', script))).toEqual(new Set(['running']));
});
