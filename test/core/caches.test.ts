import { expect, test } from 'vitest';
import {
  ALLOCATE,
  BACK,
  BIT_23,
  CACHED,
  cplb,
  MB,
  MB4,
  ONE_BANK,
  OPEN,
  PRIORITY,
  THROUGH,
  TWO_BANKS,
} from './cache-support';
import { L1_CODE, L1_DATA, load, point, store, store16, withEachEngine } from './support';

const [VALID, DIRTY] = [1, 2];

const dataCache = (policy: number, control = ONE_BANK, page = 0) =>
  `${cplb('D', 0, L1_DATA, OPEN | MB4)} ${cplb('D', 1, page, OPEN | MB4 | policy)} ${store('DMEM_CONTROL', control)}`;
/** The first megabyte has low priority, and the second high. */
const CODE_CACHE = `${cplb('I', 0, L1_CODE, 1 | MB)} ${cplb('I', 1, 0, 1 | MB | CACHED)}
  ${cplb('I', 2, 0x100000, 1 | MB | CACHED | PRIORITY)} ${store('IMEM_CONTROL', 7)}`;
const touch = (address: number) => load('R0', address);
const lineOp = (name: string, address: number) => `${point('P5', address)} ${name} [P5];`;
const call = (address: number) => `${point('P4', address)} CALL (P4);`;
/** `R0 = value; RTS;` */
const returning = (value: number) => 0x00106000 | (value << 3);

/** Memory DMA of one 32-bit word. */
const dma = (from: number, to: number) =>
  `${['S', 'D'].map((side, index) => `${store(`MDMA_${side}0_START_ADDR`, [from, to][index])} ${store16(`MDMA_${side}0_X_COUNT`, 1)} ${store16(`MDMA_${side}0_X_MODIFY`, 4)}`).join('')}
  ${store16('MDMA_S0_CONFIG', 9)} ${store16('MDMA_D0_CONFIG', 0xb)} P5 = 1000; LSETUP (1f, 1f) LC0 = P5; 1: NOP;`;

