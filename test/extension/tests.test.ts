// What the Test Explorer's process reports.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { perform } from '../../extension/tests/jobs';
import { performApart } from '../../extension/tests/worker-client';
import { root } from '../support/paths';

const FILES = {
  'sign.s': `.text
    .global _sign
    _sign: CC = R0 < 0;
    IF CC JUMP 1f;
    R0 = ONE;
    RTS;
    1: R0 = -1; // ASSERT R0 == -1
    RTS;`,
  'checks.s': `.text
    test_passes: [--SP] = RETS; R0 = 5; CALL _sign;
    RETS = [SP++]; // ASSERT R0 == 1
    RTS;
    test_fails: R0 = 2; // ASSERT R0 == 3
    RTS;`,
  'broken.s': '.text\ntest_broken: [--SP] = RETS;\nLSETUP (nowhere) LC0;',
  'other-processor.s': '.text\ntest_other: movl %eax, %ebx\nret',
};
const folder = mkdtempSync(join(tmpdir(), 'bfin-'));
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
afterAll(() => rmSync(folder, { recursive: true }));

const configuration = { type: 'blackfin', request: 'launch', name: 'Sign', program: 'sign.s' };
const configurations = [{ type: 'node' }, { ...configuration, sources: ['checks.s'], defines: ['ONE=1'] }];
const listing = { kind: 'list', folder, configurations };

async function reportsOf(job) {
  const reports = [];
  await perform(job, (report) => reports.push(report));
  return reports;
}
const signLaunch = async () => (await reportsOf(listing)).find(({ error }) => !error).launch;
const at = (name, line) => ({ file: join(folder, name), line });

test('tests are listed under the program that links them, and a broken source with its errors', async () => {
  const reports = await reportsOf(listing);
  expect(reports.map(({ launch }) => basename(launch.program))).toEqual(['broken.s', 'sign.s']);
  expect(reports[0].error).toContain('broken.s:3');
  expect(reports[1].tests).toMatchObject([
    { name: 'test_passes', ...at('checks.s', 2) },
    { name: 'test_fails', ...at('checks.s', 5) },
  ]);
});

test('a whole run tells of failures, of assertions never reached, and of coverage', async () => {
  const [passes, fails, unreached, { files }] = await reportsOf({
    kind: 'run',
    programs: [{ launch: await signLaunch() }],
    coverage: true,
  });
  expect(passes.result).toMatchObject({ name: 'test_passes', failure: undefined });
  expect(fails.result.failure).toMatchObject({ ...at('checks.s', 5), message: expect.stringContaining('R0 == 3') });
  expect(unreached.assertions).toMatchObject([at('sign.s', 7)]);
  const { lines } = files.find(({ file }) => file.endsWith('sign.s'));
  expect(lines.map(({ line, count }) => `${line}:${count}`).join(' ')).toBe('3:1 4:1 5:1 6:1 7:0 8:0');
  expect(lines[1].branches).toEqual([0, 1]);
});

test('a choice runs only those, and a program that cannot be read does not stop the others', async () => {
  const launch = await signLaunch();
  const programs = [{ launch: { ...launch, program: join(folder, 'gone.s') } }, { launch, tests: ['test_fails'] }];
  expect(await reportsOf({ kind: 'run', programs, coverage: false })).toMatchObject([
    { kind: 'error', error: expect.stringContaining('gone.s') },
    { kind: 'result', result: { name: 'test_fails' } },
  ]);
});

test('in its own process, a test that never ends can be cancelled', async () => {
  const [outfile, program] = [join(folder, 'worker.js'), join(folder, '.endless.s')];
  buildSync({ entryPoints: [join(root, 'extension/tests/worker.ts')], outfile, bundle: true, platform: 'node' });
  writeFileSync(program, '.text\ntest_ends: RTS;\ntest_spins: R0 += 1; JUMP test_spins;');
  const launch = { program, cwd: folder, maxCycles: Number.MAX_SAFE_INTEGER };
  const [abort, names] = [new AbortController(), []];
  const onReport = ({ result }) => names.push(result.name) && abort.abort();
  await performApart(outfile, { kind: 'run', programs: [{ launch }] }, onReport, abort.signal);
  expect(names).toEqual(['test_ends']);
  await expect(
    performApart(join(folder, 'none.js'), listing, onReport, new AbortController().signal),
  ).rejects.toThrow();
});
