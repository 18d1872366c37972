import { resolve } from 'node:path';
import { assemble, formatDiagnostic } from '../asm/assemble';
import { assemblerOptions } from '../debug/assembler-options';
import { writeOutputFile } from '../debug/write-file';
import { InputError } from '../parts/input-error';
import { parseLaunch } from './arguments';
import { tell } from './terminal';

export async function main(args: readonly string[]): Promise<number> {
  const { options, values, positionals } = parseLaunch(args, { output: { type: 'string', short: 'o' } }, false);
  const paths = [...positionals, ...(options.sources ?? [])];
  const { output } = values;
  if (paths.length === 0 || typeof output !== 'string') throw new InputError('asm needs a SOURCE and -o OUT.elf');
  if (paths.some((path) => resolve(path) === resolve(output))) {
    throw new InputError(`${output} is a source, so it cannot be the output`);
  }
  const { elf, diagnostics, failed } = assemble(
    paths.map((path) => ({ path })),
    assemblerOptions(options),
  );
  for (const diagnostic of diagnostics) tell(formatDiagnostic(diagnostic));
  if (failed) return 1;
  writeOutputFile(output, elf);
  return 0;
}
