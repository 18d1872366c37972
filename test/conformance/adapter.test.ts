import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { User } from '../dap/support';
import { cli, corpusPath } from '../support/paths';

test('a client stops on a line of a corpus program, steps, hits a data breakpoint and reads an exception', async () => {
  const path = corpusPath('bench', 'src/control.c');
  const lineWith = (text: string) =>
    readFileSync(path, 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(text)) + 1;
  const client = User.started(cli);
  const thread = { threadId: 1 };
  const stopped = async (request: Promise<unknown>) =>
    (await Promise.all([client.waitForEvent('stopped'), request]))[0].body;
  const top = async () => (await client.stackTraceRequest(thread)).body.stackFrames[0];

  const line = lineWith('qsort(numbers');
  await client.hitBreakpoint({ program: corpusPath('bench', 'control.elf'), args: ['2'] }, { path, line });
  await client.setBreakpointsRequest({ source: { path }, breakpoints: [] });
  expect((await stopped(client.nextRequest(thread))).reason).toBe('step');
  expect((await top()).line).toBe(line + 1);

  const { dataId } = (await client.dataBreakpointInfoRequest({ name: 'numbers[5]', frameId: (await top()).id })).body;
  await client.setDataBreakpointsRequest({ breakpoints: [{ dataId }] });
  const [told, { reason }] = await Promise.all([
    client.waitForEvent('output'),
    stopped(client.continueRequest(thread)),
  ]);
  expect(reason).toBe('data breakpoint');
  expect(told.body.output).toContain(
    `Watchpoint on numbers[5] [WPDA0/1 (range)] at control.c:${lineWith('numbers[i] = next')}, `,
  );
  await client.setDataBreakpointsRequest({ breakpoints: [] });

  await client.setFunctionBreakpointsRequest({ breakpoints: [{ name: 'compare' }] });
  await stopped(client.continueRequest(thread));
  await client.evaluateRequest({ expression: 'x = (char *) x + 2', context: 'repl', frameId: (await top()).id });
  expect((await stopped(client.continueRequest(thread))).reason).toBe('exception');
  expect((await client.exceptionInfoRequest(thread)).body.description).toMatch(
    /^Misaligned data access \(EXCAUSE 0x24\) at control.c:\d+, R\d = \[P\d\]\nP\d = 0x\w+ \(_?numbers.*\); a 32-bit load needs a multiple of 4/,
  );
});
