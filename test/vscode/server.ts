// Packages the extension and serves one real VS Code with it, on loopback, for every test of this folder.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    vscode: { url: string; scratch: string };
  }
}

export default async function setup(project: TestProject) {
  const cwd = resolve(__dirname, '../..');
  const scratch = mkdtempSync(join(tmpdir(), 'bfin-vscode-'));
  const vsix = join(scratch, 'extension.vsix');
  execFileSync('npm', ['run', 'package', '--', vsix], { cwd });

  // A folder's settings are read too late to keep the welcome page from taking the focus.
  mkdirSync(join(scratch, 'data/User'), { recursive: true });
  writeFileSync(join(scratch, 'data/User/settings.json'), JSON.stringify({ 'workbench.startupEditor': 'none' }));

  // In a process group of its own, so that its extension hosts and adapters end with it.
  const server = spawn('scripts/start-vscode', ['0', vsix], {
    cwd,
    detached: true,
    env: { ...process.env, BFIN_VSCODE_PROFILE: scratch },
  });
  const exited = once(server, 'exit');
  const kill = () =>
    server.exitCode === null && server.signalCode === null && process.kill(-Number(server.pid), 'SIGKILL');
  process.once('exit', kill);

  let log = '';
  const url = await new Promise<string>((found, failed) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (text) => {
        log += text;
        const listening = /listening on (http:\/\/127\.0\.0\.1:\d+\/)/.exec(log);
        if (listening) found(listening[1]);
      });
    }
    exited.then(() => failed(new Error(`VS Code did not start:\n${log}`)), failed);
  });
  project.provide('vscode', { url, scratch });

  return async () => {
    kill();
    await exited;
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  };
}
