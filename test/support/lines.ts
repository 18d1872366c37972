import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './paths';

/** The number of the first line of a project's file that holds the text. */
export function lineWith(path: string, text: string) {
  const index = readFileSync(join(root, path), 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(text));
  if (index < 0) throw new Error(`${path} has no line with ${text}`);
  return index + 1;
}
