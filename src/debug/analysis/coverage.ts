/** Line, branch and function coverage, as an lcov tracefile. */
import { existsSync } from 'node:fs';
import type { Image } from '../../image/image';
import type { Line } from '../../image/lines';
import { decodeBytes } from '../../isa/decode';
import { traitsOf } from '../../isa/traits';
import type { Profile } from './profile';

interface Runs {
  count: number;
  taken: number;
}

/** What one line was seen to do. Its branches are in the order of their addresses. */
interface LineRuns {
  count: number;
  branches: Runs[];
}

interface FileRuns {
  readonly lines: Map<number, LineRuns>;
  readonly functions: Map<string, { line: number; count: number }>;
}

function* instructionsIn({ segments }: Image, { start, end }: Line): Generator<[address: number, isBranch: boolean]> {
  const segment = segments.find(({ address, data }) => start >= address && start < address + data.length);
  for (let address = start; segment && address < end; ) {
    const instruction = decodeBytes(segment.data, address - segment.address);
    if (!instruction) return;
    yield [address, traitsOf(instruction).kind === 'branch'];
    address += instruction.length;
  }
}

/** Adds up any number of runs, also of different programs that share sources. */
export class Coverage {
  private readonly files = new Map<string, FileRuns>();

  add(image: Image, profiles: readonly Profile[]): void {
    const runsAt = (address: number): Runs => {
      const sites = profiles.flatMap(({ sites }) => sites.get(address | 0) ?? []);
      return {
        count: sites.reduce((sum, { count }) => sum + count, 0),
        taken: sites.reduce((sum, { taken }) => sum + taken, 0),
      };
    };
    const lines = new Map<LineRuns, LineRuns>();
    for (const { start, end } of image.segments
      .filter(({ executable }) => executable)
      .map(({ address, size }) => ({ start: address, end: address + size }))) {
      for (let address = start; address < end; ) {
        const stretch = image.lines.at(address);
        if (stretch) this.addStretch(image, stretch, runsAt, lines);
        address = Math.max(stretch?.end ?? 0, address + 2);
      }
    }
    for (const [total, { count, branches }] of lines) {
      total.count += count;
      total.branches = branches.map((runs, index) => ({
        count: runs.count + (total.branches[index]?.count ?? 0),
        taken: runs.taken + (total.branches[index]?.taken ?? 0),
      }));
    }
  }

  /** Sources that are not on this computer, such as the C library's, are left out unless no source is. */
  toLcov(): string {
    const all = [...this.files].sort(([a], [b]) => a.localeCompare(b));
    const present = all.filter(([file]) => existsSync(file));
    return (present.length > 0 ? present : all).map(([file, runs]) => recordOf(file, runs)).join('');
  }

  /** `lines` holds this program's runs, by the total that they are to be added to. */
  private addStretch(
    image: Image,
    stretch: Line,
    runsAt: (address: number) => Runs,
    lines: Map<LineRuns, LineRuns>,
  ): void {
    const file: FileRuns = this.files.get(stretch.file) ?? { lines: new Map(), functions: new Map() };
    this.files.set(stretch.file, file);
    const total = file.lines.get(stretch.line) ?? { count: 0, branches: [] };
    file.lines.set(stretch.line, total);
    const line = lines.get(total) ?? { count: 0, branches: [] };
    lines.set(total, line);
    for (const [address, isBranch] of instructionsIn(image, stretch)) {
      line.count = Math.max(line.count, runsAt(address).count);
      if (isBranch) line.branches.push(runsAt(address));
    }
    const routine = image.symbols.routineAt(stretch.start);
    if (routine?.start !== stretch.start || routine.symbol.kind !== 'function') return;
    const { name } = routine.symbol;
    file.functions.set(name, {
      line: stretch.line,
      count: runsAt(stretch.start).count + (file.functions.get(name)?.count ?? 0),
    });
  }
}

function recordOf(file: string, { lines, functions }: FileRuns): string {
  // The format has no escapes, so a name from the program must not start a line of its own.
  const plain = (text: string): string => text.replace(/[\r\n]/g, ' ');
  const sorted = [...lines].sort(([a], [b]) => a - b);
  const branches = sorted.flatMap(([line, { branches }]) =>
    branches.flatMap(({ count, taken }, block) =>
      [taken, count - taken].map((times, way) => ({
        times,
        text: `BRDA:${line},${block},${way},${count === 0 ? '-' : times}`,
      })),
    ),
  );
  const summary = (prefix: string, counts: number[]): string[] => [
    `${prefix}F:${counts.length}`,
    `${prefix}H:${counts.filter((count) => count > 0).length}`,
  ];
  return [
    'TN:',
    `SF:${plain(file)}`,
    ...Array.from(functions, ([name, { line }]) => `FN:${line},${plain(name)}`),
    ...Array.from(functions, ([name, { count }]) => `FNDA:${count},${plain(name)}`),
    ...summary(
      'FN',
      Array.from(functions.values(), ({ count }) => count),
    ),
    ...branches.map(({ text }) => text),
    ...summary(
      'BR',
      branches.map(({ times }) => times),
    ),
    ...sorted.map(([line, { count }]) => `DA:${line},${count}`),
    ...summary(
      'L',
      sorted.map(([, { count }]) => count),
    ),
    'end_of_record\n',
  ].join('\n');
}
