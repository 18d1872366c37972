import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NO_TRAPS, Search } from '../../../src/debug/history/search';
import { scratchFolder } from '../../support/paths';
import { assemblyFile, point } from '../session-support';
import { busyOptions, recording, stateOf } from './support';

const CONTINUE = { kind: 'continue' };
const RUNS = Number(process.env.FUZZ_SECONDS ?? 0) * 2 || 2;

function seek({ recorder, session }, position: number) {
  Array.from(new Search(recorder, () => session.target.plant(NO_TRAPS)).seek(position));
}

const action = fc.record({
  cycles: fc.integer({ min: 1, max: 12_000 }),
  act: fc.constantFrom(
    'type',
    'type',
    'step',
    'stepPastBreakpoint',
    'raise',
    'poke',
    'register',
    'checkpoint',
    'nothing',
  ),
});

test.each([
  ['bf533', 'fast'],
  ['bf561', 'fast'],
  ['bf533', 'exact'],
  ['bf561', 'exact'],
])(
  'on a %s with %s timing, going back and forward again gives identical state',
  async (model, timing) => {
    const chip = await recording({ ...busyOptions(model), timing });
    const { machine, session, seen, core } = chip;
    const acts = {
      type: () => {
        seen.typed += 'ab';
      },
      step: () => session.target.step(machine.cores.length - 1),
      // When core A meets a breakpoint, core B takes its step out of turn.
      stepPastBreakpoint: () => {
        session.target.plant({ ...NO_TRAPS, breakpoints: ['mix', 'await_copy', 'on_tick'].map(chip.address) });
        for (let step = 0; step < 80; step++) acts.step();
        session.target.plant(NO_TRAPS);
      },
      raise: () => core.raise(6),
      poke: () => core.poke(chip.address('sum'), Uint8Array.of(machine.position)),
      register: () => core.writeRegister('R6', machine.position),
      checkpoint: () => chip.recorder.mark(),
      nothing: () => {},
    };
    const visits = fc.array(fc.nat(), { minLength: 10, maxLength: 10 });
    const property = fc.property(fc.array(action, { minLength: 12, maxLength: 12 }), visits, (actions, order) => {
      session.reset();
      Object.assign(seen, { uart: '', typed: 'x' });
      chip.runTo(20_000);
      const moments = actions.map(({ cycles, act }) => {
        chip.runTo(machine.position + cycles);
        acts[act]();
        return { position: machine.position, state: stateOf(machine) };
      });
      expect(seen.uart).toMatch(/^x/);
      expect(machine.cores.every(({ state }) => !state.isHeld)).toBe(true);
      const before = { ...seen };

      for (const index of order) {
        const { position, state } = moments[index % moments.length];
        if (position < machine.position) seek(chip, position);
        else chip.runTo(position);
        expect(stateOf(machine)).toEqual(state);
      }
      seek(chip, 0);
      chip.runTo(moments.at(-1).position);
      expect(stateOf(machine)).toEqual(moments.at(-1).state);
      expect(seen).toEqual(before);
    });
    fc.assert(property, { seed: 7, numRuns: RUNS, endOnFailure: true });
  },
  600_000,
);

test.each([
  ['bf533', 0],
  ['bf561', 0],
  ['bf561', 1],
])('on a %s, steps back of core %i retrace its steps forward, across interrupts and sleep', async (model, index) => {
  const chip = await recording(busyOptions(model));
  const core = chip.machine.cores[index];
  chip.runTo(30_000);
  const seen = () => ['PC', 'R1', 'R2', 'P1', 'LC0'].map((name) => core.readRegister(name));
  const ticks = () => chip.core.peek(chip.address('ticks'), 1)[0];
  do await chip.session.resume({ kind: 'instruction', core: index });
  while (core.eventLevel === 6);
  const [trail, ticksBefore] = [[], ticks()];
  while (trail.length < 40 || ticks() === ticksBefore) {
    trail.unshift(seen());
    await chip.session.resume({ kind: 'instruction', core: index });
  }
  const last = stateOf(chip.machine);
  for (const expected of trail) {
    await chip.back('instruction', { core: index });
    expect(seen()).toEqual(expected);
  }
  for (const _ of trail) await chip.session.resume({ kind: 'instruction', core: index });
  expect(stateOf(chip.machine)).toEqual(last);
});

/** A system call, with its result in R0. */
const call = (number: number, ...words: (string | number)[]) =>
  `${words.map((word, index) => `${point('R0', word)} [SP + ${4 * index}] = R0;`).join(' ')} R0 = SP; P0 = ${number}; EXCPT 0;`;
const [OPEN, CLOSE, READ, WRITE] = [2, 3, 4, 5];
const hosted = (code: string) =>
  assemblyFile(`SP += -16; ${code} done: EMUEXCPT; HLT; name: .string "in.txt"; .align 2;`);
const echo = (descriptor: number) => `${call(READ, descriptor, 'data', 2)} ${call(WRITE, 1, 'data', 2)}`;

