import { resolve } from 'node:path';
import { assembleProgram, formatDiagnostic } from '../asm/assemble';
import { assemblerOptions } from '../debug/assembler-options';
import { writeOutputFile } from '../debug/write-file';
import { InputError } from '../parts/input-error';
import { parseLaunch } from './arguments';
import { tell } from './terminal';
import { tuneV8 } from './v8-flags';

/** This process is short, so the optimiser must not take long, and it keeps much of what it allocates. */
const ONE_PASS_FLAGS = [
  '--max-inlined-bytecode-size=100',
  '--max-inlined-bytecode-size-cumulative=200',
  '--semi-space-growth-factor=16',
  '--heap-growing-percent=400',
  '--no-parallel-scavenge',
];

export async function main(args: readonly string[]): Promise<number> {
  const { options, values, positionals } = parseLaunch(args, { output: { type: 'string', short: 'o' } }, false);
  const paths = [...positionals, ...(options.sources ?? [])];
  const { output } = values;
  if (paths.length === 0 || typeof output !== 'string') throw new InputError('asm needs a SOURCE and -o OUT.elf');
  if (paths.some((path) => resolve(path) === resolve(output))) {
    throw new InputError(`${output} is a source, so it cannot be the output`);
  }
  tuneV8([11, 12], ONE_PASS_FLAGS);
  const { elf, diagnostics, failed } = assembleProgram(
    paths.map((path) => ({ path })),
    assemblerOptions(options),
  );
  for (const diagnostic of diagnostics) tell(formatDiagnostic(diagnostic));
  if (failed) return 1;
  writeOutputFile(output, elf);
  return 0;
}
