/** Faults that other debug adapters have shipped. */
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { assemblyFile, lineOf } from '../debug/session-support';
import { launched, PROGRAM, spinning, stoppedAt, THREAD, User } from './support';

test('nothing runs before configurationDone', async () => {
  const user = await launched();
  await expect(user.ask('continue', THREAD)).rejects.toThrow('before configurationDone');
  expect(await user.type('cycles')).toMatch(/^0 cycles/);
  await user.breakAt('main: first');
  expect((await user.until('configurationDone')).reason).toBe('breakpoint');
});

test('breakpoints and configurationDone may come before launch', async () => {
  const user = User.connected();
  await user.ask('initialize', { adapterID: 'blackfin' });
  const [{ id, reason }] = await user.breakAt('main: first');
  await user.ask('configurationDone');
  expect(await user.until('launch', { program: PROGRAM })).toMatchObject({ hitBreakpointIds: [id] });
  expect([reason, await user.event('breakpoint')]).toMatchObject(['pending', { breakpoint: { id, verified: true } }]);
});

test('a response comes before the stop that follows from it', async () => {
  const user = await spinning();
  for (const command of ['pause', 'next', 'stepIn', 'stepOut', 'restart']) {
    const from = user.messages.length;
    await user.until(command, command === 'restart' ? { arguments: { program: PROGRAM, stopOnEntry: true } } : {});
    const order = user.messages.slice(from).map((message) => message.command ?? message.event);
    expect(order.filter((name) => name === command || name === 'stopped')).toEqual([command, 'stopped']);
    if (command === 'stepIn') await user.type('spin = 0');
  }
});

test('a path is the same in any letter case and with either separator', async () => {
  const user = await launched();
  const set = (path: string, ...lines: number[]) =>
    user.ask('setBreakpoints', { source: { path }, breakpoints: lines.map((line) => ({ line })) });
  expect((await set('C:\\Fixtures\\SHAPES.C', lineOf('main: first'))).breakpoints).toMatchObject([{ verified: true }]);
  await set('c:/fixtures/shapes.c', lineOf('main: area'));
  await user.until('configurationDone');
  expect((await user.top()).line).toBe(lineOf('main: area'));
});

test('breakpoints can be set while the program runs', async () => {
  const user = await spinning();
  await user.breakAt('main: spin');
  expect((await user.event('stopped')).reason).toBe('breakpoint');
});

test('a variable reference lasts for one stop, no more and no less', async () => {
  const user = await stoppedAt('main: factorial');
  const { variablesReference } = await user.open(['Locals']);
  await user.open(['Globals', 'triangle']);
  await user.type('total = 5');
  expect((await user.ask('variables', { variablesReference })).variables).toMatchObject([{ value: '5' }]);
  await user.until('next');
  await user.open(['Locals']);
  await expect(user.ask('variables', { variablesReference })).rejects.toThrow('at this stop');
});

test('negative instruction offsets find the instructions that forward decoding finds', async () => {
  // The second halves of these decode as instructions too, some of them long ones.
  const mixed = 'R0.L = 0xC803; NOP; A0 += R0.L * R1.L || R0 = [P0++] || NOP; R1.H = 0xE100; '.repeat(20);
  const user = await launched({ program: assemblyFile(mixed), stopOnEntry: true });
  await user.until('configurationDone');
  const list = async (memoryReference: string, instructionOffset: number, instructionCount: number) =>
    (await user.ask('disassemble', { memoryReference, instructionOffset, instructionCount })).instructions;
  const forward = await list((await user.top()).instructionPointerReference, 0, 80);
  for (const index of [9, 40, 41, 42, 43, 79])
    expect(await list(forward[index].address, -9, 10)).toEqual(forward.slice(index - 9, index + 1));
  expect(await list(forward[70].address, -50, 3)).toEqual(forward.slice(20, 23));
  expect(await list(forward[0].address, 5, 3)).toEqual(forward.slice(5, 8));

  const atEdge = await list('0xFFA00000', -2, 3);
  expect(atEdge.map(({ address, presentationHint }) => `${address} ${presentationHint}`)).toEqual([
    '0xFF9FFFFC invalid',
    '0xFF9FFFFE invalid',
    '0xFFA00000 undefined',
  ]);
  expect((await list('0', -200, 400)).findIndex(({ address }) => address === '0x00000000')).toBe(200);
});

test('readMemory gives what there is at the end of mapped memory, and says how far to skip', async () => {
  const user = await stoppedAt('main: first');
  const read = (memoryReference: string, count: number) => user.ask('readMemory', { memoryReference, count });
  // The scratchpad is 4 KB at 0xFFB00000.
  const { address, data, unreadableBytes } = await read('0xFFB00FFC', 16);
  expect([address, atob(data).length, unreadableBytes]).toEqual(['0xFFB00FFC', 4, 12]);
  expect(await read('0xFFAFFFFA', 16)).toMatchObject({ data: '', unreadableBytes: 6 });
});

test('a step in C source moves by line', async () => {
  const user = await stoppedAt('main: factorial');
  const lines = [];
  for (const command of ['stepIn', 'next', 'stepOut', 'next']) {
    await user.until(command);
    lines.push((await user.top()).line);
  }
  expect(lines).toEqual([
    lineOf('factorial: first'),
    lineOf('factorial: first') + 1,
    lineOf('main: factorial'),
    lineOf('main: area'),
  ]);
});

test('nothing is left over from the previous launch', async () => {
  const program = assemblyFile('R0 = 1;\nR0 += 1;\nNOP;');
  const user = await launched({ program });
  await user.ask('setBreakpoints', { source: { path: program }, breakpoints: [{ line: 3 }] });
  await user.until('configurationDone');
  await user.type('R5 = 7');
  await user.type('hbreak __start');
  const { id: frameId } = await user.top();

  writeFileSync(program, '.text; .global __start; __start: R0 = 1000;\nR0 += 2; R0 += 3;\nNOP;\nHLT;');
  await user.until('restart');
  expect([await user.value('(int) R0'), await user.value('(int) R5'), (await user.top()).line]).toEqual([
    '1005',
    '0',
    3,
  ]);
  await expect(user.ask('scopes', { frameId })).rejects.toThrow('at this stop');
});
