import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../../../src/debug/commands/commands';
import { launch } from '../../../src/debug/launch';
import { launchSession } from '../../../src/debug/launch-session';
import { root, scratchFolder } from '../../support/paths';
import { assemblyFile, fixture } from '../session-support';

const host = { output() {}, warn() {} };
const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);

async function measure(program: string, options = {}) {
  const [profile, coverage] = ['run.cpuprofile', 'lcov.info'].map((name) => join(scratchFolder(), name));
  const { machine, analysis } = await launch({ program, profile, coverage, ...options }, host);
  expect(machine.run(1e7)).toMatchObject({ kind: 'exit' });
  analysis.writeReports();
  return {
    machine,
    profile: JSON.parse(readFileSync(profile, 'utf8')),
    lcov: readFileSync(coverage, 'utf8').split('\n'),
  };
}

const PATHS = `.type _start, STT_FUNC; .global _start; _start: R7 = 3;
again: CALL _leaf;
R7 += -1; CC = R7 == 0;
IF !CC JUMP again;
IF CC JUMP end;
IF CC JUMP again;
end: HLT; .size _start, . - _start;
.type _leaf, STT_FUNC; _leaf: P0 = R7;
R0 = P0;
RTS; .size _leaf, . - _leaf;`;

test('cycles and stalls by function, line and instruction are those of the latency note', async () => {
  const { profile } = await measure(assemblyFile(PATHS));
  const { functions, lines, instructions } = profile.blackfin;
  // P0 = R7 takes 1; its use takes 1 and waits 4; RTS takes 5.
  expect(functions).toContainEqual({ name: '_leaf', cycles: 3 * 11, stalls: 3 * 4 });
  expect(lines.find(({ line }) => line === 9)).toMatchObject({ count: 3, cycles: 15, stalls: 12 });
  // Two mispredicted jumps of 9 cycles, and one fall-through.
  expect(lines.find(({ line }) => line === 4)).toMatchObject({ count: 3, cycles: 19, stalls: 0 });
  expect(instructions[0]).toMatchObject({ count: 3, cycles: 19 });
  const [, start, leaf] = profile.nodes;
  expect([start.children, leaf.callFrame.functionName, leaf.callFrame.lineNumber]).toEqual([[leaf.id], '_leaf', 7]);
});

test('coverage has each line, branch and function of a program whose paths are known', async () => {
  const { lcov } = await measure(assemblyFile(PATHS));
  const records = (kind: string) =>
    lcov.filter((line) => line.startsWith(`${kind}:`)).map((line) => line.slice(kind.length + 1));
  expect(records('DA')).toEqual(['1,1', '2,3', '3,3', '4,3', '5,1', '6,0', '7,1', '8,3', '9,3', '10,3', '11,0']);
  expect(records('BRDA')).toEqual(['4,0,0,2', '4,0,1,1', '5,0,0,1', '5,0,1,0', '6,0,0,-', '6,0,1,-']);
  expect(records('FNDA')).toEqual(['1,_start', '3,_leaf']);
  expect(['LF', 'LH', 'BRF', 'BRH'].flatMap(records)).toEqual(['11', '9', '6', '3']);
});

test.each([
  ['recursion', fixture('shapes.elf'), {}],
  ['exact timing', fixture('shapes-O2.elf'), { timing: 'exact' }],
  ['interrupts and IDLE', join(root, 'examples/timer/timer.asm'), {}],
  ['exceptions', join(root, 'examples/watchpoint/watchpoint.s'), {}],
  ['two cores', join(root, 'examples/two-cores/queue.s'), {}],
])("with %s, a profile adds up to the machine's clock, and leaves it as it is", async (_, program, options) => {
  const { machine, profile } = await measure(program, options);
  const clock = sum(machine.cores.map(({ engine }) => engine.clock));
  const totals = [
    profile.endTime,
    sum(profile.timeDeltas),
    sum(profile.blackfin.functions.map(({ cycles }) => cycles)),
  ];
  expect(totals).toEqual([clock, clock, clock]);
  const plain = await launch({ program, ...options }, host);
  plain.machine.run(1e7);
  expect(plain.machine.clock).toBe(machine.clock);
});

test('a handler hangs below its event, not below the code that it interrupted', async () => {
  const { nodes } = (await measure(join(root, 'examples/timer/timer.asm'))).profile;
  expect(nodes[0].children.map((id) => nodes[id - 1].callFrame.functionName)).toContain('<IVTMR>');
});

test('the profile command prints a table', async () => {
  const session = await launchSession({ program: assemblyFile(PATHS), profile: join(scratchFolder(), 'p') }, host);
  await session.resume({ kind: 'continue' });
  expect(runCommand(session, 'profile', session.target.cores[0])).toMatch(/33 +12 +_leaf/);
  session.close();
});

test('a report that cannot be written is refused before the run', async () => {
  await expect(launch({ program: fixture('shapes.elf'), coverage: '/nowhere/lcov.info' }, host)).rejects.toThrow(
    /folder does not exist/,
  );
});
