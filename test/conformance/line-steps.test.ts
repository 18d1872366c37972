/** Our steps by line against GDB's. It makes them by its own rules, from single instructions of our stub. */
import { execFile } from 'node:child_process';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { debugFile } from '../debug/session-support';
import { casesOf, tortureBuild } from '../support/corpus';
import { cli, gnuTool, scratchFolder } from '../support/paths';

const run = promisify(execFile);
const PROGRAMS = Number(process.env.BFIN_STEP_PROGRAMS ?? 50);
const STEPS = 80;
const MOTIONS = { step: 'into', next: 'over' };

const passing = casesOf('torture').filter(({ gnu }) => gnu.status === 0);
const spread = Array.from({ length: PROGRAMS }, (_, index) => passing[Math.floor((index * passing.length) / PROGRAMS)]);

async function gdbPlaces(program: string, commands: string[]) {
  const server = `target remote | '${process.execPath}' '${cli}' gdbserver --stdio '${program}'`;
  const script = [server, 'set range-stepping off', 'tbreak main', 'continue', ...commands].flatMap((command, index) =>
    index < 3 ? [command] : [command, 'printf "\\n@%x\\n", $pc'],
  );
  const args = [
    '-batch',
    '-nx',
    '-ex',
    'set remotetimeout 60',
    ...script.flatMap((command) => ['-ex', command]),
    program,
  ];
  const { stdout } = await run(gnuTool('gdb'), args);
  return [...stdout.matchAll(/^@(\w+)$/gm)].map(([, pc]) => Number.parseInt(pc, 16));
}

test.each(spread.map((entry, seed) => [entry.name, entry.source, seed]))('%s', async (_, source, seed) => {
  const program = join(scratchFolder(), 'program.elf');
  await run(gnuTool('gcc'), tortureBuild(source, '-O0', program));
  const choices = fc.sample(fc.constantFrom('step', 'step', 'next'), { seed, numRuns: STEPS });

  const { session, go, core } = await debugFile(program);
  const fileAt = (pc: number) => basename(session.source.lines.at(pc)?.file ?? '');
  const isInProgram = (pc: number) => fileAt(pc) === basename(source);
  // The comparison ends with the first step into the libraries. They are optimised, so a prologue has no one end.
  const place = (pc: number) => (isInProgram(pc) ? `${session.places.describe(pc)} ${pc.toString(16)}` : fileAt(pc));
  const addresses = session.source.breakpointsAtFunction('main');
  const breakpoint = session.breakpoints.add({ trigger: { kind: 'code', addresses } });
  const ours = [(await go()).pc];
  session.breakpoints.remove(breakpoint);
  const commands = [];
  for (const command of choices) {
    if (!isInProgram(core.pc) || (await go(MOTIONS[command])).reason !== 'step') break;
    commands.push(command);
    ours.push(core.pc);
  }
  const theirs = (await gdbPlaces(program, commands)).map(place);
  // GDB cannot unwind libgcc's assembly ("frame did not save the PC"), so its `next` falls into a division.
  const fall = theirs.findIndex((where, index) => where === 'lib1funcs.S' && commands[index - 1] === 'next');
  const end = fall < 0 ? undefined : fall;
  expect(ours.map(place).slice(0, end)).toEqual(theirs.slice(0, end));
});
