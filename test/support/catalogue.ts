import { closeSync, openSync, readSync } from 'node:fs';

/** The stamp in a catalogue's header. */
export function stampOf(path: string) {
  const [file, header] = [openSync(path, 'r'), Buffer.alloc(256)];
  readSync(file, header);
  closeSync(file);
  return JSON.parse(header.toString()).stamp;
}
