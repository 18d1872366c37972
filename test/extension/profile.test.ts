import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ProfileNotes } from '../../extension/profile/notes';
import { launched } from '../dap/support';
import { lineWith } from '../support/lines';
import { root } from '../support/paths';

const notesOf = (lines, version = 1) =>
  new ProfileNotes(JSON.stringify({ blackfin: { version, functions: [{ cycles: 2e6, stalls: 0 }], lines } }));

test("a run without debugging leaves a profile, in which the filter's inner loop has 16 times 7 cycles", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'bfin-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [source, profile] = ['examples/fir/fir.s', join(folder, 'fir.cpuprofile')];
  const user = await launched({ program: join(root, source), profile, noDebug: true, history: 0 });
  await user.ask('configurationDone');
  await user.event('terminated');
  const notes = new ProfileNotes(readFileSync(profile, 'utf8')).notesFor(join(root, source));
  expect(notes.find(({ line }) => line === lineWith(source, 'tap:')).details).toEqual([
    '112 cycles in 112 runs, with 0 stalls',
  ]);
});

test('the figures line up, with their share and their stalls', () => {
  const file = '/built/elsewhere/a.c';
  const notes = notesOf([
    { file, line: 1, cycles: 1_500_000, stalls: 1, count: 9 },
    { file, line: 2, cycles: 2000, stalls: 0, count: 1 },
  ]).notesFor(file);
  expect(notes).toMatchObject([
    { label: '1.5M 75.0% (1 stall)', isHot: true },
    { label: '2000  0.1%', isHot: false },
  ]);
});

test('a source that has moved is found by the end of its path, and one that has not is not mistaken', () => {
  const files = ['C:\\work\\lib\\Main.c', 'C:\\work\\app\\Main.c', join(root, 'package.json')];
  const profile = notesOf(files.map((file, line) => ({ file, line, cycles: 1, stalls: 0, count: 1 })));
  expect(profile.notesFor('/home/app/main.c')).toMatchObject([{ line: 1 }]);
  expect(profile.notesFor('/home/app/package.json')).toEqual([]);
});

test('a later version is refused', () => {
  expect(() => notesOf([], 2)).toThrow('2');
});
