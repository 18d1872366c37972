/**
 * The interpreter's tables for each opcode that its first halfword tells. The build works them out from the one table of
 * encodings, since JavaScript that has not warmed up would spend on this a fifth of a short run.
 */
import { closeSync, openSync, readSync, readvSync } from 'node:fs';
import { join } from 'node:path';
import type { Core } from '../core/core';
import type { TableSizes } from '../engine/evaluate/cold-runner';
import { isToldByFirstWord } from '../engine/evaluate/shape-table';

/** The build defines it for the command alone: a catalogue is only of use to the very code that made it. */
declare const CATALOGUE_STAMP: string | undefined;

interface Header {
  readonly stamp: string;
  readonly audience: string;
  readonly sizes: TableSizes;
}

const HEADER_BYTES = 256;

/** All that the tables depend on, besides the code. */
const audienceOf = ({ engine, model, exact }: Core): string =>
  [engine.layout.control, model.variant, model.jumpCycles, model.mispredictedCycles, model.astatBits, !exact].join();

/** The core must not have run. Its memory at `scratch` is overwritten. */
export function makeCatalogue(core: Core, scratch: number, stamp: string): Buffer {
  const { cold } = core.engine;
  const seen = new Set<unknown>();
  for (let word = 0; word <= 0xffff; word++) {
    core.poke(scratch, Uint8Array.of(word, word >> 8));
    const shape = core.fetcher.shapeAt(scratch);
    if (seen.has(shape) || !isToldByFirstWord(shape)) continue;
    seen.add(shape);
    // An assumption that fails has to change the routine and its `Operation` together.
    if (shape.operation.lift().assumptions.length === 0) cold.learn(shape, word << 16, 0);
  }
  const header: Header = { stamp, audience: audienceOf(core), sizes: cold.tableSizes };
  return Buffer.concat([Buffer.from(JSON.stringify(header).padEnd(HEADER_BYTES)), ...cold.tables(header.sizes)]);
}

/** For a core that has not run. False if the file is not for it: the core then learns each opcode as it meets it. */
export function loadCatalogue(core: Core, path: string, stamp: string): boolean {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const text = Buffer.alloc(HEADER_BYTES);
    readSync(file, text);
    const header: Header = JSON.parse(text.toString());
    if (header.stamp !== stamp || header.audience !== audienceOf(core)) return false;
    const descriptor = file;
    return core.engine.cold.adopt(header.sizes, (tables) => readvSync(descriptor, tables));
  } catch {
    return false;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export function loadBuiltCatalogue(core: Core): void {
  if (typeof CATALOGUE_STAMP !== 'undefined') loadCatalogue(core, join(__dirname, 'opcodes.bin'), CATALOGUE_STAMP);
}
