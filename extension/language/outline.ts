/** The names that a file defines, with the labels of a function inside it. */
import type { Definition, Location } from '../../src/asm/assemble';
import type { Analysis } from './analysis';

export interface OutlineEntry {
  readonly name: string;
  readonly kind: Definition['kind'];
  readonly location: Location;
  readonly lastLine: number;
  readonly children: readonly OutlineEntry[];
}

const isListed = ({ name }: Definition): boolean => !/^\d|\.end$/i.test(name);

function holds({ value, size }: Definition, inner: Definition): boolean {
  if (value === undefined || size === undefined || inner.value === undefined) return false;
  return inner.kind === 'label' && inner.value >= value && inner.value < value + size;
}

export function outlineOf(analysis: Analysis): OutlineEntry[] {
  const own = analysis.definitions
    .filter((definition) => isListed(definition) && analysis.isHere(definition.location))
    .sort((a, b) => a.location.line - b.location.line || a.location.column - b.location.column);
  const entryAt = (index: number, end: number, children: OutlineEntry[]): OutlineEntry => {
    const { name, kind, location } = own[index];
    const nextLine = own[end]?.location.line ?? analysis.lines.length + 1;
    const isOneLine = kind === 'define' || kind === 'constant';
    return { name, kind, location, children, lastLine: Math.max(isOneLine ? 0 : nextLine - 1, location.line) };
  };
  const entries: OutlineEntry[] = [];
  for (let index = 0; index < own.length; ) {
    const children: OutlineEntry[] = [];
    let end = index + 1;
    for (; end < own.length && own[index].kind === 'function' && holds(own[index], own[end]); end++) {
      children.push(entryAt(end, end + 1, []));
    }
    entries.push(entryAt(index, end, children));
    index = end;
  }
  return entries;
}
