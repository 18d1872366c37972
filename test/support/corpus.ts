import { readFileSync } from 'node:fs';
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

/** The arguments of bfin-elf-gcc that build a source of the torture set at another level than the corpus has. */
export const tortureBuild = (source: string, level: string, output: string) => [
  ...'-g -w -msim -mcpu=bf533-any'.split(' '),
  ...[level, corpusPath('torture', source), '-lm', '-o', output],
];
