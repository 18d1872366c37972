import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { buildSync } from 'esbuild';
import { root } from './paths';

/** The exports of a file, bundled as the product is. Under vitest's own loader the emulator is many times slower. */
export function bundled(path: string) {
  const [{ text }] = buildSync({
    absWorkingDir: root,
    entryPoints: [path],
    bundle: true,
    platform: 'node',
    write: false,
  }).outputFiles;
  const module = { exports: {} };
  compileFunction(text, ['module', 'require'])(module, createRequire(`${root}/`));
  return module.exports;
}
