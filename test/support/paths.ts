import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const root = resolve(__dirname, '../..');
export const cli = join(root, 'dist/cli.js');
export const catalogue = join(root, 'dist/opcodes.bin');
export const oracle = process.env.BFIN_ORACLE ?? join(homedir(), '.cache/bfin-oracle');

function required(path: string, script: string) {
  if (!existsSync(path)) throw new Error(`${path} is missing: run scripts/${script}`);
  return path;
}

/** The path of `bfin-elf-NAME`. A missing tool fails the test. */
export const gnuTool = (name: string) => required(join(oracle, 'bin', `bfin-elf-${name}`), 'build-toolchain');

export const corpusPath = (set: string, file: string) => required(join(oracle, 'corpus', set, file), 'build-corpus');

/** A folder that lasts as long as the current test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'bfin-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
