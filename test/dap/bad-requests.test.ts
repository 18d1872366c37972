import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/paths';
import { PROGRAM, SOURCE, stoppedAt, User } from './support';

test.each([
  ['stackTrace', {}, "'threadId' is missing"],
  ['stackTrace', { threadId: 9 }, 'There is no thread 9'],
  ['setBreakpoints', { source: { path: SOURCE }, breakpoints: [{ line: 'x' }] }, "'breakpoints.0.line'"],
  ['readMemory', { memoryReference: 'main', count: 1 }, "'main' is not an address"],
  ['readMemory', { memoryReference: '0', count: 2 ** 31 }, "'count'"],
  ['evaluate', { expression: '1 +' }, /./],
  ['launch', { program: PROGRAM }, 'being debugged already'],
  ['constructor', {}, "Unknown request 'constructor'"],
])('%s %j gets an error, and the session goes on', async (command, args, message) => {
  const user = await stoppedAt('main: area');
  await expect(user.ask(command, args)).rejects.toThrow(message);
  expect(await user.value('total')).toBe('309');
});

test.each(['{"seq": 1, ', 'null'])('the message %s gets an error, and the session goes on', async (text) => {
  const user = await stoppedAt('main: area');
  user.outputStream.write(`Content-Length: ${text.length}\r\n\r\n${text}`);
  expect(await user.value('total')).toBe('309');
  expect(user.messages).toContainEqual(expect.objectContaining({ success: false, request_seq: 0 }));
});

test('a launch that fails says why in one line, and another may follow', async () => {
  const truncated = join(scratchFolder(), 'cut.elf');
  writeFileSync(truncated, readFileSync(PROGRAM).subarray(0, 100));
  const user = User.connected();
  await user.ask('initialize', { adapterID: 'blackfin' });
  for (const [attributes, message] of [
    [{ program: truncated }, /^.*cut\.elf.*$/],
    [{ program: `${truncated}.absent` }, /^.*absent.*$/],
    [{ stopOnEntry: true }, "'program' is missing"],
    [{ program: PROGRAM, model: 'bf999' }, /bf999/],
    [{ program: PROGRAM, args: [{}] }, /args/],
  ])
    await expect(user.ask('launch', attributes)).rejects.toThrow(message);
  await user.ask('launch', { program: PROGRAM });
  expect(await user.exitCodeAfter('configurationDone')).toBe(0);
});

test('random requests are each answered once, and never with an internal error', async () => {
  const number = fc.oneof(
    { arbitrary: fc.integer({ min: 0, max: 12 }), weight: 6 },
    fc.constantFrom(-1, 64, 2 ** 31, 2 ** 32, 0.5),
  );
  const text = fc.oneof(
    {
      arbitrary: fc.constantFrom(
        'total',
        'R0',
        'samples',
        'triangle',
        'Data',
        '0x100',
        '0xFFFFFFFF',
        '0xFFE02104',
        '1/0',
        '{',
        '',
        'units',
      ),
      weight: 5,
    },
    fc.string(),
  );
  const place = { line: fc.integer({ min: 0, max: 90 }), name: text, instructionReference: text, dataId: text };
  const breakpoint = fc.record(
    { ...place, condition: text, hitCondition: text, logMessage: text },
    { requiredKeys: Object.keys(place) },
  );
  const fields = {
    ...Object.fromEntries(
      'offset count start levels column instructionOffset instructionCount bytes'
        .split(' ')
        .map((key) => [key, number]),
    ),
    ...Object.fromEntries('expression value memoryReference data text'.split(' ').map((key) => [key, text])),
    ...place,
    threadId: fc.constant(1),
    id: fc.constantFrom('registers', 'mmrs', 'trace', 'events'),
    path: fc.array(text, { maxLength: 2 }),
    context: fc.constantFrom('repl', 'watch', 'clipboard'),
    source: fc.constantFrom({ path: SOURCE }, { path: '' }, { path: '\0' }, { path: '/' }),
    breakpoints: fc.array(breakpoint, { maxLength: 3 }),
    filters: fc.array(text, { maxLength: 2 }),
  };
  const commands =
    `threads stackTrace scopes variables setVariable evaluate setExpression completions readMemory writeMemory
    disassemble setBreakpoints setFunctionBreakpoints setInstructionBreakpoints setDataBreakpoints setExceptionBreakpoints
    dataBreakpointInfo breakpointLocations gotoTargets goto stepInTargets next stepIn stepOut pause cancel exceptionInfo
    modules loadedSources source blackfin/view blackfin/setViewValue blackfin/input`.split(/\s+/);
  const damage = fc.dictionary(
    fc.constantFrom(...Object.keys(fields), 'frameId', 'format'),
    fc.jsonValue({ maxDepth: 1 }),
    { maxKeys: 1 },
  );
  const requests = fc.sample(fc.tuple(fc.constantFrom(...commands), fc.record(fields), damage), {
    seed: Number(process.env.BFIN_FUZZ_SEED ?? 1),
    numRuns: Number(process.env.BFIN_FUZZ_RUNS ?? 700),
  });

  const user = await stoppedAt('main: area');
  const references = { frameId: 1, variablesReference: 1, targetId: undefined };
  for (const [command, args, damaged] of requests) {
    const body = await user.ask(command, { ...references, ...args, ...damaged }).catch(() => undefined);
    references.frameId = body?.stackFrames?.[0]?.id ?? references.frameId;
    references.variablesReference = body?.scopes?.[args.line % 4].variablesReference ?? references.variablesReference;
    if (user.messages.findLast(({ event }) => event === 'terminated' || event === 'stopped').event === 'terminated')
      await user.until('restart', { arguments: { program: PROGRAM, stopOnEntry: true } });
  }
  const responses = user.messages.filter(({ type }) => type === 'response');
  expect(responses.map((response) => response.request_seq)).toEqual(responses.map((_, index) => index + 1));
  expect(user.messages.filter((message) => JSON.stringify(message).includes('Internal error'))).toEqual([]);
  expect(responses.filter(({ success }) => success).length).toBeGreaterThan(200);
});
