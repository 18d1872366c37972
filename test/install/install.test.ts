/** The package as a new user gets it. The git URL installs what is committed; the tarball, the work tree. */
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { devDependencies, version } from '../../package.json';
import { User } from '../dap/support';
import { root, scratchFolder } from '../support/paths';

function run(cwd: string, command: string) {
  const { status, stdout, stderr } = spawnSync(command, { cwd, shell: true, encoding: 'utf8' });
  expect(status, `${command}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

function tarball() {
  const folder = scratchFolder();
  run(folder, `npm pack "${root}"`);
  return join(folder, readdirSync(folder)[0]);
}

const USE = `launch({ source: '_triple: R1 = 3; R0 *= R1; RTS;' })
  .then((dsp) => dsp.call('triple', [14]))
  .then(({ result }) => process.stdout.write(String(result)));`;

const TYPED = `import 'bfin-debug/vitest';
import { launch, type Stop } from 'bfin-debug';
import { expect } from 'vitest';

const stop: Stop = await (await launch({ source: 'HLT;' })).continue();
expect(stop).toHaveExitedWith(0);
// @ts-expect-error A status is a number.
expect(stop).toHaveExitedWith('0');
// @ts-expect-error A program is a path.
await launch({ program: 1 });
`;

test.each([
  ['a tarball', tarball],
  ['a git URL', () => `git+${pathToFileURL(root)}`],
])('installed from %s, the command and the test API work', async (_, origin) => {
  const folder = scratchFolder();
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  const install = (...packages: string[]) =>
    run(folder, `npm install --prefer-offline --no-audit --no-fund "${packages.join('" "')}"`);
  write('package.json', '{ "private": true }');
  install(origin());

  const modules = join(folder, 'node_modules');
  expect(readdirSync(modules).filter((name) => !name.startsWith('.'))).toEqual(['bfin-debug']);
  expect(readdirSync(join(modules, 'bfin-debug'))).toEqual(expect.arrayContaining(['LICENSE', 'NOTICE']));
  cpSync(join(modules, 'bfin-debug/examples'), join(folder, 'my examples'), { recursive: true });
  expect(run(folder, 'npx --no -- bfin-debug --version')).toContain(version);
  expect(run(folder, 'npx --no -- bfin-debug run "my examples/fir/fir.s"')).not.toBe('');

  const program = join(folder, 'my examples/fir/fir.s');
  const user = await User.started(join(modules, 'bfin-debug/dist/cli.js')).load({ program, stopOnEntry: true });
  await user.until('configurationDone');
  expect((await user.top()).source.name).toBe('fir.s');
  expect(await user.exitCodeAfter('continue')).toBe(0);
  await user.ask('disconnect');

  write('use.mjs', `import { launch } from 'bfin-debug';\n${USE}`);
  write('use.cjs', `const { launch } = require('bfin-debug');\n${USE}`);
  expect([run(folder, 'node use.mjs'), run(folder, 'node use.cjs')]).toEqual(['42', '42']);

  install(...['vitest', 'typescript', '@types/node'].map((name) => `${name}@${devDependencies[name]}`));
  write('typed.mts', TYPED);
  for (const module of ['nodenext', 'preserve'])
    run(folder, `npx --no -- tsc --noEmit --strict --types node --target esnext --module ${module} typed.mts`);
  expect(run(folder, 'npx --no -- vitest run --reporter json')).toContain('"numPassedTests":2');
});

test('the lock file ties nobody to a registry', () => {
  expect(readFileSync(join(root, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
