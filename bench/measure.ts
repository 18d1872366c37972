/** Times whole processes. */
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { gnuTool } from './programs';

export const cli = resolve(__dirname, '../dist/cli.js');

export interface Run {
  readonly seconds: number;
  readonly stdout: string;
  readonly stderr: string;
}

export function time(command: string, args: readonly string[]): Run {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}\n${stderr}`);
  return { seconds: (performance.now() - start) / 1000, stdout, stderr };
}

export const gnu = (args: readonly string[]): Run => time(gnuTool('run'), args);
export const ours = (args: readonly string[]): Run => time(process.execPath, [cli, 'run', '--stats', ...args]);

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The commands take turns, so that a noisy moment falls on all of them. Returns each one's median run. */
export function inTurns(times: number, ...commands: (() => Run)[]): Run[] {
  const turns = Array.from({ length: times }, () => commands.map((command) => command()));
  return commands.map((_, index) => turns.map((turn) => turn[index]).sort((a, b) => a.seconds - b.seconds)[times >> 1]);
}

/** Emulated cycles over the time of the whole process. */
export const megahertz = ({ stderr, seconds }: Run): number => Number(/(\d+) cycles/.exec(stderr)?.[1]) / seconds / 1e6;

export function peakMegabytes(args: readonly string[]): number {
  const script = `process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));
    process.argv.splice(1, 0, 'bfin-debug');
    require(${JSON.stringify(cli)});`;
  return Number(/peak (\d+)/.exec(time(process.execPath, ['-e', script, 'run', ...args]).stderr)?.[1]) / 1024;
}
