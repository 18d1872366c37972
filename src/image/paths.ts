/** Source paths from debug data, which may come from another system than this one. */
import { posix } from 'node:path';

const isAbsolute = (path: string): boolean => /^([a-z]:)?[\\/]/i.test(path);

/** Joins the parts from the last absolute one on, with forward slashes and without `.` and `..`. */
export function joinPath(...parts: string[]): string {
  const joined = parts
    .slice(Math.max(parts.findLastIndex(isAbsolute), 0))
    .filter((part) => part !== '')
    .join('/')
    .replaceAll('\\', '/');
  // The two slashes of a network path are not redundant.
  return (/^\/\/[^/]/.test(joined) ? '/' : '') + posix.normalize(joined);
}

const namesOf = (path: string): string[] => joinPath(path).split('/').reverse();

function commonTail(a: readonly string[], b: readonly string[]): number {
  let count = 0;
  while (count < a.length && count < b.length && a[count].toLowerCase() === b[count].toLowerCase()) count++;
  return count;
}

/**
 * The candidates that `path` most likely means: those that share the most names with it, counted from the
 * file's own name upwards. Separators never matter, and letter case only breaks a tie.
 */
export function matchPaths(path: string, candidates: readonly string[]): string[] {
  const wanted = namesOf(path);
  const name = wanted[0].toLowerCase();
  const scored = candidates
    .filter((candidate) => candidate.toLowerCase().endsWith(name))
    .map((candidate) => {
      const names = namesOf(candidate);
      const common = commonTail(wanted, names);
      const sameCase = wanted.slice(0, common).every((each, index) => each === names[index]);
      return { candidate, score: common === 0 ? 0 : common * 2 + (sameCase ? 1 : 0) };
    });
  const best = scored.reduce((most, { score }) => Math.max(most, score), 1);
  return scored.filter(({ score }) => score === best).map(({ candidate }) => candidate);
}
