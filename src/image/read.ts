import { readElf } from './elf';
import type { Image, Warn } from './image';

export interface ReadOptions {
  readonly warn?: Warn;
}

export function readImage(path: string, bytes: Uint8Array, { warn }: ReadOptions = {}): Image {
  return readElf(path, bytes, warn);
}
