/** Faults that other stubs have shipped. */
import { Socket } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { framed, hex, point, SHAPES, sourceFile, startStub, withTimer, word } from './support';

test('a packet, or its checksum, may be split over reads', async () => {
  const { gdb, at } = await startStub(SHAPES);
  const packet = framed(`m${at('word')},4`);
  for (let cut = 1; cut < packet.length; cut++) {
    // The reply to the first packet shows that the read has been taken.
    gdb.write(framed('qC') + packet.slice(0, cut));
    expect(await gdb.reply()).toBe('QC1');
    gdb.write(packet.slice(cut));
    expect(await gdb.reply()).toBe('44332211');
  }
});

test('several packets in one read are answered in order', async () => {
  const { gdb, at, address } = await startStub(SHAPES);
  gdb.write([`Z0,${at('main')},2`, 'c', 'p35'].map(framed).join('+'));
  expect(await gdb.reply()).toBe('OK');
  expect(await gdb.reply()).toMatch(/^T05/);
  expect(await gdb.reply()).toBe(word(address('main')));
});

test('binary data is unescaped', async () => {
  const { gdb, at } = await startStub(SHAPES);
  expect(await gdb.ask(`X${at('samples')},0:`)).toBe('OK');
  expect(await gdb.ask(`X${at('samples')},9:}\x03}\x04}]}\x0a\x03\n:\xff\x00`)).toBe('OK');
  expect(await gdb.ask(`m${at('samples')},9`)).toBe('23247d2a030a3aff00');
});

test('run-length encoding never emits $ or #', async () => {
  const { gdb, at } = await startStub(SHAPES);
  for (let digits = 1; digits < 120; digits++) {
    const data = `${'0'.repeat(digits)}1`.padEnd(122, '2');
    await gdb.ask(`M${at('samples')},3d:${data}`);
    expect(await gdb.ask(`m${at('samples')},3d`)).toBe(data);
  }
  expect(gdb.wire).toContain('*');
  expect(gdb.wire).not.toMatch(/\*[$#]/);
});

test('PacketSize is in hex, and a packet of that size is taken', async () => {
  const { gdb } = await startStub(SHAPES);
  const size = Number.parseInt(/PacketSize=(\w+)/.exec(await gdb.ask('qSupported'))[1], 16);
  const write = (length: number) => `X100000,${hex(length).padStart(8, '0')}:${'a'.repeat(length)}`;
  const most = size - write(0).length;
  expect(await gdb.ask(write(most))).toBe('OK');
  expect(await gdb.ask(write(most + 1))).toBe('E16');
  expect(await gdb.ask('m100000,100000')).toHaveLength(size);
});

test('Ctrl-C is seen while the program runs', async () => {
  const { gdb, at, address } = await startStub(SHAPES);
  await gdb.ask(`M${at('spin')},4:01000000`);
  gdb.send('c');
  await gdb.until(() => gdb.console === 'hi\n');
  gdb.write('\x03');
  expect(await gdb.reply()).toMatch(/^T02/);
  expect(await gdb.pc()).toBeGreaterThanOrEqual(address('misaligned'));
});

test("replies do not wait for Nagle's algorithm", async () => {
  const noDelay = vi.spyOn(Socket.prototype, 'setNoDelay');
  onTestFinished(() => noDelay.mockRestore());
  const { server } = await startStub(SHAPES);
  expect(noDelay.mock.contexts.map((socket: Socket) => socket.localPort)).toContain(server.port);
});

test('vCont offers all of c, C, s and S, and serves each', async () => {
  const { gdb, address } = await startStub(sourceFile('NOP; NOP; EMUEXCPT; a: EMUEXCPT; b: NOP;'));
  expect(await gdb.ask('vCont?')).toBe('vCont;c;C;s;S;r');
  const stops = [];
  for (const action of ['s:1;c', 'S05:1', 'c', 'C0a:-1']) {
    await gdb.ask(`vCont;${action}`);
    stops.push((await gdb.pc()) - address('__start'));
  }
  expect(stops).toEqual([2, 4, 6, 8]);
});

test.each([
  [2, 'watch', 'stored', '07000000'],
  [3, 'rwatch', 'loaded', '02000000'],
  [4, 'awatch', 'loaded', '02000000'],
])('a Z%i stop comes after the access, and names a watched address', async (type, reason, label, memory) => {
  const body = `${point('P0', 'data')} R0 = 7; [P0] = R0; R1 = [P0 + 4]; loaded: [P0 + 4] = R0; stored: NOP; HLT;`;
  const { gdb, at, address } = await startStub(sourceFile(body));
  // The access is wider than what is watched, and starts before it.
  await gdb.ask(`Z${type},${at('data', 6)},2`);
  expect(await gdb.ask('c')).toContain(`T05${reason}:${at('data', 6)};`);
  expect(await gdb.pc()).toBe(address(label));
  expect(await gdb.ask(`m${at('data', 4)},4`)).toBe(memory);
});

test('a step does not fall into the timer interrupt', async () => {
  const source = sourceFile(withTimer(40, `here: ${'R2 += 1; '.repeat(200)} HLT;`));
  const { gdb, at, address } = await startStub(source, { environment: 'operating' });
  await gdb.ask(`Z0,${at('here')},2`);
  await gdb.ask('c');
  await gdb.ask(`z0,${at('here')},2`);
  for (let step = 1; step < 150; step++)
    expect(await gdb.ask('s')).toContain(`35:${word(address('here') + 2 * step)};`);
  expect(await gdb.register(7)).toBeGreaterThan(1);
});

test('breakpoints do not show in memory', async () => {
  const { gdb, at } = await startStub(SHAPES);
  const before = await gdb.ask(`m${at('main')},10`);
  await gdb.ask(`Z0,${at('main')},2`);
  await gdb.ask(`Z1,${at('main', 4)},2`);
  await gdb.ask('c');
  expect(await gdb.ask(`m${at('main')},10`)).toBe(before);
});

test('qXfer keeps to its offset and length', async () => {
  const { gdb } = await startStub(SHAPES);
  const read = (offset: number, length: number) => gdb.ask(`qXfer:memory-map:read::${hex(offset)},${hex(length)}`);
  const whole = (await read(0, 0x1000)).slice(1);
  expect(whole).toContain('<memory type="ram" start="0xffa00000" length="0x14000"/>');
  expect(await read(5, 16)).toBe(`m${whole.slice(5, 21)}`);
  expect(await read(whole.length - 3, 16)).toBe(`l${whole.slice(-3)}`);
  expect(await read(whole.length + 9, 16)).toBe('l');
  expect(await gdb.ask('qXfer:memory-map:read:other:0,10')).toBe('E00');
  expect(await gdb.ask('qXfer:features:read:target.xml:0,10')).toBe('');
});

test("a debugger's read does not drain a FIFO", async () => {
  const body = `${point('P0', 0xffe06000)} R0 = 3; [P0] = R0; CSYNC; JUMP a; NOP; a: JUMP b; NOP; b: EMUEXCPT;`;
  const { gdb, address } = await startStub(sourceFile(body), { environment: 'operating' });
  await gdb.ask('c');
  for (let look = 0; look < 5; look++) expect(await gdb.ask('mffe06100,4')).toBe(word(address('b')));
  expect(await gdb.ask('mffe06004,4')).toBe(word(2));
});
