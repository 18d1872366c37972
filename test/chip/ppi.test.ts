import { readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { BANK_A, chip, fileWith, halves, halvesIn, halvesOfFile, upTo } from './support';

const [ON, OUTPUT, ENTIRE, BLANKING, GENERAL, TWO_SYNCS, NO_SYNCS, BOTH_FIELDS, PACK, DMA32, SKIP, SKIP_EVEN, WIDE] = [
  1, 2, 4, 8, 0xc, 0x20, 0x30, 0x40, 0x80, 0x100, 0x200, 0x400, 0x3800,
];
const [FT_ERR, OVR, UNDR] = [0x800, 0x1000, 0x2000];
const grey = (width: number, height: number, pixels: number[]) =>
  Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), Uint8Array.from(pixels)]);

async function captured(ppi0In: string, bytes: number, control: number, settings = {}) {
  const board = await chip({ ppi0In });
  board.set({
    DMA0_START_ADDR: 0,
    DMA0_X_COUNT: bytes / 2,
    DMA0_X_MODIFY: 2,
    DMA0_CONFIG: 0x87,
    ...settings,
    PPI_CONTROL: ON | PACK | control,
  });
  while (!(board.peek('DMA0_IRQ_STATUS') & 1)) board.ticks(2000);
  return { ...board, bytes: [...board.core.peek(0, bytes)] };
}

// The manual's tables of packing options. Where it misprints the 8-bit, 32-bit row of the second, the rule is followed.
test.each([
  [WIDE, [0x2211, 0x6655], [0x2211, 0x4433]],
  [0, [0x11, 0x55], [0x11, 0x33]],
  [WIDE | DMA32, [0x2211, 0x4433, 0x6655, 0x8877], [0x44332211, 0x88776655]],
  [DMA32, [0x11, 0x33, 0x55, 0x77], [0x00330011, 0x00770055]],
  [WIDE | PACK, [0x11, 0x22, 0x55, 0x66], [0x2211, 0x4433]],
  [PACK, [0x11, 0x22, 0x55, 0x66], [0x3311, 0x7755]],
  [WIDE | PACK | DMA32, [0x11, 0x22, 0x33, 0x44, 0x55, 0x66, 0x77, 0x88], [0x44332211, 0x88776655]],
  [PACK | DMA32, [0x11, 0x22, 0x33, 0x44, 0x55, 0x66, 0x77, 0x88], [0x77553311]],
])("the BF561's packing with control %i", async (control, sent, stored) => {
  const samples = [0x2211, 0x4433, 0x6655, 0x8877];
  const [ppi0Out, ppi1In] = [
    fileWith('out.raw'),
    fileWith('in.raw', control & WIDE ? halves(samples) : Uint8Array.from(samples)),
  ];
  const board = await chip({ model: 'bf561', ppi0Out, ppi1In });
  board.core.poke(BANK_A, halves(samples));
  board.set({
    DMA1_0_START_ADDR: BANK_A,
    DMA1_0_X_COUNT: 2,
    DMA1_0_X_MODIFY: 4,
    DMA1_0_CONFIG: 9,
    PPI0_CONTROL: ON | OUTPUT | control,
  });
  board.set({
    DMA1_1_START_ADDR: 0,
    DMA1_1_X_COUNT: stored.length,
    DMA1_1_X_MODIFY: 4,
    DMA1_1_CONFIG: 0xb,
    PPI1_CONTROL: ON | GENERAL | NO_SYNCS | control,
  });
  board.ticks(1000);
  board.machine.close();
  expect(control & WIDE ? halvesOfFile(ppi0Out) : [...readFileSync(ppi0Out)]).toEqual(sent);
  expect([...new Uint32Array(board.core.peek(0, 4 * stored.length).buffer)]).toEqual(stored);
  expect([board.read('PPI0_STATUS'), board.read('PPI0_STATUS')]).toEqual([UNDR, 0]);
});

test.each([
  ['whole lines', 0, 5, upTo(12, 1)],
  ['the start of each line', 0, 1, [1, 2, 7, 8]],
  ['odd samples skipped', SKIP, 5, [2, 4, 6, 8, 10, 12]],
  ['even samples skipped', SKIP | SKIP_EVEN, 5, [1, 3, 5, 7, 9, 11]],
])('a camera with two syncs: %s', async (_, control, PPI_COUNT, pixels) => {
  const board = await captured(
    fileWith('in.pgm', grey(6, 2, upTo(12, 1))),
    pixels.length,
    GENERAL | TWO_SYNCS | control,
    { PPI_COUNT, PPI_FRAME: 2 },
  );
  expect([board.bytes, board.peek('PPI_STATUS')]).toEqual([pixels, 0]);
});

test('a short frame is a tracking error, and data that DMA does not take overflows', async () => {
  const board = await captured(fileWith('in.pgm', grey(40, 2, upTo(80))), 4, GENERAL | TWO_SYNCS, {
    PPI_COUNT: 39,
    PPI_FRAME: 3,
  });
  expect([board.peek('PPI_STATUS'), board.peek('SIC_ISR') & 4]).toEqual([FT_ERR | OVR, 4]);
});

