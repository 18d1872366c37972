import { isAbsolute, resolve } from 'node:path';
import { boot, needsFlash } from '../chip/boot';
import type { Host } from '../chip/host/host';
import { isLinkedForSimulator } from '../chip/loader';
import { Machine } from '../chip/machine';
import type { Image } from '../image/image';
import { readImage } from '../image/read';
import { DEFAULT_MODEL, findPart, partNamed, withSdram } from '../parts/catalog';
import { statusOf } from '../parts/file-status';
import { InputError } from '../parts/input-error';
import type { Part } from '../parts/part';
import type { Analysis } from './analysis/analysis';
import { assemblerOptions, isAssemblySource } from './assembler-options';
import { loadBuiltCatalogue } from './catalogue';
import { openWorld } from './open-world';
import type { LaunchOptions } from './options';
import { checkOutputPaths } from './output-paths';
import { readInputFile } from './read-file';

export type { Host };

export interface Launched {
  readonly machine: Machine;
  readonly image: Image | undefined;
  /** Present if a profile, coverage or a check was asked for. */
  readonly analysis?: Analysis;
}

/** A machine that is `restartable` keeps a copy of its first state, with the whole program. */
type Lifetime = 'restartable' | 'one-run';

/** A path stays as the user typed it where it can, since errors repeat it. */
export const pathIn = ({ cwd }: LaunchOptions, path: string): string =>
  cwd && !isAbsolute(path) ? resolve(cwd, path) : path;

/** `text` takes the place of the file, as assembly source. */
export async function readProgram(
  options: LaunchOptions,
  host: Pick<Host, 'warn'>,
  text?: string,
): Promise<Image | undefined> {
  if (options.program === undefined) return undefined;
  const path = pathIn(options, options.program);
  if (text !== undefined || isAssemblySource(path)) {
    const { assembleOrThrow } = await import('../asm/assemble');
    const sources = [{ path, text }, ...(options.sources ?? []).map((each) => ({ path: pathIn(options, each) }))];
    return readImage(
      path,
      assembleOrThrow(sources, assemblerOptions(options), (message) => host.warn(message)),
    );
  }
  const symbolsPath = options.symbols && pathIn(options, options.symbols);
  return readImage(path, readInputFile(path), {
    warn: (message) => host.warn(message),
    loadAddress: options.loadAddress,
    symbols: symbolsPath ? { path: symbolsPath, bytes: readInputFile(symbolsPath) } : undefined,
  });
}

function choosePart({ model }: LaunchOptions, image: Image | undefined, host: Host): Part {
  if (model) return partNamed(model);
  const named = image?.model === undefined ? undefined : findPart(image.model);
  if (image?.model && !named)
    host.warn(`${image.path} is for the ${image.model}, which is not modelled; it runs on the ${DEFAULT_MODEL}`);
  return named ?? partNamed(DEFAULT_MODEL);
}

function grantedFolder(options: LaunchOptions): string | undefined {
  if (options.files === undefined) return undefined;
  const folder = pathIn(options, options.files);
  if (!statusOf(folder)?.isDirectory()) throw new InputError(`${folder}: there is no such folder to grant`);
  return resolve(folder);
}

/** Makes a machine with a program that is already read, stopped at its first instruction. */
export async function startMachine(
  options: LaunchOptions,
  image: Image | undefined,
  host: Host,
  lifetime: Lifetime = 'restartable',
): Promise<Machine> {
  const part = withSdram(choosePart(options, image, host), options.sdram);
  const files = grantedFolder(options);
  const locate = (path: string): string => pathIn(options, path);
  checkOutputPaths(options, locate);
  const world = await openWorld(options, part, host, locate, needsFlash(image, part));
  const machine = new Machine(
    {
      part,
      environment: options.environment ?? (image?.format === 'boot-stream' ? 'operating' : 'auto'),
      engine: options.engine ?? 'auto',
      timing: options.timing ?? 'fast',
      argv: [options.program ?? 'program', ...(options.args ?? [])],
      files,
      world,
      start: options.start,
      isHosted: image !== undefined && isLinkedForSimulator(image, part),
    },
    host,
  );
  loadBuiltCatalogue(machine.cores[0]);
  try {
    boot(machine, image, options.start ?? 'reset');
    if (lifetime === 'restartable') machine.markStart();
    if (options.snapshot !== undefined) {
      const { loadSnapshot } = await import('./history/snapshot-file');
      loadSnapshot(pathIn(options, options.snapshot), machine, image);
    }
  } catch (error) {
    machine.close();
    throw error;
  }
  return machine;
}

async function startAnalysis(
  options: LaunchOptions,
  machine: Machine,
  image: Image | undefined,
): Promise<Analysis | undefined> {
  const [profile, coverage] = [options.profile, options.coverage].map((path) => path && pathIn(options, path));
  if (!profile && !coverage && !options.checks?.length) return undefined;
  const { Analysis } = await import('./analysis/analysis');
  return new Analysis(machine, image, { profile, coverage }, options.checks);
}

export async function launch(options: LaunchOptions, host: Host, lifetime?: Lifetime): Promise<Launched> {
  return launchImage(options, await readProgram(options, host), host, lifetime);
}

export async function launchImage(
  options: LaunchOptions,
  image: Image | undefined,
  host: Host,
  lifetime?: Lifetime,
): Promise<Launched> {
  const machine = await startMachine(options, image, host, lifetime);
  try {
    if (options.test !== undefined && image)
      (await import('./tests/test-functions')).enterTest(machine, image, options.test);
    return { machine, image, analysis: await startAnalysis(options, machine, image) };
  } catch (error) {
    machine.close();
    throw error;
  }
}
