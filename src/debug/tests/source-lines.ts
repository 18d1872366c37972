import { sourceFromBytes } from '../../asm/source-file';
import { readInputFile } from '../read-file';

/** In whatever encoding it was saved. */
export const readSourceLines = (path: string): readonly string[] =>
  sourceFromBytes(path, readInputFile(path))?.lines ?? [];
