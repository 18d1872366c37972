/** Which launch a file belongs to, for the commands that run it without being given a configuration. */
import { basename, resolve } from 'node:path';
import type { LaunchOptions } from '../src/debug/options';
import { isSamePath, optionsOf } from './language/project';
import { BLACKFIN } from './names';

/** A configuration whose options have been checked, with whole paths for `program` and `cwd`. */
export type Launch = LaunchOptions & {
  readonly type: string;
  readonly request: 'launch';
  readonly name: string;
  readonly program: string;
  readonly cwd: string;
  readonly sourceFileMap?: Readonly<Record<string, string>>;
};

/** Those among the entries of a launch.json that start a Blackfin program. `file` is what `${file}` stands for. */
export function launchesIn(configurations: unknown, file: string, folder: string): Launch[] {
  return (Array.isArray(configurations) ? configurations : []).flatMap((each) => {
    const options = each?.type === BLACKFIN && each.request === 'launch' ? optionsOf(each, file, folder) : undefined;
    return options?.program ? { ...each, ...options, program: resolve(options.cwd ?? folder, options.program) } : [];
  });
}

/** The one that lists the file; of several, one that links it with others. */
export function launchListing(launches: readonly Launch[], file: string): Launch | undefined {
  const owners = launches.filter(({ program, sources = [], cwd }) =>
    [program, ...sources].some((path) => isSamePath(resolve(cwd, path), file)),
  );
  return owners.find(({ sources }) => sources?.length) ?? owners[0];
}

/** The file as a program of its own, assembled as the first launch would. */
export function launchAlone(launches: readonly Launch[], program: string, folder: string): Launch {
  const { model, includeDirectories, defines, cwd = folder } = launches[0] ?? {};
  return {
    type: BLACKFIN,
    request: 'launch',
    name: basename(program),
    program,
    cwd,
    model,
    includeDirectories,
    defines,
  };
}
