import { version } from '../../package.json';
import { InputError } from '../parts/input-error';
import { COMMANDS } from './commands';
import { tell, writeFully } from './terminal';

const isHelp = (word: string | undefined): boolean => word === '--help' || word === '-h';

async function main([name, ...args]: readonly string[]): Promise<number> {
  if (name === '--version') writeFully(1, `${version}\n`);
  else if (name === undefined || name === 'help' || isHelp(name) || isHelp(args[0])) {
    writeFully(name === undefined ? 2 : 1, `${(await import('./help')).helpText()}\n`);
    return name === undefined ? 1 : 0;
  } else if (Object.hasOwn(COMMANDS, name)) return (await COMMANDS[name].load()).main(args);
  else throw new InputError(`There is no command "${name}"; the commands are ${Object.keys(COMMANDS).join(', ')}`);
  return 0;
}

main(process.argv.slice(2))
  .catch((error: unknown) => {
    tell(
      error instanceof InputError
        ? `bfin-debug: ${error.message}`
        : `bfin-debug: internal error: ${(error as Error).stack}`,
    );
    return 1;
  })
  .then((status) => process.exit(status));
