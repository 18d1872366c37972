import '../../src/testing/vitest-matchers';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch } from '../../src/testing';
import { fixture, lineOf, point, store, TO_IVG15 } from '../debug/session-support';
import { root } from '../support/paths';

test('a misaligned load stops with its cause', async () => {
  const stop = await (await launch({ source: 'P0.H = 0xFF80; P0.L = 2;\nR0 = [P0];' })).continue();
  expect(stop).toMatchObject({ reason: 'exception', excause: 0x24, address: 0xff800002, line: 2 });
  expect(stop).toHaveFaulted(0x24);
  expect(stop).toHaveStoppedAt('source.s:2');
  expect(() => expect(stop).toHaveFaulted(0x23)).toThrow(/EXCAUSE 0x23\nMisaligned data access/);
  expect(() => expect(stop).toHaveExitedWith(0)).toThrow('exited with status 0');
  expect(() => expect(Promise.resolve(stop)).toHaveFaulted()).toThrow('is an await missing?');
});

test('C is run to a function and a line, and its variables are read, written and watched', async () => {
  const dsp = await launch({ program: fixture('shapes.elf') });
  const atMain = await dsp.runTo('main');
  expect(atMain).toHaveStoppedAt('main');
  expect(atMain).not.toHaveStoppedAt(`shapes.c:${lineOf('main: loop')}`);
  expect(await dsp.runTo(`shapes.c:${lineOf('main: loop')}`)).toMatchObject({
    symbol: 'main',
    line: lineOf('main: loop'),
  });
  const start = dsp.snapshot();
  expect([await dsp.continue(), dsp.output]).toMatchObject([{ status: 0 }, 'hi\n']);

  dsp.restore(start);
  expect([dsp.cycles, dsp.output, dsp.read('offset')]).toEqual([start.cycles, '', 0]);
  dsp.write('offset', 2);
  expect(await dsp.waitForAccess('offset', 'read')).toMatchObject({
    reason: 'watchpoint',
    address: dsp.addressOf('offset'),
  });
  await expect(dsp.runTo('main')).rejects.toThrow(
    /^While waiting for main: Misaligned data access.*\n {2}in main \(shapes.c:\d+\)/s,
  );
});

test('every wait has a budget', async () => {
  const dsp = await launch({ source: 'spin: JUMP spin;\nend: HLT;', budget: 1000 });
  await expect(dsp.runTo('end')).rejects.toThrow('The budget of 1000 cycles ran out at source.s:1');
  await expect(dsp.waitForOutput('x', { budget: 50 })).rejects.toThrow('The budget of 50 cycles');
  expect(dsp.cycles).toBe(1050);
  const idle = await launch({ source: 'IDLE; HLT;', environment: 'operating' });
  await expect(idle.continue()).rejects.toThrow('Nothing can wake the idle core');
});

const FUNCTIONS = `_count: R0 += -1; CC = R0 == 0; R1 += 2; IF !CC JUMP _count; R0 = R1; RTS;
  _fifth: R0 = [SP + 16]; RTS;
  _negate_first: P0 = R0; R1 = W[P0] (X); R1 = -R1; W[P0] = R1; RTS;
  _twice_fifth: LINK 20; R0 = 7; R1 = -2; R2 = 40; [SP + 12] = R0; [SP + 16] = R2; CALL _fifth; R0 <<= 1; UNLINK; RTS;
  .data; table: .short 1, -2, 3;`;

test('a call passes words and arrays, counts its cycles, and puts the registers back', async () => {
  const dsp = await launch({ source: FUNCTIONS });
  dsp.setRegister('R1', 99);
  // The function starts where the core stands, and loops through there.
  expect((await dsp.call('count', [3, 0])).result).toBe(6);
  const fifth = await dsp.call('fifth', [1, 2, 3, 4, -5]);
  expect(fifth).toEqual({ result: -5, cycles: 1 + 5 });
  expect(fifth).not.toTakeAtMostCycles(5);
  const samples = Int16Array.of(12, 13);
  await dsp.call('negate_first', [samples]);
  expect([...samples, dsp.register('R1'), dsp.register('PC')]).toEqual([-12, 13, 99, 0]);
});

