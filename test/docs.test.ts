/** The commands, examples and links in the README and the pages under docs/. */
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, root, scratchFolder } from './support/paths';

const FENCE = /^```(\w*)\n(.*?)^```$/gms;
const PAGES = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

const textOf = (page: string) => readFileSync(join(root, page), 'utf8');
const proseOf = (page: string) => textOf(page).replace(FENCE, '');
const blocksOf = (page: string, language: string) =>
  [...textOf(page).matchAll(FENCE)].filter((match) => match[1] === language).map((match) => match[2]);

/** Those that name an example, or ask for help. The rest need a file of the reader's, or a client. */
function commandsOf(page: string) {
  return blocksOf(page, 'sh').flatMap((block) => {
    const folder = /^cd (examples\S*)/m.exec(block)?.[1] ?? '.';
    return [...block.matchAll(/(?:^|&& )(?:(?:npx )?bfin-debug|node dist\/cli\.js) ([^#\n]*)/gm)]
      .map((match) => match[1].trim())
      .filter((line) => folder !== '.' || /\bexamples\b|^--/.test(line))
      .filter((line) => !/^(gdbserver|dap)\b/.test(line))
      .map((line) => ({ page, folder, line }));
  });
}

function project() {
  const folder = scratchFolder();
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });
  return folder;
}

/** The commands that show a mistake being found, and what they say. */
const FINDINGS = Object.entries({
  'fault/fault.s': 'Misaligned data access',
  '--check registers examples/fir': '_main did not preserve',
});

test.each(PAGES.flatMap(commandsOf))('$page: bfin-debug $line', ({ folder, line }) => {
  const { status, stderr } = spawnSync(process.execPath, [cli, ...line.split(/\s+/)], {
    cwd: join(project(), folder),
    input: 'quit\r',
    encoding: 'utf8',
    timeout: 60_000,
  });
  const finding = FINDINGS.find(([words]) => line.includes(words))?.[1];
  expect({ status, stderr }).toEqual({ status: finding ? 139 : 0, stderr: expect.stringContaining(finding ?? '') });
});

test('the examples that import the package pass', () => {
  const cwd = project();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/bfin-debug'), 'junction');
  const examples = PAGES.flatMap((page) => blocksOf(page, 'ts')).filter((code) => code.includes("from 'bfin-debug'"));
  for (const [index, code] of examples.entries()) writeFileSync(join(cwd, `page-${index}.test.ts`), code);
  const vitest = join(root, 'node_modules/vitest/vitest.mjs');
  const flags = ['run', 'page-', '--reporter', 'json', '--testTimeout', '60000'];
  const { status, stdout, stderr } = spawnSync(process.execPath, [vitest, ...flags], { cwd, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  expect(JSON.parse(stdout).testResults).toHaveLength(examples.length);
});

const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const prose = proseOf(page).replace(/`[^`]*`/g, '');
  const broken = [...prose.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
