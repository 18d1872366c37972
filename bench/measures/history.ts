/**
 * `tsx bench/measures/history.ts [NAME...]`: what recording costs, and a step back after a billion instructions.
 * Times are processor time. The steps back are in a process of their own, so that its peak memory is theirs.
 */
import { execFileSync } from 'node:child_process';
import { basename } from 'node:path';
import type { EmulatorTarget } from '../../src/debug/emulator-target';
import { recorderOf } from '../../src/debug/history/reverser';
import { launchSession } from '../../src/debug/launch-session';
import type { Session } from '../../src/debug/session';
import { hosted } from '../programs';

const SOURCES = ['fir.c', 'video.c', 'control.c', 'library.c', 'more/stream.c'];
const INSTRUCTIONS = 1e9;
const ENDLESS_ROUNDS = 1e7;
const SAMPLES = 500;
const SAMPLED_STEPS = 200;
const STEPS_BACK = 10;
const TURNS = 13;
const TURN_CYCLES = 40e6;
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

/** Two sessions take turns, so that a noisy moment falls on both. */
async function speedKept([program, ...args]: string[]): Promise<number> {
  const sessions = await Promise.all([0, undefined].map((history) => launchSession({ program, args, history }, QUIET)));
  const times = [0, 0];
  for (let turn = 1; turn <= TURNS; turn++) {
    for (const [index, session] of sessions.entries()) {
      const target = session.target as EmulatorTarget;
      const time = await processorMs(async () => {
        while (target.clock() < turn * TURN_CYCLES) if (target.run()) throw new Error(`${program} has stopped`);
      });
      // The first turn warms up the code that the two share.
      if (turn > 1) times[index] += time;
    }
  }
  return times[0] / times[1];
}

async function child([cycles, program, ...args]: string[]): Promise<void> {
  const session = await launchSession({ program, args, maxCycles: Number(cycles) }, QUIET);
  const stop = await session.resume({ kind: 'continue' });
  if (stop.halt?.kind !== 'cycle-limit') throw new Error(stop.explanation);
  const { start, frontier, usage } = recorderOf(session.target);
  const cells = [
    `${(await slowestStepBack(session, 'instruction')).toFixed(0)} ms`,
    `${(await slowestStepBack(session, 'line')).toFixed(0)} ms`,
    `${(usage.bytes / 2 ** 20).toFixed(0)} MB for ${(100 * (1 - start / frontier)).toFixed(0)} % of the run`,
    `${(process.resourceUsage().maxRSS / 1024).toFixed(0)} MB`,
  ];
  console.log(JSON.stringify(cells));
}

async function main(names: string[]): Promise<void> {
  const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
  const titles = ['Program', 'Speed kept', 'Instruction back', 'Line back', 'History', 'Peak of the process'];
  row(...titles);
  row(...titles.map(() => '---'));
  for (const source of SOURCES.filter((each) => names.length === 0 || names.includes(basename(each, '.c')))) {
    const words = hosted(source)(ENDLESS_ROUNDS);
    const cycles = Math.ceil(INSTRUCTIONS * (await cyclesForEachInstruction(words)));
    const args = [...process.execArgv, __filename, '--child', `${cycles}`, ...words];
    const cells = JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
    row(basename(source, '.c'), `${(100 * (await speedKept(words))).toFixed(0)} %`, ...cells);
  }
}

const [first, ...rest] = process.argv.slice(2);
if (first === '--child') child(rest);
else main(process.argv.slice(2));
