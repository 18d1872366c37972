/**
 * `npm run bench [-- --seconds N] [--runs N] [NAME...]`: speed beside the GNU simulator, at rounds that take it N seconds
 * (30), as whole processes, median of three. NAME picks rows. A wrong checksum ends the run.
 */
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cli, gnu, inTurns, median, megahertz, ours, peakMegabytes, type Run, time } from './measure';
import { bare, coldCode, hosted, oneLine, type Program } from './programs';

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '30' }, runs: { type: 'string', default: '3' } },
  allowPositionals: true,
});
const [SECONDS, RUNS] = [Number(values.seconds), Number(values.runs)];
const MAIN = ['fir', 'video', 'control', 'library'];
const EXACT = ['--timing', 'exact'];
const ATTACHED_ROUNDS = 4000;
const COLD_ROUNDS = 5;
const COOL_ROUNDS = 20;

const isWanted = (name: string): boolean => positionals.length === 0 || positionals.includes(name);
const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
const times = (ratio: number): string => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
const geometricMean = (ratios: number[]): number =>
  ratios.reduce((product, ratio) => product * ratio, 1) ** (1 / ratios.length);
const script = (path: string, ...args: string[]): Run =>
  time(process.execPath, ['--import', 'tsx', join(__dirname, path), ...args]);

/** The last trial is long, since the reference's speed wanders from one second to the next. */
function roundsFor(program: Program): number {
  for (let rounds = 2; ; ) {
    const { seconds } = gnu(program(rounds));
    if (seconds > SECONDS / 4) return Math.round((rounds * SECONDS) / seconds);
    rounds = Math.ceil(rounds * Math.min(10, SECONDS / 3 / seconds));
  }
}

/** Returns how many times as fast we are, with each set of flags. */
function compare(name: string, args: string[], variants: string[][], turns = RUNS): number[] {
  const [reference, ...runs] = inTurns(
    turns,
    () => gnu(args),
    ...variants.map((flags) => () => ours([...flags, ...args])),
  );
  return runs.map((run, index) => {
    if (run.stdout !== reference.stdout)
      throw new Error(`${name}: the checksum is ${run.stdout}, and should be ${reference.stdout}`);
    const seconds = [reference, run].map((each) => `${each.seconds.toFixed(2)} s`);
    row(
      [name, ...variants[index]].join(' '),
      ...seconds,
      times(reference.seconds / run.seconds),
      megahertz(run).toFixed(0),
    );
    return reference.seconds / run.seconds;
  });
}

function speeds(): void {
  row('Program', 'bfin-elf-run', 'bfin-debug', 'Ratio', 'Emulated MHz');
  row('---', '---', '---', '---', '---');
  const ratios = MAIN.filter(isWanted).map((name) => {
    const program = hosted(`${name}.c`);
    return compare(name, program(roundsFor(program)), [[], EXACT]);
  });
  for (const [index, title] of ['Geometric mean', 'The same, exact timing'].entries()) {
    if (ratios.length > 1) row(title, '', '', times(geometricMean(ratios.map((each) => each[index]))), '');
  }
  const more: Record<string, [make: () => Program, ...flags: string[]]> = {
    fft: [() => hosted('more/fft.c')],
    interrupts: [() => bare('interrupts')],
    'write-back': [() => bare('cached'), ...EXACT],
    'write-through': [() => bare('cached', '-DTHROUGH'), ...EXACT],
  };
  for (const [name, [make, ...flags]] of Object.entries(more)) {
    const program = isWanted(name) ? make() : undefined;
    if (program) compare(name, program(roundsFor(program)), [flags]);
  }
  if (!isWanted('cold')) return;
  const cold = coldCode();
  // These runs are so short that one slow moment would decide a median of three.
  for (const rounds of [COLD_ROUNDS, COOL_ROUNDS])
    compare(`2 MB of code, ${rounds} times`, cold(rounds), [[]], 5 * RUNS);
}

function attached(): void {
  const args = hosted('control.c')(ATTACHED_ROUNDS);
  const running = (run: Run): Run => ({ ...run, seconds: Number(/in ([\d.]+) s/.exec(run.stderr)?.[1]) });
  const neighbours = ['quiet', 'hot'];
  // The difference that is looked for is smaller than the noise of three runs.
  const [free, ...debugged] = inTurns(
    3 * RUNS,
    () => running(ours(args)),
    ...neighbours.map((data) => () => running(script('attached.ts', data, ...args))),
  );
  for (const [index, { stdout, seconds }] of debugged.entries()) {
    if (stdout !== free.stdout) throw new Error('the debugger changed the checksum');
    row(
      `Attached, with 50 breakpoints, and 4 watchpoints beside ${neighbours[index]} data`,
      `${((100 * free.seconds) / seconds).toFixed(0)} % of free speed (${seconds.toFixed(2)} s)`,
    );
  }
}

function start(): void {
  const program = oneLine();
  const node =
    (...args: string[]) =>
    (): Run =>
      time(process.execPath, args);
  const [bare, run] = inTurns(21, node('-e', '0'), node(cli, 'run', program));
  row(
    'Start to exit, one line of C',
    `${(1000 * run.seconds).toFixed(0)} ms, ${times(run.seconds / bare.seconds)} node -e 0`,
  );
}

function memory(): void {
  const program = hosted('library.c');
  const [short, long] = [500, 5000].map((rounds) =>
    median(Array.from({ length: RUNS }, () => peakMegabytes(program(rounds)))),
  );
  row('Peak memory: library; ten times as long', `${short.toFixed(0)} MB; ${long.toFixed(0)} MB`);
  row('Peak memory: 2 MB of code', `${peakMegabytes(coldCode()(COLD_ROUNDS)).toFixed(0)} MB`);
}

function example(title: string, measure: string): () => void {
  return () => row(title, script(`measures/${measure}.ts`).stdout.trim().replaceAll('\n', '; '));
}

// With it, every Node process first reads a file of certificates, which takes longer than Node's own start.
delete process.env.NODE_EXTRA_CA_CERTS;

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}\n`);
speeds();
console.log();
row('Measure', 'Result');
row('---', '---');
const others = {
  attached,
  start,
  memory,
  audio: example('Audio example', 'audio'),
  'two-cores': example('Two-core example', 'two-cores'),
};
for (const [name, measure] of Object.entries(others)) if (isWanted(name)) measure();
