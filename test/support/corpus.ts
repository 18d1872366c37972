import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { parseLaunch } from '../../src/cli/arguments';
import { pagesOf } from '../../src/core/memory/page-store';
import { REGISTER_NAMES } from '../../src/core/registers';
import { launch } from '../../src/debug/launch';
import { corpusPath } from './paths';

export interface Case {
  name: string;
  source: string;
  options: string[];
  args: string[];
  gnu: { status: number | string; stdout: string };
}

export const casesOf = (set: string): Case[] => JSON.parse(readFileSync(corpusPath(set, 'manifest.json'), 'utf8'));

/** The words after `bfin-debug run`, in the set's folder: some programs print addresses that follow from argv[0]. */
export const commandOf = ({ name, options, args }: Case, ...flags: string[]) => [
  ...options,
  ...flags,
  `${name}.elf`,
  ...args,
];

/** Runs a case in this process, and returns its result with all that it leaves behind. */
export async function runCase(set: string, each: Case, ...flags: string[]) {
  const { options } = parseLaunch(commandOf(each, ...flags), {});
  let stdout = '';
  const output = (stream: string, bytes: Uint8Array) => {
    if (stream === 'stdout') stdout += Buffer.from(bytes).toString('latin1');
  };
  const { machine } = await launch({ ...options, cwd: corpusPath(set, '.') }, { output, warn() {} });
  const halt = machine.run(2e11);
  const memory = createHash('sha1');
  for (const [offset, bytes] of [...pagesOf(machine.save().memory)].sort(([a], [b]) => a - b))
    memory.update(`${offset}`).update(bytes);
  machine.close();
  return {
    result: { status: halt?.kind === 'exit' ? halt.status : (halt?.kind ?? 'runs on'), stdout },
    state: {
      clock: machine.clock,
      registers: REGISTER_NAMES.map((name) => machine.cores[0].readRegister(name)),
      jumps: machine.cores[0].lastJumps(),
      memory: memory.digest('hex'),
    },
  };
}

/** The arguments of bfin-elf-gcc that build a source of the torture set at another level than the corpus has. */
export const tortureBuild = (source: string, level: string, output: string) => [
  ...'-g -w -msim -mcpu=bf533-any'.split(' '),
  ...[level, corpusPath('torture', source), '-lm', '-o', output],
];
