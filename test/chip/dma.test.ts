import { expect, test } from 'vitest';
import { BANK_A, BANK_B, chip, halves, halvesIn, upTo } from './support';

const [ON, WRITE, HALF, WORD, TWO_D, EACH_ROW, INTERRUPT] = [1, 2, 4, 8, 0x10, 0x40, 0x80];
const [DONE, ERROR, RUN] = [1, 2, 8];
const DESCRIPTORS = BANK_A + 0x1000;
const split = (address: number) => [address & 0xffff, address >>> 16];

async function copier(options = {}, stream = 'MDMA') {
  const board = await chip(options);
  board.core.poke(BANK_A, Uint8Array.from(upTo(256)));
  const channel = (side: string) => (values: Record<string, number>) =>
    board.set(Object.fromEntries(Object.entries(values).map(([name, value]) => [`${stream}_${side}0_${name}`, value])));
  const [source, destination] = [channel('S'), channel('D')];
  const collect = (count: number, START_ADDR = BANK_B) => {
    destination({ START_ADDR, X_COUNT: count, X_MODIFY: 1, CONFIG: ON | WRITE | INTERRUPT });
    board.ticks(20 + 2 * count);
    return [...board.core.peek(START_ADDR, count)];
  };
  return { ...board, source, destination, collect };
}

test("the manual's 16 by 8 block, and the registers after it", async () => {
  const board = await copier();
  const width = 20;
  board.source({ START_ADDR: BANK_A, X_COUNT: 16, X_MODIFY: 1, Y_COUNT: 8, Y_MODIFY: width - 15, CONFIG: ON | TWO_D });
  expect(board.collect(128)).toEqual(upTo(8).flatMap((row) => upTo(16, row * width)));
  expect(
    ['CURR_X_COUNT', 'CURR_Y_COUNT', 'CURR_ADDR', 'IRQ_STATUS'].map((name) => board.peek(`MDMA_S0_${name}`)),
  ).toEqual([0, 1, BANK_A + 7 * width + 16, 0]);
  expect([board.peek('MDMA_D0_IRQ_STATUS'), board.peek('SIC_ISR')]).toEqual([DONE, 1 << 21]);
  board.destination({ IRQ_STATUS: DONE });
  expect(board.peek('SIC_ISR')).toBe(0);
});

test("the manual's colour planes, with a negative row step", async () => {
  const board = await copier();
  board.source({
    START_ADDR: BANK_A,
    X_COUNT: 3,
    X_MODIFY: 6,
    Y_COUNT: 6,
    Y_MODIFY: (1 - 2 * 6) & 0xffff,
    CONFIG: ON | TWO_D,
  });
  expect(board.collect(18)).toEqual(upTo(6).flatMap((pixel) => [pixel, 6 + pixel, 12 + pixel]));
});

test.each([
  [0, [4]],
  [EACH_ROW, [1, 2, 3, 4]],
])('a 2D transfer with DI_SEL %i interrupts after the right rows, with its status set', async (select, rows) => {
  const board = await copier();
  board.source({ START_ADDR: BANK_A, X_COUNT: 200, X_MODIFY: 1, CONFIG: ON });
  board.destination({
    START_ADDR: BANK_B,
    X_COUNT: 50,
    X_MODIFY: 1,
    Y_COUNT: 4,
    Y_MODIFY: 1,
    CONFIG: ON | WRITE | TWO_D | INTERRUPT | select,
  });
  const interrupted: number[] = [];
  for (let tick = 0; tick < 500; tick++) {
    board.ticks(1);
    if (board.peek('SIC_ISR') === 0) continue;
    const row = (board.peek('MDMA_D0_CURR_ADDR') - BANK_B) / 50;
    expect([board.peek('MDMA_D0_IRQ_STATUS') & DONE, board.core.peek(BANK_B + 50 * row - 1, 1)[0]]).toEqual([
      DONE,
      50 * row - 1,
    ]);
    interrupted.push(row);
    board.destination({ IRQ_STATUS: DONE });
  }
  expect(interrupted).toEqual(rows);
});

test('autobuffer starts over', async () => {
  const board = await copier();
  board.source({ START_ADDR: BANK_A + 7, X_COUNT: 3, X_MODIFY: 1, CONFIG: 0x1000 | ON });
  expect(board.collect(8)).toEqual([7, 8, 9, 7, 8, 9, 7, 8]);
  expect(board.peek('MDMA_S0_IRQ_STATUS')).toBe(RUN);
});

const SECOND = DESCRIPTORS + 0x40;
test.each([
  ['an array', 0x4500, 'CURR_DESC_PTR', [], DESCRIPTORS + 10],
  ['a small list', 0x6600, 'NEXT_DESC_PTR', [SECOND & 0xffff], SECOND],
  ['a large list', 0x7700, 'NEXT_DESC_PTR', split(0x1000), 0x1000],
])('%s of descriptors', async (_, flow, pointer, link, second) => {
  const board = await copier();
  const words = link.length + 5;
  board.core.poke(DESCRIPTORS, halves([...link, ...split(BANK_A + 10), flow | ON, 2, 1]));
  board.core.poke(second, halves([...link, ...split(BANK_A + 99), INTERRUPT | ON, 3, 0xfffe]));
  board.source({ [pointer]: DESCRIPTORS, CONFIG: flow | ON });
  expect(board.collect(5)).toEqual([10, 11, 99, 97, 95]);
  expect(['IRQ_STATUS', 'CURR_DESC_PTR'].map((name) => board.peek(`MDMA_S0_${name}`))).toEqual([
    DONE,
    second + 2 * words,
  ]);
});

