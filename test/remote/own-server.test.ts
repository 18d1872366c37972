import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { runCommand } from '../../src/debug/commands/commands';
import { connectTarget } from '../../src/debug/remote-target';
import { Session } from '../../src/debug/session';
import { readImage } from '../../src/image/read';
import { SHAPES, spawnServer } from '../gdb/support';

async function attach(policy = undefined, ...options: string[]) {
  const server = await spawnServer(...options, SHAPES);
  const output = { text: '' };
  const target = connectTarget({ host: '127.0.0.1', port: server.port }, (bytes) => {
    output.text += Buffer.from(bytes);
  });
  const image = readImage(SHAPES, readFileSync(SHAPES), {});
  const session = new Session(target, image, policy);
  onTestFinished(() => session.close());
  const [core] = target.cores;
  const address = (name: string) => image.symbols.named(name).address;
  const go = () => session.resume({ kind: 'continue' });
  const breakAt = (name: string) => session.breakpoints.add({ trigger: { kind: 'code', addresses: [address(name)] } });
  const value = (expression: string) => session.source.evaluate(expression, core).number();
  return { server, session, core, output, address, go, breakAt, value };
}

test.each(['auto', 'hardware'])('breakpoints, steps, a watchpoint, output and the exit: %s', async (policy) => {
  const { session, core, output, address, go, breakAt, value } = await attach(policy);
  const breakpoint = breakAt('factorial');
  for (const n of [4, 3]) {
    expect([await go(), core.readRegister('R0')]).toMatchObject([
      { reason: 'breakpoint', pc: address('factorial') },
      n,
    ]);
  }
  expect(runCommand(session, 'monitor units', core)).toMatch(policy === 'auto' ? /WPIA0 +free/ : /WPIA0 +#/);
  session.breakpoints.remove(breakpoint);
  await session.resume({ kind: 'over', core: 0 });
  expect(value('n')).toBe(3);

  const trigger = { kind: 'data', address: address('counter'), length: 4, read: false, write: true } as const;
  const watch = session.breakpoints.add({ trigger });
  expect([await go(), value('counter')]).toMatchObject([{ reason: 'watchpoint', breakpoints: [{ id: watch.id }] }, 1]);
  session.breakpoints.clear();
  expect(await go()).toMatchObject({ reason: 'exit', status: 0 });
  expect(output.text).toBe('hi\n');
});

test('an exception is explained from SEQSTAT', async () => {
  const { core, address, go } = await attach();
  core.poke(address('offset'), Uint8Array.of(2));
  expect(await go()).toMatchObject({ reason: 'exception', title: 'Misaligned data access (EXCAUSE 0x24)' });
});

test("the program's own EXCPT 1 stops once", async () => {
  const { core, go } = await attach();
  // EXCPT 1; HLT;
  core.poke(0x100000, Uint8Array.of(0xa1, 0x00, 0xc4, 0xf8));
  core.pc = 0x100000;
  expect(await go()).toMatchObject({ reason: 'trap', pc: 0x100002 });
  expect(await go()).toMatchObject({ reason: 'exit' });
});

test('a running program is read, given a breakpoint, and left running at a detach', async () => {
  const { server, session, core, address, go, breakAt, value } = await attach();
  core.poke(address('spin'), Uint8Array.of(1));
  let stop = go();
  while (value('counter') < 1000) await new Promise(setImmediate);
  session.pause();
  expect(await stop).toMatchObject({ reason: 'pause' });

  const { pc } = core;
  stop = go();
  session.breakpoints.add({ trigger: { kind: 'code', addresses: [pc] } });
  expect(await stop).toMatchObject({ reason: 'breakpoint', pc });
  breakAt('main');
  core.poke(address('spin'), Uint8Array.of(0));
  session.close();
  await server.until(() => server.stderr.includes('exited with status 0'));
});

test('the part and its cores come from the server, whose end is a stop', async () => {
  const { server, session, core, address, go } = await attach(undefined, '--model', 'bf561');
  const { model, cores } = session.target;
  cores[1].writeRegister('R5', 2);
  core.writeRegister('R5', 1);
  expect([model, ...cores.map((each) => each.readRegister('R5'))]).toEqual(['bf561', 1, 2]);
  core.poke(address('spin'), Uint8Array.of(1));
  const stop = go();
  server.child.kill();
  expect(await stop).toMatchObject({ reason: 'disconnected' });
});
