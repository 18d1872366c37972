import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GRAMMAR_PATH, grammar, SCOPE_NAME } from '../../extension/build/grammar';
import { assemble } from '../../src/asm/assemble';
import { root, scratchFolder } from '../support/paths';

const readJson = (path: string) => JSON.parse(readFileSync(join(root, path), 'utf8'));

test('the grammar is as `npm run grammar` would write it', () => {
  expect(readJson(GRAMMAR_PATH)).toEqual(grammar());
});

test.each(['gnu.s', 'visualdsp.asm'])('vscode-tmgrammar-test finds the scopes that %s asks for', (name) => {
  const config = join(scratchFolder(), 'package.json');
  writeFileSync(config, '{}');
  const tool = join(root, 'node_modules/vscode-tmgrammar-test/dist/unit.js');
  const args = [tool, '--config', config, '--grammar', GRAMMAR_PATH, `test/syntaxes/${name}`];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
  expect(readFileSync(join(__dirname, name), 'utf8')).toContain(`SYNTAX TEST "${SCOPE_NAME}"`);
  expect(stdout + stderr).toContain('run successfuly');
  expect(status).toBe(0);
});

test.each(Object.entries(readJson('syntaxes/snippets.json')))('the snippet %s assembles', (_name, { body }) => {
  const text = body.join('\n').replace(/\$\{\d[:|]([^,}]*)[^}]*\}|\$0/g, '$1');
  expect(assemble([{ path: 'snippet.s', text }]).diagnostics).toEqual([]);
});
