/** Reads what the coverage of a run has written as an lcov tracefile. */

export interface CoveredFile {
  readonly file: string;
  /** A line's branches come in pairs: taken, and not taken. */
  readonly lines: { readonly line: number; readonly count: number; readonly branches: number[] }[];
  readonly functions: { readonly name: string; readonly line: number; readonly count: number }[];
}

function fileOf(record: string): CoveredFile {
  const rows = (key: string): string[][] =>
    Array.from(record.matchAll(new RegExp(`^${key}:(.*)$`, 'gm')), ([, text]) => text.split(','));
  const branches = new Map<string, number[]>();
  for (const [line, , , times] of rows('BRDA')) branches.set(line, [...(branches.get(line) ?? []), Number(times) || 0]);
  const calls = new Map(rows('FNDA').map(([count, ...name]) => [name.join(), Number(count)]));
  return {
    file: rows('SF')[0].join(),
    lines: rows('DA').map(([line, count]) => ({ line: +line, count: +count, branches: branches.get(line) ?? [] })),
    functions: rows('FN').map(([line, ...name]) => ({
      name: name.join(),
      line: +line,
      count: calls.get(name.join()) ?? 0,
    })),
  };
}

export const readLcov = (text: string): CoveredFile[] =>
  text
    .split(/^end_of_record\n/m)
    .filter(Boolean)
    .map(fileOf);
