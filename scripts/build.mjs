// Bundles the command, with a code cache and a catalogue of opcodes that make it start sooner, and the API with its types, into dist/.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

async function bundle(entry, options = {}) {
  const common = { absWorkingDir: root, bundle: true, platform: 'node', target: 'node20', write: false };
  return (await build({ ...common, entryPoints: [entry], ...options })).outputFiles[0].text;
}

// A rename is atomic, so a command that starts meanwhile never reads half a file.
function publish(name, content) {
  const path = join(dist, name);
  writeFileSync(`${path}.${process.pid}`, content, { mode: name === 'cli.js' ? 0o755 : 0o644 });
  renameSync(`${path}.${process.pid}`, path);
}

const digestOf = (text) => createHash('sha256').update(text).digest('hex');

/** Returns its stamp, which is the digest of the code that makes it. */
async function publishCatalogue() {
  const path = join(dist, `opcodes.${process.pid}`);
  const input = await bundle('scripts/write-catalogue.ts');
  const stamp = digestOf(input);
  execFileSync(process.execPath, ['-', path, stamp], { input });
  renameSync(path, join(dist, 'opcodes.bin'));
  return stamp;
}

/** The functions that these commands compile are the ones worth keeping. All must start the same bundle. */
function codeCache(commands) {
  const path = join(dist, `cache.${process.pid}`);
  const warmUp = `
    const cli = ${JSON.stringify(join(dist, 'cli.js'))};
    const commands = ${JSON.stringify(commands)};
    const { exit } = process;
    // A cache is only taken under the flags that it was made with.
    require('node:v8').setFlagsFromString = () => {};
    process.argv = ['', '', ...commands.shift()];
    const { script } = require(cli);
    process.exit = (status) => {
      if (status === 0 && commands.length > 0) {
        process.argv = ['', '', ...commands.shift()];
        return script.runInThisContext()(require, cli, ${JSON.stringify(dist)});
      }
      require('node:fs').writeFileSync(${JSON.stringify(path)}, script.createCachedData());
      exit(status);
    };`;
  const { status, stderr } = spawnSync(process.execPath, ['-e', warmUp], { cwd: root });
  if (status !== 0) console.error(`The warm-up run failed:\n${stderr}`);
  const cache = readFileSync(path);
  rmSync(path);
  return cache;
}

/** Even code that never runs takes time to load, so the modules `leftOut` and all white space go. */
async function publishCommand(name, stamp, leftOut, warmUps) {
  const body = await bundle('src/cli/main.ts', {
    external: leftOut,
    supported: { 'dynamic-import': false },
    legalComments: 'none',
    minifyWhitespace: true,
    lineLimit: 200,
    define: { CATALOGUE_STAMP: JSON.stringify(stamp) },
  });
  // It is read as Latin-1, which is quickest. esbuild has escaped all else but regular expressions.
  const ascii = body.replace(/[^\0-\x7f]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const digest = digestOf(ascii);
  publish(`${name}.js`, `(function (require, __filename, __dirname) {${ascii}})\n// ${digest}`);
  publish(`${name}.cache`, Buffer.concat([Buffer.from(digest), codeCache(warmUps)]));
}

/** The public files name no inner type, so each one's declarations can be written without reading the rest. */
function publishTypes() {
  const folder = join(dist, `types.${process.pid}`);
  const names = { api: 'api.d.ts', index: 'index.d.ts', 'vitest-matchers': 'vitest.d.mts' };
  const flags = [
    '--ignoreConfig',
    '--noCheck',
    '--noResolve',
    '--declaration',
    '--emitDeclarationOnly',
    '--outDir',
    folder,
  ];
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, ...flags, ...Object.keys(names).map((name) => `src/testing/${name}.ts`)], {
    cwd: root,
    stdio: 'inherit',
  });
  for (const [name, published] of Object.entries(names)) {
    publish(published, readFileSync(join(folder, `${name}.d.ts`), 'utf8').replaceAll("'./api'", "'./api.js'"));
  }
  rmSync(folder, { recursive: true });
}

mkdirSync(dist, { recursive: true });
publish('index.js', await bundle('src/testing/index.ts'));
publish('vitest.mjs', await bundle('src/testing/vitest-matchers.ts', { format: 'esm', external: ['vitest'] }));
publishTypes();
publish('cli.js', await bundle('src/cli/start.ts'));
const stamp = await publishCatalogue();
const program = join(dist, `warm-up.${process.pid}`);
const assembling = [
  ['asm', 'examples/fir/fir.s', '-o', program],
  ['asm', 'scripts/warm-up.s', '-o', program],
];
await publishCommand('command', stamp, [], [...assembling, ['run', 'scripts/warm-up.s']]);
await publishCommand('run', stamp, ['./asm', './dap', './disasm', './gdbserver', './test'], [['run', program]]);
rmSync(program);
