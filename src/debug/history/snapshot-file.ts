/** Saves a machine to a file, and loads it again. Both throw InputError. */
import fs from 'node:fs';
import type { Machine } from '../../chip/machine';
import type { Image } from '../../image/image';
import { InputError } from '../../parts/input-error';
import { readInputFile } from '../read-file';
import { decodeSnapshot, encodeSnapshot, SIGNATURE } from './snapshot-format';
import { describeMachine, restoreMachine } from './snapshot-machine';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such folder',
  ENOTDIR: 'there is no such folder',
  EACCES: 'permission to write there is denied',
  ENOSPC: 'the disk is full',
};

/** A slip of the hand must not cost a source file. */
function checkReplaceable(path: string): void {
  const status = fs.statSync(path, { throwIfNoEntry: false });
  if (!status) return;
  if (!status.isFile()) throw new Error('it is not an ordinary file');
  const start = Buffer.alloc(SIGNATURE.length);
  const descriptor = fs.openSync(path, 'r');
  fs.readSync(descriptor, start);
  fs.closeSync(descriptor);
  if (status.size > 0 && !start.equals(SIGNATURE)) throw new Error('it exists, and is not a snapshot');
}

/** The new file takes the old one's place only once it is whole. */
function replaceFile(path: string, bytes: Uint8Array): void {
  const temporary = `${path}.${process.pid}.part`;
  const descriptor = fs.openSync(temporary, 'wx');
  try {
    try {
      fs.writeFileSync(descriptor, bytes);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(temporary, path);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

export function saveSnapshot(path: string, machine: Machine, image: Image | undefined): void {
  const bytes = encodeSnapshot(describeMachine(machine, image));
  try {
    checkReplaceable(path);
    replaceFile(fs.existsSync(path) ? fs.realpathSync(path) : path, bytes);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`${path}: the snapshot was not saved: ${CAUSES[code] ?? message}`);
  }
}

export function loadSnapshot(path: string, machine: Machine, image: Image | undefined): void {
  const file = readInputFile(path);
  try {
    restoreMachine(decodeSnapshot(file), machine, image);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
