import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { A_LAW, MU_LAW } from '../../src/chip/peripherals/companding';
import { BANK_A, chip, fileWith, halves, halvesIn, halvesOfFile, upTo } from './support';
import { wavOf } from './wav-file';

const [ON, OWN_CLOCK, SIGN_EXTEND, MU, OWN_SYNC, FRAMED, ALWAYS_SYNC] = [1, 2, 4, 8, 0x200, 0x400, 0x800];
const [SECONDARY, STEREO, RIGHT_FIRST] = [0x100, 0x200, 0x400];
const [RXNE, RUVF, ROVF, TXF, TUVF, TOVF] = [1, 2, 4, 8, 0x10, 0x20];
/** System clocks in a frame at 50 kHz. */
const FRAME = 1000;
const sound = (channels: number, samples: number[]) =>
  fileWith('in.wav', wavOf(halves(samples), { channels, rate: 50_000 }));

async function received(sport0In: string, count: number, settings: object, control = 0) {
  const board = await chip({ sport0In, sampleRate: 50_000 });
  board.set({
    DMA1_START_ADDR: BANK_A,
    DMA1_X_COUNT: count,
    DMA1_X_MODIFY: 2,
    DMA1_CONFIG: 7,
    ...settings,
    SPORT0_RCR1: ON | FRAMED | control,
  });
  board.ticks((count + 2) * FRAME);
  return halvesIn(board.core.peek(BANK_A, 2 * count));
}

test('an internal clock and frame sync set the pace', async () => {
  const board = await chip({ sport0In: fileWith('in.raw', halves(upTo(9, 1))) });
  // The manual's frame sync divider of 0xFF, and a bit of 2 * (1 + 1) system clocks.
  board.set({
    SPORT0_RFSDIV: 0xff,
    SPORT0_RCLKDIV: 1,
    SPORT0_RCR2: 15,
    SPORT0_RCR1: ON | OWN_CLOCK | OWN_SYNC | FRAMED,
  });
  while (!(board.peek('SPORT0_STAT') & RXNE)) board.ticks(1);
  expect([board.peek('SIC_ISR'), board.peek('SPORT0_RX'), board.read('SPORT0_RX'), board.peek('SIC_ISR')]).toEqual([
    1 << 9,
    1,
    1,
    0,
  ]);
  board.ticks(256 * 4 - 1);
  expect(board.peek('SPORT0_STAT') & RXNE).toBe(0);
  board.ticks(1);
  expect(board.read('SPORT0_RX')).toBe(2);
});

test.each([
  ['I²S', 2, { SPORT0_RCR2: STEREO | 15 }, [1, 2, 3, 4]],
  ['the right channel first', 2, { SPORT0_RCR2: STEREO | RIGHT_FIRST | 15 }, [2, 1, 4, 3]],
  ['a mono file on both channels', 1, { SPORT0_RCR2: STEREO | 15 }, [1, 1, 2, 2]],
  ['the secondary line', 4, { SPORT0_RCR2: STEREO | SECONDARY | 15 }, [1, 3, 2, 4, 5, 7]],
  [
    'packed channels',
    2,
    { SPORT0_RCR2: 15, SPORT0_MRCS0: 0x402, SPORT0_MCMC1: 0x1000, SPORT0_MCMC2: 0x18 },
    [1, 2, 3, 4],
  ],
  [
    "the manual's unpacked channels 1 and 10 of 16",
    2,
    { SPORT0_RCR2: 15, SPORT0_MRCS0: 0x402, SPORT0_MCMC1: 0x1000, SPORT0_MCMC2: 0x10 },
    [0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 3],
  ],
])('%s', async (_, channels, settings, words) => {
  expect(await received(sound(channels, upTo(16, 1)), words.length, settings)).toEqual(words);
});

test('short words take the top of a sample, filled with zeros or the sign', async () => {
  expect(await received(sound(1, [0x9876]), 1, { SPORT0_RCR2: 11 })).toEqual([0x0987]);
  expect(await received(sound(1, [0x9876]), 1, { SPORT0_RCR2: 11 }, SIGN_EXTEND)).toEqual([0xf987]);
});

