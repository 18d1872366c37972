/** What an editor sends to the language service. It is plain data, since it crosses to a worker thread. */
import type { Source } from '../../src/asm/assemble';

export interface Question {
  readonly path: string;
  readonly text: string;
  /** Other files that the editor has changed and not saved. */
  readonly unsaved?: readonly Source[];
  /** The Blackfin configurations of launch.json. */
  readonly configurations?: readonly Readonly<Record<string, unknown>>[];
  /** The workspace folder of the file. */
  readonly folder?: string;
}

/** Both count from 1, as in the assembler's locations. */
export interface Position {
  readonly line: number;
  readonly column: number;
}
