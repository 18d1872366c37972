/** How to assemble a file as it is edited: as launch.json would, so that the errors are those of F5. */
import { dirname, resolve } from 'node:path';
import type { AssembleOptions, Source } from '../../src/asm/assemble';
import { assemblerOptions, isAssemblySource } from '../../src/debug/assembler-options';
import { type LaunchOptions, optionsFromAttributes } from '../../src/debug/options';
import { InputError } from '../../src/parts/input-error';
import type { Question } from './question';

export interface Project {
  readonly sources: readonly Source[];
  readonly options: AssembleOptions;
}

export const isSamePath = (a: string, b: string): boolean =>
  process.platform === 'win32' ? resolve(a).toLowerCase() === resolve(b).toLowerCase() : resolve(a) === resolve(b);

/** Undefined for a configuration that is wrong, which its launch reports. */
export function optionsOf(configuration: object, file: string, workspaceFolder: string): LaunchOptions | undefined {
  const variables = new Map(Object.entries({ file, fileDirname: dirname(file), workspaceFolder }));
  const attributes = JSON.parse(JSON.stringify(configuration), (_key, value) =>
    typeof value === 'string' ? value.replace(/\$\{(\w+)\}/g, (whole, name) => variables.get(name) ?? whole) : value,
  );
  try {
    const options = optionsFromAttributes(attributes);
    return { ...options, cwd: resolve(workspaceFolder, options.cwd ?? '.') };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

const sourcesOf = ({ program, sources = [], cwd = '.' }: LaunchOptions): string[] =>
  program && isAssemblySource(program) ? [...new Set([program, ...sources].map((path) => resolve(cwd, path)))] : [];

/** The program that lists the file. Failing that the file alone, as a part of a program, with the first one's options. */
export function projectOf({
  path,
  text,
  unsaved = [],
  configurations = [],
  folder = dirname(path),
}: Question): Project {
  const launches = configurations.flatMap((configuration) => optionsOf(configuration, path, folder) ?? []);
  const owners = launches.filter((launch) => sourcesOf(launch).some((source) => isSamePath(source, path)));
  const whole = owners.find((launch) => sourcesOf(launch).length > 1);
  return {
    sources: (whole ? sourcesOf(whole) : [path]).map((each) =>
      isSamePath(each, path) ? { path, text } : { path: each },
    ),
    options: { ...assemblerOptions(whole ?? owners[0] ?? launches[0] ?? {}), unsaved, partial: !whole },
  };
}
