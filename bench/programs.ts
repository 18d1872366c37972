/** Builds the benchmark programs with bfin-elf-gcc, outside the repository. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const oracle = process.env.BFIN_ORACLE ?? join(homedir(), '.cache/bfin-oracle');
export const folder = join(oracle, 'bench');

export function gnuTool(name: string): string {
  const path = join(oracle, 'bin', `bfin-elf-${name}`);
  if (!existsSync(path)) throw new Error(`${path} is missing: run scripts/build-toolchain`);
  return path;
}

function compile(name: string, ...args: string[]): string {
  mkdirSync(folder, { recursive: true });
  const elf = join(folder, `${name}.elf`);
  execFileSync(gnuTool('gcc'), ['-mcpu=bf537', '-O2', '-g', '-w', '-o', elf, ...args], { cwd: __dirname });
  return elf;
}

/** The words that both simulators take to run a program for so many rounds. */
export type Program = (rounds: number) => string[];

export function hosted(source: string): Program {
  const elf = compile(source.replace(/^.*\/|\.c$/g, ''), source, '-msim', '-lm');
  return (rounds) => [elf, `${rounds}`];
}

export const interrupts: Program = (rounds) => [
  ...['--environment', 'operating', '--model', 'bf537'],
  compile('interrupts', 'more/interrupts.c', `-DROUNDS=${rounds}`, '-nostdlib', '-msim'),
];

export function oneLine(): string {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'one-line.c'), 'int main(void) { return 0; }\n');
  return compile('one-line', join(folder, 'one-line.c'), '-msim');
}

/** About 2 MB of compiled C, no two functions alike, each called once a round. It takes minutes, so it is kept. */
export function coldCode(): Program {
  const elf = join(folder, 'cold.elf');
  if (!existsSync(elf)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'cold.c'), coldSource());
    compile('cold', join(folder, 'cold.c'), `-I${__dirname}`, '-msim', '-O1', '-g0');
  }
  return (rounds) => [elf, `${rounds}`];
}

function coldSource(): string {
  let seed = 1;
  const below = (limit: number): number => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return (seed >>> 8) % limit;
  };
  const variable = (): string => 'abcd'[below(4)];
  const field = (): string => `s[${below(64)}]`;
  const statements = [
    () => `${variable()} += ${field()};`,
    () => `${field()} = ${variable()} ^ ${variable()};`,
    () => `${variable()} ^= ${variable()} >> ${1 + below(15)};`,
    () => `${variable()} -= ${variable()} + ${below(300)};`,
    () => `if (${variable()} & ${1 << below(8)}) ${field()} += ${variable()};`,
    () => `${variable()} = ${variable()} * ${field()} + 1;`,
    () => `${field()} |= ${variable()} << ${below(8)};`,
  ];
  const names = Array.from({ length: 3400 }, (_, index) => `f${index}`);
  const body = (): string => Array.from({ length: 110 }, () => statements[below(statements.length)]()).join(' ');
  const start = 'uint32_t b = s[0], c = s[1], d = s[2];';
  return `#include "bench.h"
${names.map((name) => `uint32_t ${name}(volatile uint32_t *s, uint32_t a) { ${start} ${body()} return a + b + c + d; }`).join('\n')}
static uint32_t (*const all[])(volatile uint32_t *, uint32_t) = {${names}};
int main(int argc, char **argv) {
  static uint32_t state[64];
  uint32_t sum = 0;
  for (int n = rounds(argc, argv); n--;)
    for (int i = 0; i < ${names.length}; i++) state[i & 63] = next_random(), sum = mix(sum, all[i](state, sum));
  printf("%08lx\\n", sum);
}
`;
}
