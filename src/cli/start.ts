#!/usr/bin/env node
/** Runs the bundled command with V8's code cache, since parsing and compiling would take longer than a short program. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { isAssemblySource } from '../debug/assembler-options';

/** A program that is already built has a smaller bundle, without the other commands and with no cache for the assembler. */
const name = process.argv[2] === 'run' && !process.argv.some(isAssemblySource) ? 'run' : 'command';

/** The bundle ends with a digest of itself, and the cache starts with it: V8 itself compares only their lengths. */
const DIGEST_LENGTH = 64;

function readCache(digest: string): Buffer | undefined {
  try {
    const cache = readFileSync(join(__dirname, `${name}.cache`));
    return cache.toString('latin1', 0, DIGEST_LENGTH) === digest ? cache.subarray(DIGEST_LENGTH) : undefined;
  } catch {
    return undefined;
  }
}

const filename = join(__dirname, `${name}.js`);
const source = readFileSync(filename, 'latin1');

/** The build makes the cache from this, after a run. V8 ignores a cache that another version made. */
export const script = new Script(source, { filename, cachedData: readCache(source.slice(-DIGEST_LENGTH)) });
script.runInThisContext()(require, __filename, __dirname);