withEachEngine((engine) => {
  async function run(code: string, model = 'bf533') {
    const program = await engine.run(code, { timing: 'exact', model });
    return { ...program, warnings: program.warnings.filter((text) => !text.startsWith('SDRAM page misses')) };
  }
  const cycles = (setUp: string, code: string, model = 'bf533') =>
    engine.cycles(setUp, code, { timing: 'exact', model });
  const inMemory = ({ machine }, address: number) => Buffer.from(machine.memory.view(address, 4)).readUInt32LE();
  const command = ({ core, wordAt }, register: number, value: number) => {
    core.mmrs.at(register).write(value);
    return wordAt(register + 0x100);
  };
  const dataTag = (program, bank: number, subBank: number, set: number, way: number) =>
    command(program, 0xffe00300, (way << 26) | (bank << 23) | (subBank << 16) | (set << 5));
  const codeTags = (program, subBank: number, set: number) =>
    [0, 1, 2, 3].map((way) => command(program, 0xffe01300, (way << 26) | (subBank << 16) | (set << 5)));

  test('a data line goes to the sub-bank of bits 13:12 and the set of bits 10:5', async () => {
    const program = await run(dataCache(BACK) + touch(0x00374954));
    expect(dataTag(program, 0, 0, 10, 0)).toBe(0x00374800 | VALID);
    expect(dataTag(await run(dataCache(BACK) + touch(0x27e0)), 0, 2, 63, 0)).toBe(VALID);
  });

  test.each([
    ['bf533', TWO_BANKS, 0x4000, 0],
    ['bf533', TWO_BANKS, 0x800000, 1],
    ['bf533', TWO_BANKS | BIT_23, 0x4000, 1],
    ['bf533', TWO_BANKS | BIT_23, 0x800000, 0],
    ['bf561', TWO_BANKS, 0x4000, 1],
    ['bf561', TWO_BANKS | BIT_23, 0x4000, 0],
    ['bf561', TWO_BANKS | BIT_23, 0x800000, 1],
  ])('the %s with DMEM_CONTROL %d caches %d in bank %d', async (model, control, address, bank) => {
    const program = await run(dataCache(BACK, control, address & -0x400000) + touch(address), model);
    expect([dataTag(program, bank, 0, 0, 0), dataTag(program, 1 - bank, 0, 0, 0)]).toEqual([address | VALID, 0]);
  });

  test('the data cache replaces the way that was used longest ago', async () => {
    const program = await run(dataCache(BACK) + [0x4000, 0x8000, 0x4000, 0xc000].map(touch).join(''));
    expect([0, 1].map((way) => dataTag(program, 0, 0, 0, way))).toEqual([0x4000 | VALID, 0xc000 | VALID]);
  });

  test.each([
    ['', 0, VALID | DIRTY],
    [lineOp('FLUSH', 0x4010), 7, VALID],
    [lineOp('FLUSHINV', 0x4010), 7, 0],
    [touch(0x8000) + touch(0xc000), 7, VALID],
  ])('write-back leaves memory until the line is flushed or replaced: %s', async (after, memory, flags) => {
    const program = await run(dataCache(BACK) + store(0x4004, 7) + after);
    expect([inMemory(program, 0x4004), dataTag(program, 0, 0, 0, 0) & 3, program.wordAt(0x4004)]).toEqual([
      memory,
      flags,
      7,
    ]);
  });

  test.each([
    [CACHED | THROUGH, '', 0],
    [CACHED | THROUGH | ALLOCATE, '', VALID],
    [CACHED | THROUGH, touch(0x4000), VALID],
  ])('write-through with policy %d writes memory at once', async (policy, before, flags) => {
    const program = await run(dataCache(policy) + before + store(0x4004, 7));
    expect([inMemory(program, 0x4004), dataTag(program, 0, 0, 0, 0) & 3, program.wordAt(0x4004)]).toEqual([
      7,
      flags,
      7,
    ]);
  });

  test('PREFETCH fills a line, but not of a page that is uncached or has no CPLB', async () => {
    expect(dataTag(await run(dataCache(BACK) + lineOp('PREFETCH', 0x4000)), 0, 0, 0, 0)).toBe(0x4000 | VALID);
    expect(
      dataTag(await run(dataCache(0) + lineOp('PREFETCH', 0x4000) + lineOp('PREFETCH', 0x800000)), 0, 0, 0, 0),
    ).toBe(0);
  });

  test('TESTSET goes past the cache', async () => {
    const program = await run(`${dataCache(BACK)} P0 = 0x4000; TESTSET (P0);`);
    expect([inMemory(program, 0x4000), dataTag(program, 0, 0, 0, 0)]).toEqual([0x80, 0]);
  });

  test('clearing DMC drops every line, and the loss of written data is told', async () => {
    const program = await run(
      dataCache(BACK) + store(0x4004, 7) + store('DMEM_CONTROL', 3) + store('DMEM_CONTROL', ONE_BANK) + touch(0x4004),
    );
    expect([...program.read('R0'), program.warnings]).toEqual([
      0,
      [expect.stringMatching(/unflushed line at 0x00004000/)],
    ]);
  });

  const STALE = `${store(L1_DATA, 42)} ${dataCache(BACK)} ${touch(0x4000)} ${dma(L1_DATA, 0x4000)}`;

  test('a cached buffer reads stale after DMA, and the user is told', async () => {
    const program = await run(STALE + touch(0x4000));
    expect([...program.read('R0'), program.wordAt(0x4000), inMemory(program, 0x4000)]).toEqual([0, 0, 42]);
    expect(program.warnings).toEqual([expect.stringMatching(/stale data .* 0x00004000/)]);
  });

  test('it reads right after FLUSHINV, and with fast timing', async () => {
    const flushed = await run(STALE + lineOp('FLUSHINV', 0x4000) + touch(0x4000));
    expect([...flushed.read('R0'), flushed.warnings]).toEqual([42, []]);
    expect((await engine.run(STALE + touch(0x4000))).read('R0')).toEqual([42]);
  });

  test('DMA misses unflushed data, a flush overwrites what DMA wrote, and both are told', async () => {
    const reads = await run(`${dataCache(BACK)} ${store(0x4000, 7)} ${dma(0x4000, L1_DATA)}`);
    expect([reads.wordAt(L1_DATA), reads.warnings]).toEqual([
      0,
      [expect.stringMatching(/reads old data at 0x00004000/)],
    ]);
    const writes = await run(STALE + store(0x4004, 7) + lineOp('FLUSH', 0x4000));
    expect([inMemory(writes, 0x4000), writes.warnings]).toEqual([
      0,
      [expect.stringMatching(/written back over newer data/)],
    ]);
  });

  test("a debugger's read changes nothing, and its write reaches the line and memory", async () => {
    const program = await run(dataCache(BACK) + store(0x4004, 7));
    const before = program.machine.save();
    program.core.peek(0, 0x10000);
    expect(program.machine.save()).toEqual(before);
    program.core.poke(0x4004, Uint8Array.of(9));
    expect([program.wordAt(0x4004), inMemory(program, 0x4004)]).toEqual([9, 9]);
  });

  test('a snapshot keeps the lines, so that a run repeats from it', async () => {
    const { machine, core } = await engine.boot(
      `${store(0x1000, returning(1))} ${CODE_CACHE} ${dataCache(BACK)} P0 = 0x4000; P1 = 400; P2 = 0x420; LSETUP (a, b) LC0 = P1;
      a: R1 = [P0]; R1 += 3; [P0++P2] = R1; ${call(0x1000)} b: R2 = R2 + R1;`,
      { timing: 'exact', model: 'bf533' },
    );
    machine.run(9000);
    const middle = machine.save();
    const finish = () => [
      machine.run(1e6),
      machine.clock,
      core.peek(0x4000, 0x70000).join(),
      machine.save().cores[0].units,
    ];
    const first = finish();
    machine.restore(middle);
    expect(finish()).toEqual(first);
  });

  test.each([
    ['R0 = [P0];', 12 * 5],
    ['R0 = [P0]; R0 = [P0 + 4];', 12 * 5 + 1],
    ['R0 = [P0]; R0 = [P0 + 24];', 24 * 5],
    ['[P0] = R0;', 1 + 4],
    ['PREFETCH [P0];', 1 + 4],
  ])('from SDRAM, the miss of %s takes %d cycles', async (code, expected) => {
    expect(await cycles(`${dataCache(BACK)} P0 = 0x4000;`, code)).toBe(expected);
  });

  test('a line comes from L2 in 9 + 2 + 2 + 2 cycles, the wanted word first, and a second line 2 later', async () => {
    const setUp = `${dataCache(BACK, ONE_BANK, 0xfe800000)} ${point('P0', 0xfeb00010)} ${point('I0', 0xfeb01000)}`;
    expect(await cycles(setUp, 'R0 = [P0];', 'bf561')).toBe(9);
    expect(await cycles(setUp, 'R0 = [P0]; R0 = [P0 - 8];', 'bf561')).toBe(15);
    expect(await cycles(setUp, 'MNOP || R0 = [P0] || R1 = [I0];', 'bf561')).toBe(17);
  });

  test.each([
    [ONE_BANK, 0x20002994, 2],
    [TWO_BANKS, 0x20002994, 2],
    [ONE_BANK, 0x20003994, 1],
    [ONE_BANK, 0x20006994, 2],
    [TWO_BANKS, 0x20006994, 1],
  ])('with DMEM_CONTROL %d, hits at 0x20002348 and %d take %d cycles', async (control, second, expected) => {
    const setUp = `${dataCache(BACK, control, 0x20000000)} ${point('I0', 0x20002348)} ${point('I1', second)}
      R0 = [I0]; R0 = [I1]; P5 = 2000; LSETUP (1f, 1f) LC0 = P5; 1: NOP;`;
    expect(await cycles(setUp, 'R1 = R4.L * R5.H (IS) || R2 = [I0++] || R3 = [I1++];')).toBe(expected);
  });

  const routines = (...addresses: number[]) => addresses.map((address) => store(address, returning(1))).join('');
  /** Calls addresses that share set 0 of sub-bank 0, by their bits from 14 up. Numbers from 64 have high priority. */
  const ways = async (...steps: (number | string)[]) => {
    const addresses = steps.filter((step) => typeof step === 'number').map((step) => step << 14);
    const code = steps.map((step) => (typeof step === 'number' ? call(step << 14) : step)).join('');
    return codeTags(await run(routines(...addresses) + CODE_CACHE + code), 0, 0).map((tag) =>
      tag & VALID ? tag >>> 14 : '-',
    );
  };
  const lock = (locked: number) => store('IMEM_CONTROL', 7 | (locked << 3));

  test("the note's address goes to set 10 of sub-bank 0", async () => {
    const code = `${routines(0x374954)} ${CODE_CACHE} ${cplb('I', 3, 0x300000, 1 | MB | CACHED)} ${call(0x374954)}`;
    expect(codeTags(await run(code), 0, 10)).toEqual([0x374800 | VALID, 0, 0, 0]);
  });

  test.each([
    ['invalid ways are taken in order', [1, 2, 3], [1, 2, 3, '-']],
    ['then the least recently used', [1, 2, 3, 4, 1, 5, 6], [1, 5, 6, 4]],
    ['an invalid way comes before that', [1, 2, 3, 4, lineOp('IFLUSH', 3 << 14), 5], [1, 2, 5, 4]],
    ['a low line never replaces a high one', [64, 65, 66, 67, 1], [64, 65, 66, 67]],
    ['a high line replaces a low one first', [64, 65, 1, 66, 67, 68], [68, 65, 67, 66]],
    ['LRUPRIORST makes all lines low', [64, 65, 66, 67, store('IMEM_CONTROL', 0x2007), lock(0), 1], [1, 65, 66, 67]],
    ['a locked way keeps its line', [lock(0b1110), 1, lock(0b0001), 2, 3, 4, 5, 6], [1, 5, 6, 4]],
    ['IFLUSH removes a locked line', [1, lock(0b0001), lineOp('IFLUSH', 1 << 14), 2], ['-', 2, '-', '-']],
    ['with all ways locked nothing is cached', [lock(0b1111), 1], ['-', '-', '-', '-']],
    ['clearing IMC drops every line', [1, 2, store('IMEM_CONTROL', 3), lock(0)], ['-', '-', '-', '-']],
  ])('in the instruction cache %s', async (_, steps, expected) => {
    expect(await ways(...steps)).toEqual(expected);
  });

  test('changed code runs stale until IFLUSH, and the user is told', async () => {
    const { read, warnings } =
      await run(`${routines(0x4000)} ${CODE_CACHE} ${call(0x4000)} ${store(0x4000, returning(2))}
      ${call(0x4000)} R1 = R0; ${lineOp('IFLUSH', 0x4000)} ${call(0x4000)}`);
    expect([...read('R1', 'R0'), warnings]).toEqual([1, 2, [expect.stringMatching(/Stale code .* 0x00004000/)]]);
  });

  test('cached code runs as fast as from L1, after a miss that waits for the first 64 bits', async () => {
    const setUp = `${routines(0x4000)} ${CODE_CACHE} ${point('P4', 0x4000)}`;
    expect(await cycles(`${setUp} CALL (P4);`, 'CALL (P4);')).toBe(5 + 1 + 5);
    expect(await cycles(setUp, 'CALL (P4);')).toBe(5 + 12 * 5 + 1 + 5);
  });

  test("the note's ITEST_COMMAND values reach way 3, set 27, sub-bank 1", async () => {
    const { read, wordAt } = await engine.run(`${store('ITEST_DATA0', 0x12340801)} ${store('ITEST_COMMAND', 0x0c010362)}
      ${store('ITEST_DATA0', 5)} ${store('ITEST_DATA1', 6)} ${store('ITEST_COMMAND', 0x0c010366)} ${store('ITEST_COMMAND', 0x0c010374)}
      ${load('R0', 'ITEST_DATA1')} ${store('ITEST_COMMAND', 0x0c010360)} ${load('R1', 'ITEST_DATA0')}`);
    expect([...read('R0', 'R1'), wordAt(0xffa11f60), wordAt(0xffa11f64)]).toEqual([0, 0x12340801, 5, 6]);
  });

  test("the note's DTEST_COMMAND values reach a data line and instruction memory", async () => {
    const { core, go, read, wordAt } =
      await engine.boot(`${store('DTEST_DATA0', 5)} ${store('DTEST_COMMAND', 0x040004e6)}
      ${store('DTEST_COMMAND', 0x05034134)} ${load('R0', 'DTEST_DATA1')}`);
    core.poke(0xffa07935, Uint8Array.of(0x77));
    go();
    expect([wordAt(0xff804800 + 39 * 32), ...read('R0')]).toEqual([5, 0x7700]);
  });

  test('the performance monitor counts fills and victims', async () => {
    const control = 1 | (3 << 3) | (0x9a << 5) | (3 << 14) | (0x9c << 16);
    const { wordAt } = await run(
      dataCache(BACK) + store('PFCTL', control) + store(0x4000, 1) + [0x4004, 0x8000, 0xc000].map(touch).join(''),
    );
    expect([wordAt(0xffe08100), wordAt(0xffe08104)]).toEqual([3, 1]);
  });
});
