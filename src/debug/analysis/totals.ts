/** A profile's totals by function, by line and by instruction, largest first. */
import type { DebugData } from '../../image/image';
import type { Profile, Site } from './profile';

export interface Cost {
  cycles: number;
  stalls: number;
}

export interface Totals {
  /** With the time outside instructions, so these add up to the clock of each core. */
  readonly functions: (Cost & { readonly name: string })[];
  /** `count` is that of the line's most frequent instruction. */
  readonly lines: (Cost & { readonly file: string; readonly line: number; count: number })[];
  readonly instructions: (Cost & { readonly address: number; count: number })[];
}

function group<Row extends Cost>(
  sites: readonly Site[],
  rowOf: (site: Site) => [key: unknown, row: Row] | undefined,
  count?: (row: Row, site: Site) => void,
): Row[] {
  const rows = new Map<unknown, Row>();
  for (const site of sites) {
    const found = rowOf(site);
    if (!found) continue;
    const row = rows.get(found[0]) ?? found[1];
    rows.set(found[0], row);
    row.cycles += site.cycles;
    row.stalls += site.stalls;
    count?.(row, site);
  }
  return [...rows.values()];
}

const largestFirst = <Row extends Cost>(rows: Row[]): Row[] => rows.sort((a, b) => b.cycles - a.cycles);

export function totalsOf(profiles: readonly Profile[], program: DebugData | undefined): Totals {
  for (const profile of profiles) profile.settle();
  const sites = profiles.flatMap((profile) => [...profile.sites.values()]);
  const none = { cycles: 0, stalls: 0 };
  const between = Object.keys(profiles[0]?.between ?? {})
    .map((name) => ({
      name,
      stalls: 0,
      cycles: profiles.reduce((sum, { between }) => sum + Reflect.get(between, name), 0),
    }))
    .filter(({ cycles }) => cycles > 0);
  const functions = group(sites, ({ routine }) => [routine, { name: routine, ...none }]);
  const lines = group<Totals['lines'][number]>(
    sites,
    ({ address }) => {
      const found = program?.lines.at(address);
      return found && [`${found.file}:${found.line}`, { file: found.file, line: found.line, count: 0, ...none }];
    },
    (row, { count }) => {
      row.count = Math.max(row.count, count);
    },
  );
  const instructions = group(
    sites,
    ({ address }) => [address, { address, count: 0, ...none }],
    (row, { count }) => {
      row.count += count;
    },
  );
  return {
    functions: largestFirst([...functions, ...between]),
    lines: largestFirst(lines),
    instructions: largestFirst(instructions),
  };
}
