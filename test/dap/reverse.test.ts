import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lineOf } from '../debug/session-support';
import { scratchFolder } from '../support/paths';
import { launched, stoppedAt, THREAD } from './support';

test('reverse continue goes through the breakpoints to the start, and the way forward prints nothing twice', async () => {
  const user = await stoppedAt('main: return');
  const [{ id }] = await user.breakAt({ line: 'main: loop', condition: 'i % 5 == 2' });
  for (const i of ['7', '2']) {
    expect(await user.until('reverseContinue')).toMatchObject({ reason: 'breakpoint', hitBreakpointIds: [id] });
    expect(await user.value('i')).toBe(i);
  }
  expect(await user.until('reverseContinue')).toMatchObject({ reason: 'entry' });
  expect(user.printed('console')).toContain('The recorded history begins');
  await user.breakAt();
  expect(await user.exitCodeAfter('continue')).toBe(0);
  expect(user.printed('stdout')).toBe('hi\n');
});

test('a step back by instruction undoes a step', async () => {
  const user = await stoppedAt('main: area');
  const { instructionPointerReference } = await user.top();
  await user.until('stepIn', { granularity: 'instruction' });
  await user.until('stepBack', { granularity: 'instruction' });
  expect(await user.top()).toMatchObject({ instructionPointerReference });
});

test('from the last write of a variable, an edit leads to another end', async () => {
  const user = await stoppedAt('main: return');
  const { id: frameId } = await user.top();
  const stop = await user.until('blackfin/lastWrite', { name: 'samples[3]', frameId });
  expect(stop).toMatchObject({ reason: 'data breakpoint' });
  expect(await user.top()).toMatchObject({ line: lineOf('main: loop') });
  expect([await user.value('i'), await user.value('samples[3]')]).toEqual(['3', '0']);
  await user.type('total = total + 7');
  expect(await user.exitCodeAfter('continue')).toBe(7);
  expect(user.printed('stdout')).toBe('hi\nhi\n');
});

test('with history off, the client is told and the requests are refused', async () => {
  const user = await stoppedAt('main: area', { history: 0 });
  expect(await user.event('capabilities')).toEqual({ capabilities: { supportsStepBack: false } });
  await expect(user.ask('stepBack', THREAD)).rejects.toThrow('No history is kept');
});

test('a snapshot from the console opens in another session, by a command and by the launch attribute', async () => {
  const cwd = scratchFolder();
  const first = await stoppedAt('factorial: deepest', { cwd });
  expect(await first.type('snapshot save my fault.snapshot')).toContain(join(cwd, 'my fault.snapshot'));

  const second = await launched({ cwd, snapshot: 'my fault.snapshot', stopOnEntry: true });
  await second.until('configurationDone');
  expect((await second.stack()).map(({ name }) => name)).toEqual([...Array(4).fill('factorial'), 'main']);
  await second.until('stepOut');
  await second.type('snapshot load "my fault.snapshot"');
  await second.event('stopped');
  expect(await second.value('n')).toBe('1');
  expect(await second.exitCodeAfter('continue')).toBe(0);
});
