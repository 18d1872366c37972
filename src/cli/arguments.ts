import { type ParseArgsConfig, parseArgs } from 'node:util';
import { flagOf, type LaunchOptions, OPTIONS, type Option, optionsFromAttributes } from '../debug/options';
import { InputError } from '../parts/input-error';
import { HelpWanted } from './help-wanted';

type Flags = NonNullable<ParseArgsConfig['options']>;

interface Arguments {
  readonly values: Readonly<Record<string, string | boolean | (string | boolean)[] | undefined>>;
  readonly positionals: readonly string[];
}

/** With `endsAtFirstWord`, all from the first positional on is passed through, as a program's own arguments are. */
function parseArguments(args: readonly string[], options: Flags, endsAtFirstWord = false): Arguments {
  // Node takes 2 ms to load its parser and warm it up.
  if (endsAtFirstWord && !args[0]?.startsWith('-')) return { values: {}, positionals: args };
  const { tokens } = parseArgs({ args: [...args], options, strict: false, tokens: true });
  const end = (endsAtFirstWord ? tokens.find(({ kind }) => kind === 'positional')?.index : undefined) ?? args.length;
  for (const token of tokens) {
    if (token.kind === 'option' && token.index < end && !Object.hasOwn(options, token.name)) {
      if (token.name === 'help' || token.name === 'h') throw new HelpWanted();
      throw new InputError(`There is no option ${token.rawName}; --help lists them`);
    }
  }
  try {
    const { values, positionals } = parseArgs({ args: args.slice(0, end), options, allowPositionals: true });
    return { values, positionals: [...positionals, ...args.slice(end)] };
  } catch (error) {
    throw new InputError((error as Error).message.split('\n')[0]);
  }
}

/** For a command of the form `[OPTIONS] [PROGRAM [ARGS...]]`; `own` are the flags that only it has. */
export function parseLaunch(
  args: readonly string[],
  own: Flags,
  endsAtProgram = true,
): Arguments & { readonly options: LaunchOptions } {
  const table = Object.entries<Option>(OPTIONS);
  const flags: Flags = { ...own };
  for (const [name, option] of table) {
    const flag = flagOf(name, option);
    flags[flag] = { type: 'string', multiple: option.isList ?? false, ...(flag.length === 1 && { short: flag }) };
  }
  const parsed = parseArguments(args, flags, endsAtProgram);
  const [program, ...rest] = parsed.positionals;
  const attributes = Object.fromEntries(table.map(([name, option]) => [name, parsed.values[flagOf(name, option)]]));
  return { ...parsed, options: optionsFromAttributes({ ...attributes, program, args: rest }, spellFlag) };
}

export function spellFlag(name: string, option: Option): string {
  const flag = flagOf(name, option);
  return flag.length === 1 ? `-${flag}` : `--${flag}`;
}
