/** Saves a machine to a file, and loads it again. Both throw InputError. */
import fs from 'node:fs';
import type { Machine } from '../../chip/machine';
import type { Image } from '../../image/image';
import { InputError } from '../../parts/input-error';
import { readInputFile } from '../read-file';
import { writeOutputFile } from '../write-file';
import { decodeSnapshot, encodeSnapshot, SIGNATURE } from './snapshot-format';
import { describeMachine, restoreMachine } from './snapshot-machine';

/** A slip of the hand must not cost a source file. */
function holdsSomethingElse(path: string): boolean {
  if (!fs.existsSync(path)) return false;
  const status = fs.statSync(path);
  if (!status.isFile()) return true;
  const start = Buffer.alloc(SIGNATURE.length);
  try {
    const descriptor = fs.openSync(path, 'r');
    fs.readSync(descriptor, start);
    fs.closeSync(descriptor);
  } catch {
    return true;
  }
  return status.size > 0 && !start.equals(SIGNATURE);
}

export function saveSnapshot(path: string, machine: Machine, image: Image | undefined): void {
  if (holdsSomethingElse(path)) throw new InputError(`${path} exists and is not a snapshot, so it is not replaced`);
  writeOutputFile(path, encodeSnapshot(describeMachine(machine, image)));
}

export function loadSnapshot(path: string, machine: Machine, image: Image | undefined): void {
  const file = readInputFile(path);
  try {
    restoreMachine(decodeSnapshot(file), machine, image);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
