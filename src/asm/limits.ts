import { Problem } from '../isa/assemble/problem';

/** What one run of the assembler may use. docs/assembler.md lists the same figures. */
export const LIMITS = {
  fileBytes: 32 << 20,
  lineLength: 1 << 20,
  includeDepth: 64,
  macroDepth: 256,
  /** Lines read from includes and statements made by macros and repeats, together. */
  lines: 2_000_000,
  /** Characters in those. */
  characters: 64 << 20,
  /** Tokens that the `#define`s of one line may produce. */
  lineTokens: 200_000,
  symbolDepth: 24,
  programBytes: 128 << 20,
  errors: 200,
} as const;

/** Ends the whole run, where a Problem only ends its statement. */
export class LimitReached extends Problem {}

export const count = (value: number): string => value.toLocaleString('en-US');

export const mebibytes = (bytes: number): string => `${bytes / 2 ** 20} MiB`;

/** Counts the text that includes and macros produce, so that a runaway ends soon. */
export class Budget {
  private lines = 0;
  private characters = 0;

  spend(lines: number, characters: number): void {
    this.lines += lines;
    this.characters += characters;
    if (this.lines > LIMITS.lines) {
      throw new LimitReached(`includes, macros and repeats make more than the limit of ${count(LIMITS.lines)} lines`);
    }
    if (this.characters > LIMITS.characters) {
      throw new LimitReached(
        `includes, macros and repeats make more than the limit of ${mebibytes(LIMITS.characters)}`,
      );
    }
  }
}
