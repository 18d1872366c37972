/**
 * `attached.ts quiet|hot control.elf ROUNDS` runs it under `bfin-debug dap` to its end, with 50 breakpoints and 4
 * watchpoints that do not fire. The first word says what data lies beside those.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { readImage } from '../src/image/read';
import { cli } from './measure';

/** Code that is linked in but never called: the breakpoints lie among hot code, as real ones do. */
const UNUSED_FUNCTIONS = [
  '__stat',
  '__read',
  '__link',
  '__unlink',
  '__open',
  '__rename',
  '__system',
  '__gettimeofday',
  '__times',
];

class Client extends DebugClient {
  constructor(adapter: ReturnType<typeof spawn>) {
    super('', '', 'blackfin');
    this.connect(adapter.stdout as never, adapter.stdin as never);
  }
}

async function main([neighbours, program, ...args]: string[]): Promise<void> {
  const { symbols } = readImage(program, readFileSync(program));
  const unused = UNUSED_FUNCTIONS.flatMap((name) => symbols.named(name) ?? []);
  const addresses = unused.flatMap(({ address, size }) =>
    Array.from({ length: size >> 2 }, (_, index) => address + 4 * index),
  );
  if (addresses.length < 50) throw new Error('too little unused code for 50 breakpoints');

  const adapter = spawn(process.execPath, [cli, 'dap']);
  const client = new Client(adapter);
  client.on('output', ({ body }) => body.category === 'stdout' && process.stdout.write(body.output));
  const initialized = once(client, 'initialized');
  await client.initializeRequest();
  await Promise.all([client.launchRequest({ program, args } as never), initialized]);
  const breakpoints = addresses.slice(0, 50).map((address) => ({ instructionReference: `0x${address.toString(16)}` }));
  const replies = [await client.customRequest('setInstructionBreakpoints', { breakpoints })];
  const { address, size } = symbols.named('numbers.0') ?? {};
  if (address === undefined || size === undefined) throw new Error('the program has no array of numbers');
  // Two words on each side of the array that is sorted, or the same in memory that nothing uses.
  const watched = [-8, -4, size + 8, size + 12].map((offset) => ({
    name: `0x${(address + offset + (neighbours === 'hot' ? 0 : 1 << 20)).toString(16)}`,
    asAddress: true,
    bytes: 4,
  }));
  const infos = await Promise.all(watched.map((each) => client.customRequest('dataBreakpointInfo', each)));
  // The start-up code clears those words, so they are watched from main on.
  await client.setFunctionBreakpointsRequest({ breakpoints: [{ name: 'main' }] });
  const start = performance.now();
  const [[{ body: stop }]] = await Promise.all([once(client, 'stopped'), client.configurationDoneRequest()]);
  const stoppedAt = performance.now();
  client.on('stopped', ({ body }) => {
    throw new Error(`the program stopped: ${body.description}`);
  });
  replies.push(
    await client.customRequest('setDataBreakpoints', {
      breakpoints: infos.map(({ body }) => ({ dataId: body.dataId, accessType: 'readWrite' })),
    }),
  );
  if (replies.some(({ body }) => body.breakpoints.some(({ verified }: { verified: boolean }) => !verified)))
    throw new Error('a breakpoint was refused');

  const ended = once(client, 'terminated');
  const pause = performance.now() - stoppedAt;
  await client.continueRequest({ threadId: stop.threadId });
  await ended;
  console.error(`ran in ${((performance.now() - start - pause) / 1000).toFixed(3)} s`);
  await client.disconnectRequest();
  adapter.stdin.end();
}

main(process.argv.slice(2));
