/**
 * `tsx bench/measures/history.ts [NAME...]`: what recording costs, and a step back after a billion instructions.
 * Times are processor time. Each program has a process of its own for each setting, so that peak memory is its own.
 */
import { execFileSync } from 'node:child_process';
import { basename } from 'node:path';
import type { EmulatorTarget } from '../../src/debug/emulator-target';
import { launchSession } from '../../src/debug/launch-session';
import type { Session } from '../../src/debug/session';
import { hosted } from '../programs';

const SOURCES = ['fir.c', 'video.c', 'control.c', 'library.c', 'more/stream.c'];
const INSTRUCTIONS = 1e9;
const ENDLESS_ROUNDS = 1e7;
const SAMPLES = 500;
const SAMPLED_STEPS = 200;
const STEPS_BACK = 10;
const QUIET = { output() {}, warn() {} };

async function processorMs(action: () => Promise<unknown>): Promise<number> {
  const before = process.cpuUsage();
  await action();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** The machine counts cycles alone, so instructions are counted in samples. */
async function cyclesForEachInstruction([program, ...args]: string[]): Promise<number> {
  const { machine } = (await launchSession({ program, args, history: 0 }, QUIET)).target as EmulatorTarget;
  let cycles = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    machine.run(100_003);
    const { clock } = machine;
    for (let step = 0; step < SAMPLED_STEPS; step++) machine.step(machine.cores[0]);
    cycles += machine.clock - clock;
  }
  return cycles / (SAMPLES * SAMPLED_STEPS);
}

async function slowestStepBack(session: Session, to: 'instruction' | 'line'): Promise<number> {
  let slowest = 0;
  for (let step = 0; step < STEPS_BACK; step++) {
    slowest = Math.max(slowest, await processorMs(() => session.resume({ kind: 'back', core: 0, to })));
    if (session.lastStop.reason !== 'step') throw new Error(session.lastStop.explanation);
  }
  return slowest;
}

async function child([setting, cycles, program, ...args]: string[]): Promise<void> {
  const history = setting === 'off' ? 0 : undefined;
  const session = await launchSession({ program, args, history, maxCycles: Number(cycles) }, QUIET);
  const run = await processorMs(() => session.resume({ kind: 'continue' }));
  if (session.lastStop.halt?.kind !== 'cycle-limit') throw new Error(session.lastStop.explanation);
  const { recorder } = session.target as EmulatorTarget;
  const kept = recorder && {
    covered: 1 - recorder.start / recorder.frontier,
    bytes: recorder.usage.bytes,
    instruction: await slowestStepBack(session, 'instruction'),
    line: await slowestStepBack(session, 'line'),
  };
  console.log(JSON.stringify({ run, ...kept, peak: process.resourceUsage().maxRSS / 1024 }));
}

async function main(names: string[]): Promise<void> {
  const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
  const titles = ['Program', 'Cycles', 'Speed kept', 'Instruction back', 'Line back', 'History', 'Peak (without)'];
  row(...titles);
  row(...titles.map(() => '---'));
  for (const source of SOURCES.filter((each) => names.length === 0 || names.includes(basename(each, '.c')))) {
    const words = hosted(source)(ENDLESS_ROUNDS);
    const cycles = Math.ceil(INSTRUCTIONS * (await cyclesForEachInstruction(words)));
    const [off, on] = ['off', 'on'].map((setting) => {
      const args = [...process.execArgv, __filename, '--child', setting, `${cycles}`, ...words];
      return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
    });
    row(
      basename(source, '.c'),
      `${(cycles / 1e9).toFixed(1)} G`,
      `${((100 * off.run) / on.run).toFixed(0)} %`,
      `${on.instruction.toFixed(0)} ms`,
      `${on.line.toFixed(0)} ms`,
      `${(on.bytes / 2 ** 20).toFixed(0)} MB for ${(100 * on.covered).toFixed(0)} % of the run`,
      `${on.peak.toFixed(0)} MB (${off.peak.toFixed(0)} MB)`,
    );
  }
}

const [first, ...rest] = process.argv.slice(2);
if (first === '--child') child(rest);
else main(process.argv.slice(2));