test('G.711 has the values of its tables, and every code survives a round trip', async () => {
  expect([0xff, 0xfe, 0xef, 0x80, 0x00].map(MU_LAW.expand)).toEqual([0, 2, 33, 8031, -8031]);
  expect([0xd5, 0x55, 0xc5, 0xaa, 0x2a].map(A_LAW.expand)).toEqual([1, -1, 33, 4032, -4032]);
  expect([MU_LAW.compress(32767), MU_LAW.compress(-32768), A_LAW.compress(32767)]).toEqual([0x80, 0x00, 0xaa]);
  for (const law of [MU_LAW, A_LAW])
    for (const code of upTo(256)) expect(law.expand(law.compress(law.expand(code)))).toBe(law.expand(code));
  expect(await received(fileWith('in.raw', Uint8Array.of(0x80, 0x00)), 2, { SPORT0_RCR2: 7 }, MU)).toEqual([
    8031,
    0x10000 - 8031,
  ]);
});

test('the receiver overflows and underflows, until it is turned off', async () => {
  const board = await chip({ sport0In: sound(1, upTo(40, 1)) });
  board.set({ SPORT0_RCR2: 15, SPORT0_RCR1: ON | FRAMED });
  board.set({ SPORT0_RCR2: 7, SPORT0_RCR1: ON });
  expect(['SPORT0_RCR1', 'SPORT0_RCR2'].map(board.peek)).toEqual([ON | FRAMED, 15]);
  board.ticks(12.5 * FRAME);
  expect(upTo(10).map(() => board.read('SPORT0_RX'))).toEqual([...upTo(8, 1), 11, 11]);
  expect([board.peek('SPORT0_STAT') & 7, board.peek('SIC_ISR')]).toEqual([RUVF | ROVF, 8]);
  board.set({ SPORT0_RCR1: 0 });
  expect([board.peek('SPORT0_STAT') & 7, board.peek('SIC_ISR')]).toEqual([0, 0]);
});

test.each([
  [15, 8],
  [23, 4],
])('with SLEN %i the transmit FIFO holds %i words', async (SPORT0_TCR2, depth) => {
  const board = await chip();
  board.set({ SPORT0_TCR2 });
  const flags = upTo(depth + 1).map(
    (SPORT0_TX) => board.set({ SPORT0_TX }) ?? board.peek('SPORT0_STAT') & (TXF | TOVF),
  );
  expect(flags.slice(-3)).toEqual([0, TXF, TXF | TOVF]);
});

test.each([
  [0, [5, 6], 0],
  [ALWAYS_SYNC, [5, 6, 6, 6], TUVF],
])('with DITFS %i an empty transmitter waits, or repeats', async (always, words, status) => {
  const sport0Out = fileWith('out.raw');
  const board = await chip({ sport0Out });
  for (const SPORT0_TX of [5, 6]) board.set({ SPORT0_TCR2: 15, SPORT0_TFSDIV: 49, SPORT0_TX });
  board.set({ SPORT0_TCR1: ON | OWN_CLOCK | OWN_SYNC | FRAMED | always });
  board.ticks(450);
  board.machine.close();
  expect([halvesOfFile(sport0Out), board.peek('SPORT0_STAT') & TUVF]).toEqual([words, status]);
});

test("a recording has the port's rate and word length, and a replay leaves it the same", async () => {
  const sport1Out = fileWith('out.wav');
  const board = await chip({ sport1Out });
  board.core.poke(BANK_A, new Uint8Array(Uint32Array.of(0x123456, 0xfedcba, 1, 2).buffer));
  board.set({ DMA4_START_ADDR: BANK_A, DMA4_X_COUNT: 4, DMA4_X_MODIFY: 4, DMA4_CONFIG: 9 });
  board.set({
    SPORT1_TCR2: STEREO | 23,
    SPORT1_TCLKDIV: 4,
    SPORT1_TFSDIV: 24,
    SPORT1_TCR1: ON | OWN_CLOCK | OWN_SYNC | FRAMED,
  });
  const start = board.machine.save();
  board.ticks(3000);
  board.machine.restore(start);
  board.ticks(3000);
  board.machine.close();
  const data = Buffer.from('563412badcfe010000020000', 'hex');
  expect(readFileSync(sport1Out)).toEqual(wavOf(data, { channels: 2, rate: 50e6 / 10 / 25 / 2, bits: 24 }));
});

test('the run ends a tenth of a second after the input', async () => {
  const { machine, set } = await chip({ sport0In: sound(1, upTo(500)), clockInput: 1e5 });
  set({ DMA1_START_ADDR: BANK_A, DMA1_X_COUNT: 4, DMA1_CONFIG: 0x1007, SPORT0_RCR2: 15, SPORT0_RCR1: ON | FRAMED });
  expect(machine.run(1e6)).toMatchObject({ kind: 'exit', status: 0 });
  expect(machine.board.system.clocks.seconds).toBeCloseTo(0.11, 3);
});
