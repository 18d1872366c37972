/** How quickly `bfin-debug gdbserver` answers on loopback. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { resolve } from 'node:path';
import { frame } from '../../src/rsp/frame';
import { Receiver } from '../../src/rsp/receiver';

const PASSES = 500_000;
const BLOCK = 0x8000;
/** `again: R0 += 1; JUMP again;` */
const LOOP = '0864ff2f';

async function main(): Promise<void> {
  const server = spawn(process.execPath, [resolve(__dirname, '../../dist/cli.js'), 'gdbserver', '--port', '0']);
  const [greeting] = await once(server.stderr, 'data');
  const socket = connect({ host: '127.0.0.1', port: Number(/:(\d+)/.exec(`${greeting}`)?.[1]), noDelay: true });
  const receiver = new Receiver();
  socket.on('data', (bytes) => {
    for (const item of receiver.push(bytes)) if (item.kind === 'packet') socket.emit('reply', item.payload);
  });
  const ask = async (payload: string, expected = /^OK$/): Promise<void> => {
    socket.write(frame(payload), 'latin1');
    const [reply] = await once(socket, 'reply');
    if (!expected.test(reply)) throw new Error(`${payload.slice(0, 20)} was answered with ${reply}`);
  };
  const milliseconds = async (times: number, action: () => Promise<void>): Promise<number> => {
    const start = performance.now();
    for (let time = 0; time < times; time++) await action();
    return (performance.now() - start) / times;
  };

  try {
    await ask('QStartNoAckMode');
    const block = `X100000,${BLOCK.toString(16)}:${'a'.repeat(BLOCK)}`;
    console.log(`load: ${(BLOCK / 1000 / (await milliseconds(100, () => ask(block)))).toFixed(1)} MB/s`);
    await ask(`M1000,4:${LOOP}`);
    await ask('P35=00100000');
    console.log(`step: ${(await milliseconds(4000, () => ask('vCont;s:1', /^T05/))).toFixed(3)} ms`);
    await ask('P0=00000000');
    await ask(`Z0,1002,2;Xa,26000024${PASSES.toString(16).padStart(8, '0')}1327`);
    const perPass = (await milliseconds(1, () => ask('c', /^T05/))) / PASSES;
    console.log(`false condition: ${(1000 * perPass).toFixed(2)} µs a pass`);
  } finally {
    socket.destroy();
    server.kill();
  }
}

void main();
