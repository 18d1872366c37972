import { posix } from 'node:path';
import { InputError } from '../../parts/input-error';
import { type Cost, totalsOf } from '../analysis/totals';
import type { Session } from '../session';
import type { Command } from './command';

const ROWS = 20;

function rowsOf({ target, image, places }: Session, grouping: string): (Cost & { name: string })[] | undefined {
  if (!target.analysis?.profiles.length) throw new InputError('There is no profile: launch with the option "profile"');
  const { functions, lines, instructions } = totalsOf(target.analysis.profiles, image);
  target.analysis.writeReports();
  if (grouping === 'lines') return lines.map((row) => ({ ...row, name: `${posix.basename(row.file)}:${row.line}` }));
  if (grouping === 'instructions') return instructions.map((row) => ({ ...row, name: places.annotate(row.address) }));
  return grouping === 'functions' ? functions : undefined;
}

export const PROFILE_COMMAND: Command = {
  name: 'profile',
  usage: 'profile [functions|lines|instructions]',
  summary: 'Where the cycles have gone so far; also writes the profile and coverage files',
  run({ session, text }) {
    const rows = rowsOf(session, text.toLowerCase() || 'functions');
    const line = (cycles: unknown, stalls: unknown, name: string): string =>
      `${`${cycles}`.padStart(12)}${`${stalls}`.padStart(12)}  ${name}`.trimEnd();
    return (
      rows &&
      [
        line('cycles', 'stalls', ''),
        ...rows.slice(0, ROWS).map(({ cycles, stalls, name }) => line(cycles, stalls, name)),
      ].join('\n')
    );
  },
};
