/** The lines of a .cpuprofile, as notes beside the code. */
import { existsSync } from 'node:fs';
import * as v from 'valibot';
import type { CycleNote } from '../language/cycles';
import { isSamePath } from '../language/project';

const COST = { cycles: v.number(), stalls: v.number() };
const PROFILE = v.object({
  blackfin: v.object({
    version: v.literal(1),
    functions: v.array(v.object(COST)),
    lines: v.array(v.object({ ...COST, file: v.string(), line: v.number(), count: v.number() })),
  }),
});

/** A line with this share of all cycles is marked. */
const HOT_SHARE = 0.05;

export interface ProfileNote extends CycleNote {
  readonly isHot: boolean;
}

export const counted = (amount: number, unit: string): string =>
  `${amount.toLocaleString('en-US')} ${unit}${amount === 1 ? '' : 's'}`;

const brief = (amount: number): string =>
  amount < 100_000
    ? String(amount)
    : new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 }).format(amount);

/** How many names two paths share at their ends. */
function sharedEnding(a: string, b: string): number {
  const [first, second] = [a, b].map((path) => path.toLowerCase().split(/[\\/]/).reverse());
  const differing = first.findIndex((name, index) => name !== second[index]);
  return differing < 0 ? first.length : differing;
}

export class ProfileNotes {
  readonly cycles: number;
  private readonly lines: v.InferOutput<typeof PROFILE>['blackfin']['lines'];

  constructor(text: string) {
    const { functions, lines } = v.parse(PROFILE, JSON.parse(text)).blackfin;
    this.cycles = functions.reduce((sum, { cycles }) => sum + cycles, 0);
    this.lines = lines;
  }

  notesFor(path: string): ProfileNote[] {
    const file = this.fileFor(path);
    const lines = this.lines.filter((each) => each.file === file);
    const width = lines.reduce((most, { cycles }) => Math.max(most, brief(cycles).length), 0);
    return lines.map(({ line, cycles, stalls, count }) => {
      const share = cycles / (this.cycles || 1);
      const percent = `${(100 * share).toFixed(1)}%`;
      const stalled = stalls > 0 ? ` (${brief(stalls)} stall${stalls === 1 ? '' : 's'})` : '';
      return {
        line,
        label: `${brief(cycles).padStart(width)} ${percent.padStart(5)}${stalled}`,
        details: [`${counted(cycles, 'cycle')} in ${counted(count, 'run')}, with ${counted(stalls, 'stall')}`],
        hasStalls: stalls > 0,
        isHot: share >= HOT_SHARE,
      };
    });
  }

  /** A program that was built elsewhere names files that are not here. The one whose path ends most alike is meant. */
  private fileFor(path: string): string | undefined {
    const files = [...new Set(this.lines.map(({ file }) => file))];
    const [moved] = files
      .filter((file) => sharedEnding(file, path) > 0 && !existsSync(file))
      .sort((a, b) => sharedEnding(b, path) - sharedEnding(a, path));
    return files.find((file) => isSamePath(file, path)) ?? moved;
  }
}