test('a replay prints nothing and asks for nothing; a new future prints, and gets the input that was typed', async () => {
  const chip = await recording({ program: hosted(`${echo(0)} ${echo(0)}`) });
  const { session, seen, core } = chip;
  session.once('notice', () => {
    seen.typed = 'abcd';
  });
  await session.resume(CONTINUE);
  const { asked } = seen;
  expect(seen.stdout).toBe('abcd');

  expect(await chip.back('breakpoint')).toMatchObject({ reason: 'history-start', pc: chip.address('__start') });
  expect([...core.peek(chip.address('data'), 2)]).toEqual([1, 0]);
  await session.resume(CONTINUE);
  expect(Buffer.from(core.peek(chip.address('data'), 2)).toString()).toBe('cd');
  expect(seen).toMatchObject({ stdout: 'abcd', asked });

  await chip.back('breakpoint');
  core.writeRegister('R5', 1);
  await session.resume(CONTINUE);
  expect(seen).toMatchObject({ stdout: 'abcdabcd', asked });
});

test('a replay reads what the file held then, and a new future finds its files open at their positions', async () => {
  const files = scratchFolder();
  writeFileSync(join(files, 'in.txt'), 'abcdef');
  const program = hosted(`${call(OPEN, 'name', 0)} ${echo(3)} half: ${echo(3)} ${call(CLOSE, 3)}`);
  const chip = await recording({ program, files });
  const { session, seen, core } = chip;
  await session.resume(CONTINUE);
  writeFileSync(join(files, 'in.txt'), 'ABCDEF');
  await chip.back('instruction');
  expect(Buffer.from(core.peek(chip.address('data'), 2)).toString()).toBe('cd');

  session.breakpoints.add({ trigger: { kind: 'code', addresses: [chip.address('half')] } });
  await chip.back('breakpoint');
  core.writeRegister('R5', 1);
  await session.resume(CONTINUE);
  expect(seen).toMatchObject({ stdout: 'abcdCD', warnings: [] });
});

test('a replay does not write a file again, and a new future says that it stays written', async () => {
  const files = scratchFolder();
  const APPEND_AND_CREATE = 0x209;
  const program = hosted(`${call(OPEN, 'name', APPEND_AND_CREATE)} ${call(WRITE, 3, 'name', 2)}`);
  const chip = await recording({ program, files });
  await chip.session.resume(CONTINUE);
  await chip.back('breakpoint');
  await chip.session.resume(CONTINUE);
  expect(readFileSync(join(files, 'in.txt'), 'utf8')).toBe('in');
  await chip.back('breakpoint');
  chip.core.writeRegister('R5', 1);
  expect(chip.seen.warnings).toEqual([expect.stringContaining('they stay changed')]);
});

test('an edit in the past replaces the old future, with its edits and its inputs', async () => {
  const [edited, fresh] = [await recording(busyOptions('bf533')), await recording(busyOptions('bf533'))];
  edited.runTo(20_000);
  edited.command('uart "old"');
  edited.core.writeRegister('R6', 5);
  edited.runTo(40_000);
  seek(edited, 10_000);
  fresh.runTo(10_000);
  for (const chip of [edited, fresh]) {
    chip.command('uart "new"');
    chip.runTo(60_000);
  }
  expect(stateOf(edited.machine)).toEqual(stateOf(fresh.machine));
  expect([edited.seen.uart, fresh.seen.uart]).toEqual(['oldnew', 'new']);
});

/** Each round writes to 256 pages, and is followed by a checkpoint. */
async function filled(history: number, rounds: number) {
  const chip = await recording({
    history,
    program: assemblyFile(`P2 = 1024; P1 = 256;
      round: R0 += 1; ${point('P0', 0x100000)} LSETUP (fill, fill) LC0 = P1; fill: [P0 ++ P2] = R0; EMUEXCPT; JUMP round;`),
  });
  for (let round = 0; round < rounds; round++) {
    await chip.session.resume(CONTINUE);
    chip.recorder.mark();
    expect(chip.recorder.usage.bytes).toBeLessThanOrEqual(history * 2 ** 20);
  }
  return chip;
}

test('thinning keeps the whole run within the budget', async () => {
  const chip = await filled(8, 60);
  // Twenty copies of 256 KB already take five of the eight megabytes.
  expect(chip.recorder.usage.checkpoints).toBeLessThan(32);
  const last = { address: 0x100000 + 255 * 1024, length: 4 };
  for (let round = 60; round > 0; round--) {
    await chip.back('write', last);
    expect([chip.core.readRegister('R0'), chip.core.peek(last.address, 1)[0]]).toEqual([round, round - 1]);
  }
  expect(chip.command('history')).toMatch(/^The history covers cycles 0 to \d+, and the program is at cycle/);
});

test('a budget too small to thin gives up the oldest part, and a reset starts a new history', async () => {
  const chip = await filled(2, 20);
  expect((await chip.back('breakpoint')).explanation).toMatch(/^The recorded history begins at/);
  expect(chip.core.readRegister('R0')).toBeGreaterThan(10);
  chip.session.reset();
  await chip.session.resume(CONTINUE);
  await chip.back('breakpoint');
  expect(chip.machine.clock).toBe(0);
});

test('with no budget there is no going back', async () => {
  const chip = await recording({ ...busyOptions('bf533'), history: 0 });
  await expect(chip.back('instruction')).rejects.toThrow('No history is kept');
});