test('descriptors that name themselves take time on each pass, and go on until the channel is turned off', async () => {
  const board = await copier();
  const sides = [
    [board.source, DESCRIPTORS, BANK_A + 7, 0x7700 | ON],
    [board.destination, SECOND, BANK_B, 0x7700 | ON | WRITE],
  ] as const;
  for (const [channel, descriptor, address, CONFIG] of sides) {
    board.core.poke(descriptor, halves([...split(descriptor), ...split(address), CONFIG, 1, 1]));
    channel({ NEXT_DESC_PTR: descriptor, CONFIG });
  }
  const copied = (byte: number) => {
    board.core.poke(BANK_A + 7, Uint8Array.of(byte));
    board.ticks(10_000);
    return board.core.peek(BANK_B, 1)[0];
  };
  expect([copied(1), copied(2), board.peek('MDMA_D0_IRQ_STATUS')]).toEqual([1, 2, RUN]);
  board.destination({ CONFIG: 0 });
  expect(copied(3)).toBe(2);
});

test('a short descriptor leaves the other registers, and a count of 0 is 65536', async () => {
  const board = await copier();
  board.core.poke(DESCRIPTORS, halves([5, 9]));
  board.source({ START_ADDR: BANK_A, X_COUNT: 0, X_MODIFY: 0, CURR_DESC_PTR: DESCRIPTORS, CONFIG: 0x4100 | ON });
  board.destination({
    START_ADDR: 0,
    X_COUNT: 0x8001,
    X_MODIFY: 1,
    Y_COUNT: 2,
    Y_MODIFY: 1,
    CONFIG: ON | WRITE | TWO_D,
  });
  board.ticks(70_000);
  expect([...board.core.peek(0xfffe, 5)]).toEqual([5, 5, 9, 9, 0]);
});

test.each([
  [{ CONFIG: ON | 0xc }, /WDSIZE is 3/],
  [{ CONFIG: ON | 0x8000 }, /bit 15/],
  [{ CONFIG: ON | 0x2000 }, /FLOW is 2/],
  [{ CONFIG: ON | 0x0100 }, /NDSIZE 1/],
  [{ CONFIG: ON | 0x4800 }, /NDSIZE 8/],
  [{ CONFIG: ON | 0x7000 }, /NDSIZE 0/],
  [{ START_ADDR: BANK_A + 2, CONFIG: ON | WORD }, /0xFF800002 is not a multiple of 4/],
  [{ START_ADDR: 0xffb00000, CONFIG: ON }, /no memory at 0xFFB00000/],
  [{ START_ADDR: 0xff808000, CONFIG: ON }, /no memory at 0xFF808000/],
  [{ START_ADDR: BANK_A, CONFIG: ON, X_COUNT: 5 }, /MDMA_S0_X_COUNT was written while it ran/],
])('%o is an error', async (settings, cause) => {
  const board = await copier();
  board.source(settings);
  board.collect(1);
  expect([board.peek('MDMA_S0_IRQ_STATUS'), board.peek('SIC_ISR')]).toEqual([ERROR, 2]);
  expect(board.seen.warnings).toEqual([expect.stringMatching(cause)]);
  board.source({ CONFIG: 0, IRQ_STATUS: ERROR });
  expect(board.peek('SIC_ISR')).toBe(0);
});

test('DMA rewrites code that has been translated', async () => {
  const board = await copier({ engine: 'translate' });
  board.cycles(1000);
  // HLT
  board.core.poke(BANK_A, halves([0xf8c4]));
  board.source({ START_ADDR: BANK_A, X_COUNT: 1, CONFIG: ON | HALF });
  board.destination({ START_ADDR: board.core.pc, X_COUNT: 1, CONFIG: ON | WRITE | HALF });
  expect(board.machine.run(1000).kind).toBe('exit');
});

test('a watch names the channel', async () => {
  const board = await copier();
  board.machine.setWatches([{ address: BANK_B + 5, length: 1, read: false, write: true }]);
  board.source({ START_ADDR: BANK_A, X_COUNT: 8, X_MODIFY: 2, CONFIG: ON | HALF });
  board.destination({ START_ADDR: BANK_B, X_COUNT: 8, X_MODIFY: 2, CONFIG: ON | WRITE | HALF });
  expect(board.machine.run(1000)).toMatchObject({
    kind: 'watch',
    master: 'MDMA_D0',
    access: { address: BANK_B + 4, size: 2 },
  });
  expect(halvesIn(board.core.peek(BANK_B + 4, 2))).toEqual([0x0504]);
});

test.each([
  ['MDMA1', 53],
  ['MDMA2', 55],
  ['IMDMA', 57],
])("the BF561's %s reaches core B's memory", async (stream, source) => {
  const board = await copier({ model: 'bf561' }, stream);
  board.source({ START_ADDR: BANK_A + 1, X_COUNT: 3, X_MODIFY: 1, CONFIG: ON });
  expect(board.collect(3, 0xff400000)).toEqual([1, 2, 3]);
  expect(board.peek('SICB_ISR1')).toBe(1 << (source - 32));
});

test('IMDMA does not reach SDRAM', async () => {
  const board = await copier({ model: 'bf561' }, 'IMDMA');
  board.source({ START_ADDR: 0, X_COUNT: 3, X_MODIFY: 1, CONFIG: ON });
  board.collect(3);
  expect(board.peek('SICA_ISR0')).toBe(8);
});