test('a port that is turned off within a frame starts again at the next', async () => {
  const ppi0In = fileWith('in.pgm', Buffer.concat([grey(2, 200, upTo(400).fill(1)), grey(2, 200, upTo(400).fill(2))]));
  const board = await captured(ppi0In, 2, GENERAL | TWO_SYNCS, { PPI_COUNT: 1, PPI_FRAME: 200 });
  board.set({ PPI_CONTROL: 0, DMA0_CONFIG: 0 });
  board.set({ DMA0_CONFIG: 7, PPI_CONTROL: ON | PACK | GENERAL | TWO_SYNCS });
  board.ticks(100);
  expect([board.bytes, [...board.core.peek(0, 2)]]).toEqual([
    [1, 1],
    [2, 2],
  ]);
});

test('a colour picture is RGB565 on a 16-bit port', async () => {
  const { bytes } = await captured(fileWith('in.ppm', 'P3 3 1 255  255 0 0  0 255 0  0 0 255'), 6, GENERAL | WIDE, {
    PPI_COUNT: 2,
  });
  expect(halvesIn(Uint8Array.from(bytes))).toEqual([0xf800, 0x07e0, 0x001f]);
});

/** Rows of red, white, blue and black, whose BT.601 values are well known. */
const BARS = 'P3 2 4 1  1 0 0 1 0 0  1 1 1 1 1 1  0 0 1 0 0 1  0 0 0 0 0 0';
const [RED, WHITE, BLUE, BLACK] = [
  [90, 81, 240, 81],
  [128, 235, 128, 235],
  [240, 41, 110, 41],
  [128, 16, 128, 16],
];

test('ITU-R 656 active video is field 1, or both fields', async () => {
  const twice = () => fileWith('in.ppm', `${BARS} ${BARS}`);
  expect((await captured(twice(), 16, BOTH_FIELDS, { PPI_FRAME: 525 })).bytes).toEqual(
    [RED, BLUE, WHITE, BLACK].flat(),
  );
  expect((await captured(twice(), 16, 0, { PPI_FRAME: 525 })).bytes).toEqual([RED, BLUE, RED, BLUE].flat());
});

test('the entire field lacks only its first code, and its codes have their protection bits', async () => {
  const line = 4 + 268 + 4 + 4;
  const board = await captured(fileWith('in.ppm', BARS), 0x10000, ENTIRE, { PPI_FRAME: 525 });
  expect(board.bytes.slice(264, 280)).toEqual([...BLACK, 0xff, 0, 0, 0xab, ...BLACK, 0xff, 0, 0, 0xb6]);
  expect(board.bytes.slice(line - 4, 2 * line - 4)).toEqual(board.bytes.slice(2 * line - 4, 3 * line - 4));
});

test('a recorded ITU-R 656 stream is taken from its first field 1', async () => {
  const line = (eav: number, sav: number, value: number) => [
    0xff,
    0,
    0,
    eav,
    0x80,
    0x10,
    0xff,
    0,
    0,
    sav,
    value,
    value,
  ];
  const stream = () =>
    fileWith(
      'in.raw',
      Uint8Array.from([line(0xda, 0xc7, 1), line(0xb6, 0xab, 2), line(0x9d, 0x80, 3), line(0xda, 0xc7, 4)].flat()),
    );
  const active = await captured(stream(), 4, BOTH_FIELDS, { PPI_FRAME: 3 });
  expect([active.bytes, active.peek('PPI_STATUS') & FT_ERR]).toEqual([[3, 3, 4, 4], 0]);
  const blanking = await captured(stream(), 8, BLANKING, { PPI_FRAME: 4 });
  expect([blanking.bytes, blanking.peek('PPI_STATUS') & FT_ERR]).toEqual([line(0xb6, 0xab, 2).slice(4), FT_ERR]);
});

test("a display's lines wait for their timer and keep its period", async () => {
  const ppi0Out = fileWith('out.png');
  const board = await chip({ ppi0Out, ppiClock: 25e6 });
  board.core.poke(BANK_A, halves(upTo(24).map((index) => [0xf800, 0x07e0, 0x001f][index >> 3])));
  board.set({
    DMA0_START_ADDR: BANK_A,
    DMA0_X_COUNT: 24,
    DMA0_X_MODIFY: 2,
    DMA0_CONFIG: 5,
    TIMER1_CONFIG: 0xa9,
    TIMER1_PERIOD: 500,
    TIMER1_WIDTH: 5,
  });
  board.set({ PPI_COUNT: 7, PPI_FRAME: 3, PPI_CONTROL: ON | OUTPUT | GENERAL | 0x10 | WIDE });
  const left = (ticks: number) => board.ticks(ticks) ?? board.peek('DMA0_CURR_X_COUNT');
  expect(left(5000)).toBe(20);
  board.set({ TIMER_ENABLE: 2 });
  expect([left(900), left(1000), left(1000)]).toEqual([12, 4, 0]);
  board.machine.close();
  const { width, height, data } = PNG.sync.read(readFileSync(ppi0Out));
  expect([width, height, ...[0, 1, 2].map((row) => data.readUInt32BE(32 * row))]).toEqual([
    8, 3, 0xff0000ff, 0x00ff00ff, 0x0000ffff,
  ]);
});
