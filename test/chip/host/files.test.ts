import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GrantedFiles } from '../../../src/chip/host/files';
import { scratchFolder } from '../../support/paths';

const READ = { read: true, write: false, append: false, create: false, truncate: false, exclusive: false };
const CREATE = { ...READ, write: true, create: true, truncate: true };
const [ENOENT, EBADF, EACCES, EMFILE, ENOSPC] = [-2, -9, -13, -24, -28];
const text = (bytes) => Buffer.from(bytes).toString();

function grant(isGranted = true) {
  const outside = scratchFolder();
  const folder = join(outside, 'granted');
  mkdirSync(join(folder, 'sub'), { recursive: true });
  writeFileSync(join(outside, 'secret'), 'secret');
  writeFileSync(join(folder, 'sub/data'), 'abcdef');
  const warnings = [];
  const files = new GrantedFiles({ output() {}, warn: (line) => warnings.push(line) }, isGranted ? folder : undefined);
  return { files, folder, outside, warnings };
}

test('a granted file is read, sought, appended to and removed', () => {
  const { files, folder } = grant();
  const file = files.open('sub\\data', READ);
  expect([files.seek(file, -4, 'end'), text(files.read(file, 3)), files.seek(file, 0, 'current')]).toEqual([
    2,
    'cde',
    5,
  ]);
  expect([files.write(file, Buffer.from('x')), files.close(file), files.close(file)]).toEqual([EBADF, 0, EBADF]);
  files.write(files.open('sub/data', { ...READ, write: true, append: true }), Buffer.from('g'));
  files.closeAll();
  expect(readFileSync(join(folder, 'sub/data'), 'utf8')).toBe('abcdefg');
  expect([files.remove('sub/data'), files.open('sub/data', READ)]).toEqual([0, ENOENT]);
});

test('without a grant no file opens, and the user is told how to give one', () => {
  const { files, folder, warnings } = grant(false);
  expect(files.open(join(folder, 'sub/data'), READ)).toBe(EACCES);
  expect(warnings).toEqual([expect.stringContaining('--files')]);
});

test('neither "..", an absolute path nor a link leaves the folder', () => {
  const { files, folder, outside } = grant();
  symlinkSync(outside, join(folder, 'up'));
  symlinkSync(join(outside, 'secret'), join(folder, 'link'));
  symlinkSync(join(outside, 'new'), join(folder, 'dangling'));
  for (const name of ['../secret', 'sub/../../secret', '..\\secret', join(outside, 'secret'), 'up/secret', 'link']) {
    expect([name, files.open(name, READ), files.open(name, CREATE), files.status(name)]).toEqual([
      name,
      EACCES,
      EACCES,
      EACCES,
    ]);
  }
  const changes = [
    files.open('dangling', CREATE),
    files.open('up/new', CREATE),
    files.remove('up/secret'),
    files.rename('sub/data', '../new'),
  ];
  expect(changes.map(Math.sign)).toEqual([-1, -1, -1, -1]);
  expect([existsSync(join(outside, 'new')), readFileSync(join(outside, 'secret'), 'utf8')]).toEqual([false, 'secret']);
});

test("/tmp is the program's own, and is bounded", () => {
  const { files } = grant(false);
  const name = `/tmp/bfin-test-${process.pid}`;
  const file = files.open(name, CREATE);
  files.write(file, Buffer.from('kept'));
  expect([text(files.read(files.open(name, READ), 9)), existsSync(name)]).toEqual(['kept', false]);
  files.seek(file, 1 << 30, 'start');
  expect(files.write(file, Buffer.from('x'))).toBe(ENOSPC);
  expect(Array.from({ length: 100 }, () => files.open(name, READ)).at(-1)).toBe(EMFILE);
});
