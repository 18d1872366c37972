/** How many times faster than real time the audio example runs, at 600 MHz, on ten seconds of stereo noise. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { wavHeader } from '../../src/chip/world/wav';
import { launch } from '../../src/debug/launch';

const [SECONDS, RATE] = [10, 48000];
const SLICE_CYCLES = 200_000;

async function measure(folder: string): Promise<void> {
  const noise = Buffer.from(
    Uint16Array.from({ length: 2 * SECONDS * RATE }, (_, index) => Math.imul(index, index * 40503) >>> 12).buffer,
  );
  const [sport0In, sport0Out] = [join(folder, 'in.wav'), join(folder, 'out.wav')];
  writeFileSync(sport0In, Buffer.concat([wavHeader(RATE, 2, 2, noise.length), noise]));
  const program = resolve(__dirname, '../../examples/audio/audio.s');
  const { machine } = await launch({ program, sport0In, sport0Out }, { output() {}, warn: console.error });
  const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
  let halt = machine.run(SLICE_CYCLES);
  while (!halt) halt = machine.run(SLICE_CYCLES);
  const { user, system } = process.cpuUsage(cpuBefore);
  const [elapsed, cpu] = [(performance.now() - started) / 1000, (user + system) / 1e6];
  if (halt.kind !== 'exit') throw new Error(`the example stopped early: ${halt.kind}`);
  const { seconds, state } = machine.board.system.clocks;
  console.log(
    `audio example: ${seconds.toFixed(1)} s at ${state.coreHertz / 1e6} MHz in ${elapsed.toFixed(2)} s (${cpu.toFixed(2)} s of CPU): ${(seconds / elapsed).toFixed(1)} times real time`,
  );
  machine.close();
}

const folder = mkdtempSync(join(tmpdir(), 'bfin-bench-'));
measure(folder).finally(() => rmSync(folder, { recursive: true }));
