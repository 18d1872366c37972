/** A thousand launches in one process, through the API and through the adapter. It fails if they leave anything behind. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { Adapter } from '../../src/dap/adapter';
import { launch } from '../../src/testing';

const [WARM_UP, LAUNCHES] = [100, 1000];
/** One machine that stayed would hold far more. */
const MOST_BYTES_A_LAUNCH = 8192;
const program = join(__dirname, '../../examples/fir/fir.s');

setFlagsFromString('--expose-gc');
const collectGarbage: () => void = runInNewContext('gc');

async function throughApi(): Promise<void> {
  const dsp = await launch({ program });
  await dsp.continue();
  dsp.close();
}

class Client extends DebugClient {
  constructor(adapter: Adapter) {
    super(process.execPath, '', 'blackfin');
    const [requests, replies] = [new PassThrough(), new PassThrough()];
    adapter.start(requests, replies);
    this.connect(replies, requests);
  }
}

async function throughAdapter(): Promise<void> {
  const client = new Client(new Adapter());
  const ended = new Promise((resolve) => client.once('terminated', resolve));
  await client.initializeRequest();
  await client.send('launch', { program });
  await client.configurationDoneRequest();
  await ended;
  await client.disconnectRequest();
}

async function held(): Promise<{ bytes: number; handles: number }> {
  // Buffers are freed a moment after the collection that finds them.
  for (let pass = 0; pass < 3; pass++) await setTimeout(50, collectGarbage());
  const { heapUsed, external } = process.memoryUsage();
  const files = existsSync('/dev/fd') ? readdirSync('/dev/fd').length : 0;
  return { bytes: heapUsed + external, handles: files + process.getActiveResourcesInfo().length };
}

async function main(): Promise<void> {
  for (const [name, once] of Object.entries({ API: throughApi, adapter: throughAdapter })) {
    for (let count = 0; count < WARM_UP; count++) await once();
    const before = await held();
    for (let count = 0; count < LAUNCHES; count++) await once();
    const after = await held();
    const [bytes, handles] = [(after.bytes - before.bytes) / LAUNCHES, after.handles - before.handles];
    const resident = (process.memoryUsage.rss() / 2 ** 20).toFixed(0);
    console.log(`${name}: ${bytes.toFixed(0)} bytes a launch and ${handles} handles stay; ${resident} MB resident`);
    if (bytes > MOST_BYTES_A_LAUNCH || handles > 0) process.exitCode = 1;
  }
}

main();
