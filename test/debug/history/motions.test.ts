import { expect, test } from 'vitest';
import { assemblyFile, debugCode, debugFile, fixture, lineOf, point, store, TO_IVG15 } from '../session-support';
import { busyOptions, recording, stateOf } from './support';

const COUNT_TO_TEN = `${point('P0', 'data')} R1 = 10;
  again: R0 += 1; storing: [P0] = R0; testing: CC = R0 == R1; IF !CC JUMP again; done: NOP;`;

test('steps back by line retrace the steps over, and pass over calls', async () => {
  const { go, runTo, where } = await debugFile(fixture('shapes.elf'));
  await runTo(lineOf('main: first'));
  const lines = [];
  while (where() !== `main:${lineOf('main: return')}`) {
    lines.unshift(where());
    await go('over');
  }
  expect(lines.length).toBeGreaterThan(35);
  for (const line of lines) {
    await go('back', { to: 'line' });
    expect(where()).toBe(line);
  }
});

test('a step back stays in its own call of a recursive function, and leaves a function for its caller', async () => {
  const { go, runTo, where, session, core } = await debugFile(fixture('shapes.elf'));
  const place = () => `${where()} n=${session.source.evaluate('n', core).text()}`;
  await runTo(lineOf('factorial: return'));
  const places = [];
  for (let step = 0; step < 5; step++) {
    await go('back', { to: 'line' });
    places.push(place());
  }
  const [first, recurse] = [lineOf('factorial: first'), lineOf('factorial: recurse')];
  const expected = [`${recurse + 1} n=2`, `${recurse} n=2`, `${first + 1} n=2`, `${first} n=2`, `${recurse} n=3`];
  expect(places).toEqual(expected.map((text) => `factorial:${text}`));
});

test('a step back passes over a long call and a long loop on one line', async () => {
  const spin = `${point('R1', 3_000_000)} 1: R1 += -1; CC = R1 == 0; IF !CC JUMP 1b (BP);`;
  const { go, runTo, core, address } = await debugCode(
    `R0 = 1;\n calling: CALL wait;\n R2 = 1;\n looping: R3 = 0; ${spin}\n done: HLT;\n wait: ${spin} RTS;`,
  );
  await runTo('done');
  expect((await go('back', { to: 'line' })).pc).toBe(address('looping'));
  await go('back', { to: 'line' });
  await go('back', { to: 'line' });
  expect([core.pc, core.readRegister('R0'), core.readRegister('R2')]).toEqual([address('calling'), 1, 0]);
});

test('a breakpoint inside a call stops a step back over it', async () => {
  const { go, runTo, breakAt } = await debugCode('CALL callee;\n done: HLT;\n callee: NOP;\n inside: NOP;\n RTS;');
  await runTo('done');
  const breakpoint = breakAt('inside');
  expect(await go('back', { to: 'line' })).toMatchObject({ reason: 'breakpoint', breakpoints: [breakpoint] });
});

test('a step back returns to an instruction that its exception handler skipped', async () => {
  const { go, runTo, address } = await debugCode(`${store(0xffe0200c, 'handler')} ${TO_IVG15}
    before: P0 = 1; faulting: R0 = [P0]; calling: EXCPT 3; done: HLT;
    handler: R7 = SEQSTAT; CC = BITTST (R7, 5); IF !CC JUMP 1f; R7 = RETX; R7 += 2; RETX = R7; 1: RTX;`);
  await runTo('done');
  for (const label of ['calling', 'faulting', 'before'])
    expect((await go('back', { to: 'instruction' })).pc).toBe(address(label));
});

test.each(['auto', 'hardware'])(
  'reverse continue under %s heeds conditions, but no counts or log points',
  async (breakpoints) => {
    const { go, runTo, breakAt, register, said } = await debugCode(COUNT_TO_TEN, { breakpoints });
    await runTo('done');
    breakAt('again', { log: () => 'logged' });
    const breakpoint = breakAt('storing', {
      condition: (core) => core.readRegister('R0') % 4 === 0,
      hitCondition: { test: '>=', count: 2 },
    });
    for (const value of [8, 4]) {
      expect(await go('back', { to: 'breakpoint' })).toMatchObject({ reason: 'breakpoint', breakpoints: [breakpoint] });
      expect(register('R0')).toBe(value);
    }
    expect((await go('back', { to: 'breakpoint' })).reason).toBe('history-start');
    expect([said, breakpoint.hits]).toEqual([[], 0]);
    await go();
    expect(register('R0')).toBe(8);
  },
);

test.each([1, 4, 16])(
  'a watchpoint on %i bytes stops before the store, and going on meets it again',
  async (length) => {
    const { go, runTo, watch, word, address } = await debugCode(COUNT_TO_TEN);
    await runTo('done');
    watch(0, length);
    for (const old of [9, 8]) {
      const stop = await go('back', { to: 'breakpoint' });
      expect(stop).toMatchObject({ reason: 'watchpoint', pc: address('storing') });
      expect(stop.explanation).toContain('is about to make');
      expect(word(address('data'))).toBe(old);
    }
    expect(await go()).toMatchObject({ reason: 'watchpoint', pc: address('testing') });
    expect(word(address('data'))).toBe(9);
    expect(await go('back', { to: 'instruction' })).toMatchObject({ reason: 'watchpoint', pc: address('storing') });
  },
);

test('the last write may be by DMA, or by the other core', async () => {
  const chip = await recording(busyOptions('bf561'));
  chip.runTo(50_000);
  const bytes = { address: chip.address('copy') + 62, length: 2 };
  const read = () => [...chip.core.peek(bytes.address, 2)];
  const latest = read();
  expect((await chip.back('write', bytes)).explanation).toMatch(/^The last write at .*\nIMDMA_D0 is about to make/);
  expect(read()).not.toEqual(latest);
  chip.runTo(chip.machine.position + 1);
  expect(read()).toEqual(latest);

  const cores = new Set();
  for (let count = 0; count < 24; count++) {
    const { core, pc } = await chip.back('write', { address: chip.address('sum'), length: 4 });
    expect(chip.session.architecture.disassemble(chip.core, pc).text).toBe(`[P3] = R${core === 0 ? 2 : 1};`);
    cores.add(core);
  }
  expect(cores.size).toBe(2);
});

test('bytes that were never written leave the program where it was', async () => {
  const chip = await recording(busyOptions('bf533'));
  chip.runTo(20_000);
  const state = stateOf(chip.machine);
  await expect(chip.back('write', { address: 0x1000, length: 4 })).rejects.toThrow('no write');
  expect(stateOf(chip.machine)).toEqual(state);
});

test('a search backwards refuses edits, can be paused, and leaves the breakpoints working', async () => {
  const chip = await recording({ program: assemblyFile('again: R0 += 1; JUMP again;') });
  const { session, core } = chip;
  chip.runTo(60_000_000);
  let wanted = 0xffffffff;
  const condition = () => core.readRegister('R0') === wanted;
  session.breakpoints.add({ trigger: { kind: 'code', addresses: [chip.address('again')] }, condition });
  const stop = chip.back('breakpoint');
  expect(() => core.writeRegister('R0', 0)).toThrow('running backwards');
  session.pause();
  expect((await stop).reason).toBe('pause');
  wanted = core.readRegister('R0') + 5;
  expect(await session.resume({ kind: 'continue' })).toMatchObject({ reason: 'breakpoint' });
});
