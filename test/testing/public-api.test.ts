import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS as SUBCOMMANDS } from '../../src/cli/commands';
import { COMMANDS } from '../../src/debug/commands/commands';
import { flagOf, OPTIONS } from '../../src/debug/options';
import { root } from '../support/paths';

const declarations = (file: string) =>
  readFileSync(join(root, 'dist', file), 'utf8').replace(/^ *\/\*\*.*?\*\/\n/gms, '');

/** Scripts and programs rely on every line of the list. Add to it with `vitest -u`; never take from it. */
test('the public API is as docs/public-api.txt lists it', async () => {
  const sections = {
    Commands: Object.entries(SUBCOMMANDS).map(([name, { usage }]) => `bfin-debug ${name} ${usage}`.trim()),
    'Launch attributes and their flags': Object.entries(OPTIONS).map(
      ([name, option]) => `${name} -${flagOf(name, option).replace(/^(?=..)/, '-')} ${option.placeholder}`,
    ),
    'Commands of monitor and the debug console': COMMANDS.map(({ usage }) => usage),
    "import from 'bfin-debug'": ['index.d.ts', 'api.d.ts'].map(declarations),
    "import 'bfin-debug/vitest'": [declarations('vitest.d.mts')],
  };
  const text = Object.entries(sections).map(([title, lines]) => `# ${title}\n\n${lines.join('\n').trim()}\n`);
  await expect(text.join('\n')).toMatchFileSnapshot(join(root, 'docs/public-api.txt'));
});
