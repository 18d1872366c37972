// Bundles the VS Code extension into one .vsix: `npm run package [-- OUT.vsix]`. It needs dist/ to be built.
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';
import { manifest } from '../extension/build/manifest';
import { Bundle, PLOT_PAGE } from '../extension/names';

const root = resolve(__dirname, '..');
const ENTRIES = {
  [Bundle.Host]: 'extension/extension.ts',
  [Bundle.Language]: 'extension/language/worker.ts',
  [Bundle.Tests]: 'extension/tests/worker.ts',
};
const COPIED = [
  'dist',
  'syntaxes',
  'examples',
  'docs',
  ...readdirSync(root).filter((name) => /^(LICENSE|NOTICE)/.test(name)),
];

async function pack(stage: string): Promise<void> {
  await build({
    absWorkingDir: root,
    entryPoints: Object.entries(ENTRIES).map(([out, source]) => ({ in: source, out: out.replace(/\.js$/, '') })),
    outdir: stage,
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
  });
  await build({
    absWorkingDir: root,
    entryPoints: ['ts', 'css'].map((ending) => ({ in: `extension/plots/page/page.${ending}`, out: PLOT_PAGE })),
    outdir: join(stage, 'media'),
    bundle: true,
  });
  for (const name of COPIED) cpSync(join(root, name), join(stage, name), { recursive: true });
  for (const name of ['README.md', 'media'])
    cpSync(join(root, 'extension', name), join(stage, name), { recursive: true });
  const contents = manifest();
  writeFileSync(join(stage, 'package.json'), JSON.stringify(contents, undefined, 2));
  // The code cache is for the Node.js that built it, and the editor brings its own.
  writeFileSync(join(stage, '.vscodeignore'), 'docs/images/**\ndist/*.cache\n');
  const packagePath = resolve(process.argv[2] ?? join(root, `${contents.name}-${contents.version}.vsix`));
  await createVSIX({ cwd: stage, packagePath, dependencies: false, allowMissingRepository: true, skipLicense: true });
}

const stage = mkdtempSync(join(tmpdir(), 'bfin-vsix-'));
pack(stage).finally(() => rmSync(stage, { recursive: true }));
