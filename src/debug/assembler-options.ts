import { resolve } from 'node:path';
import type { AssembleOptions } from '../asm/assemble';
import type { LaunchOptions } from './options';

export const isAssemblySource = (path: string): boolean => /\.(s|sx|asm|dsp)$/i.test(path);

/** `NAME=VALUE` pairs, which the option table has already checked. */
const pairs = (settings: readonly string[] = []): [string, string][] =>
  settings.map((setting) => {
    const [name, ...value] = setting.split('=');
    return [name, value.length ? value.join('=') : '1'];
  });

export function assemblerOptions(options: LaunchOptions): AssembleOptions {
  const { model, cwd, includeDirectories = [], defines, sectionAddresses } = options;
  return {
    model,
    includeDirectories: includeDirectories.map((folder) => (cwd ? resolve(cwd, folder) : folder)),
    defines: Object.fromEntries(pairs(defines)),
    sectionAddresses: Object.fromEntries(pairs(sectionAddresses).map(([name, address]) => [name, Number(address)])),
  };
}
