import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { cli } from '../support/paths';
import { connectClient, framed, SHAPES, spawnServer } from './support';

const gdbserver = (...args: string[]) => spawnSync(process.execPath, [cli, 'gdbserver', ...args], { encoding: 'utf8' });

test('a port in use gives one line, and `monitor exit` ends the server', async () => {
  const server = await spawnServer(SHAPES);
  const second = gdbserver('--port', `${server.port}`, SHAPES);
  expect(second.stderr).toMatch(new RegExp(`^.*127.0.0.1:${server.port}: the port is in use.*\n$`));
  expect(second.status).toBeGreaterThan(0);

  const exit = once(server.child, 'exit');
  expect((await (await connectClient(server.port)).monitor('exit')).reply).toBe('OK');
  expect(await exit).toEqual([0, null]);
});

test.each([
  [['--port', '70000'], /--port/],
  [['--port', '1234', '--stdio'], /--port.*--stdio/],
  [['--stdio', 'missing.elf'], /missing\.elf/],
])('%j is refused in one line', (args, words) => {
  const { stderr, status } = gdbserver(...args);
  expect(stderr).toMatch(words);
  expect(stderr.trimEnd()).not.toContain('\n');
  expect(status).toBeGreaterThan(0);
});

test('with --stdio, stdout carries packets alone, and the server ends with its input', async () => {
  const child = spawn(process.execPath, [cli, 'gdbserver', '--stdio', SHAPES]);
  let stdout = '';
  child.stdout.on('data', (bytes) => {
    stdout += bytes;
    if (stdout.includes('$W00#b7')) child.stdin.end();
  });
  child.stdin.write(framed('c'));
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(stdout).toBe(`+${framed('O68690a')}${framed('W00')}`);
});
