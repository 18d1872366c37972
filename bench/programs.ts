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

/** For the bare chip, which has no arguments: the rounds are compiled in. */
export const bare =
  (name: string, ...flags: string[]): Program =>
  (rounds) => [
    ...['--environment', 'operating', '--model', 'bf537'],
    compile(name, `more/${name}.c`, `-DROUNDS=${rounds}`, ...flags, '-nostdlib', '-msim'),
  ];

export function oneLine(): string {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'one-line.c'), 'int main(void) { return 0; }\n');
  return compile('one-line', join(folder, 'one-line.c'), '-msim');
}

/** 2 MB of code in the style of a compiler's, with no loop and no two functions alike. A round calls each once. */
export function coldCode(): Program {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'cold.s'), coldFunctions());
  const elf = compile('cold', 'more/cold.c', join(folder, 'cold.s'), '-msim');
  return (rounds) => [elf, `${rounds}`];
}

function coldFunctions(): string {
  let seed = 1;
  const below = (limit: number): number => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return (seed >>> 8) % limit;
  };
  const r = (): string => `R${below(4)}`;
  const field = (): string => `[P0 + ${4 * below(64)}]`;
  const statements = [
    () => `${r()} = ${field()}; ${r()} = ${r()} + ${r()};`,
    () => `${r()} = ${r()} ^ ${r()}; ${field()} = ${r()};`,
    () => `R3 = ${r()}; R3 >>= ${1 + below(15)}; ${r()} = ${r()} ^ R3;`,
    () => `R3 = ${below(1000)} (X); ${r()} = ${r()} - R3;`,
    () => `CC = BITTST (${r()}, ${below(8)}); IF CC JUMP 1f; ${r()} += ${below(60)}; 1:`,
    () => `R3 = ${field()}; ${r()} *= R3; ${r()} += 1;`,
    () => `CC = ${r()} < ${r()}; IF !CC ${r()} = ${r()};`,
  ];
  const names = Array.from({ length: 3000 }, (_, index) => `f${index}`);
  const body = (): string => Array.from({ length: 117 }, () => statements[below(statements.length)]()).join('\n');
  const functions = names.map(
    (name) => `${name}: LINK 0; P0 = R0; R2 = R1; R3 = R1; R0 = R1;\n${body()}\nUNLINK; RTS;`,
  );
  return ['.text', ...functions, '.data', '.align 4', '.global _functions', `_functions: .long ${names}, 0`, ''].join(
    '\n',
  );
}