test('a stand-in takes the place of a function until it is removed', async () => {
  const dsp = await launch({ source: FUNCTIONS });
  const seen = [];
  const remove = dsp.replace('fifth', (a, b, _c, d, e) => seen.push(a, b, d, e));
  expect([(await dsp.call('twice_fifth')).result, seen]).toEqual([8, [7, -2, 7, 40]]);
  remove();
  expect((await dsp.call('twice_fifth')).result).toBe(80);
});

test('arrays are read and written by name', async () => {
  const dsp = await launch({ source: FUNCTIONS });
  dsp.writeArray(dsp.addressOf('table') + 4, Int16Array.of(-9));
  expect([...dsp.readArray('table', Int16Array, 3)]).toEqual([1, -2, -9]);
  expect(() => dsp.readArray(0x10000000, Int8Array, 1)).toThrow('no memory at 0x10000000');
});

test('an interrupt is raised, and a handled exception is waited for', async () => {
  const source = `${point('SP', 0xff801000)} ${store(0xffe0200c, 'trap')} ${store(0xffe0202c, 'irq')} ${TO_IVG15}
    ready: JUMP ready;
    irq: EXCPT 3; HLT;
    trap: RTX;`;
  const dsp = await launch({ source });
  await dsp.runTo('ready');
  dsp.raise(11);
  const remove = dsp.breakAt('irq');
  expect(await dsp.continue()).toHaveStoppedAt('irq');
  remove();
  expect(await dsp.waitForException()).toHaveFaulted(3);
  expect(await dsp.step()).toHaveStoppedAt('trap');
});

test('text is typed at the UART, and waited for', async () => {
  const dsp = await launch({ program: join(root, 'examples/uart-console/console.s') });
  await dsp.waitForOutput('> ');
  dsp.type('abc');
  expect(await dsp.waitForOutput(/a.c/i)).toMatchObject({ reason: 'output' });
  await expect(dsp.waitForOutput(/a.c/i, { budget: 1e6 })).rejects.toThrow('The output ends with');
});

test('mistakes are named', async () => {
  await expect(launch({ source: 'HLT;', modle: 'bf537' })).rejects.toThrow('no option "modle"');
  await expect(launch({ source: 'R9 = 1;' })).rejects.toThrow('source.s:1');
  await expect((await launch({ source: 'HLT;' })).runTo('nowhere')).rejects.toThrow(
    'no function or label named nowhere',
  );
});

test('a call returns from a stand-in, also by way of a tail call', async () => {
  const dsp = await launch({ source: '_main: HLT;\n_outer: R0 += 1; JUMP _inner;\n_inner: R0 = 0; RTS;' });
  dsp.replace('inner', (value) => 2 * value);
  expect([await dsp.call('inner', [4]), await dsp.call('outer', [4])]).toMatchObject([{ result: 8 }, { result: 10 }]);
});

test('a program that has exited stays so, until a snapshot is restored', async () => {
  const dsp = await launch({ program: fixture('shapes.elf') });
  const start = dsp.snapshot();
  expect([await dsp.continue(), await dsp.continue(), await dsp.step()]).toMatchObject([
    { status: 0 },
    { status: 0, cycles: 0 },
    { status: 0, cycles: 0 },
  ]);
  dsp.restore(start);
  expect(await dsp.runTo('main')).toHaveStoppedAt('main');
});

test.each([Number.NaN, -1, '5'])('a budget of %j is refused', async (budget) => {
  const dsp = await launch({ source: '1: JUMP 1b;' });
  await expect(dsp.continue({ budget: budget as number })).rejects.toThrow('A budget is a number of cycles');
});
