/** The worked examples of the clock and peripheral chapters. Numbers of tables are the BF561 manual's. */
import { describe, expect, test } from 'vitest';
import { BANK_A, chip, fileWith, halves, halvesIn, upTo } from '../chip/support';

const MHZ = 1e6;
const L1_CODE = 0xffa00000;
const ratesOf = ({ machine }) => machine.board.system.clocks.state;
type Board = Awaited<ReturnType<typeof chip>>;

/** The PLL's wake-up ends IDLE, after which the core spins. */
function multiply(board: Board, msel: number, df = 0) {
  board.set({ PLL_LOCKCNT: 4, PLL_CTL: (msel << 9) | df });
  board.core.poke(L1_CODE, halves([0x0020, 0x2000]));
  board.core.pc = L1_CODE;
  board.cycles(500);
}

/** Runs `ticks` at a time, and gives what `written` says at each of the channel's interrupts. */
function interruptsOf(board: Board, channel: string, count: number, ticks: number, written: () => number) {
  const seen: number[] = [];
  for (let turn = 0; seen.length < count && turn < 5000; turn++) {
    board.ticks(ticks);
    if (!(board.peek(`${channel}_IRQ_STATUS`) & 1)) continue;
    seen.push(written());
    board.set({ [`${channel}_IRQ_STATUS`]: 1 });
  }
  return seen;
}

describe('chapter 8', () => {
  test('Table 8-1, MSEL and DF', async () => {
    const board = await chip({ clockInput: 10 * MHZ });
    const factors = [0, 1, 2, 3, 62, 63].map((msel) =>
      [0, 1].map((df) => {
        multiply(board, msel, df);
        return ratesOf(board).coreHertz / (10 * MHZ);
      }),
    );
    expect(factors.flat()).toEqual([64, 32, 1, 0.5, 2, 1, 3, 1.5, 62, 31, 63, 31.5]);
  });

  test('Tables 8-2 and 8-3, CSEL and SSEL', async () => {
    const board = await chip({ clockInput: (100 / 3) * MHZ });
    const rate = (name: string, vco: number, PLL_DIV: number) => {
      multiply(board, Math.round((3 * vco) / 100));
      board.set({ PLL_DIV });
      return Math.round(ratesOf(board)[name] / MHZ);
    };
    const cores = [300, 600, 600, 400].map((vco, csel) => rate('coreHertz', vco, (csel << 4) | 15));
    expect(cores).toEqual([300, 300, 150, 50]);
    const systems = [133, 200, 400, 500, 600, 600, 600].map((vco, index) => rate('systemHertz', vco, index + 1));
    expect(systems).toEqual([133, 100, 133, 125, 120, 100, Math.round(600 / 7)]);
  });
});

describe('chapter 9, autobuffers', () => {
  /** SPORT 0 takes a word each 100 system clocks. */
  async function receiver(input: Uint8Array, bits: number, count: number, rows: number, DMA1_CONFIG: number) {
    const board = await chip({ sport0In: fileWith('in.raw', input) });
    const step = bits / 8;
    board.set({ DMA1_START_ADDR: BANK_A, DMA1_X_COUNT: count, DMA1_X_MODIFY: step });
    board.set({ DMA1_Y_COUNT: rows, DMA1_Y_MODIFY: step, DMA1_CONFIG });
    board.set({ SPORT0_RFSDIV: 49, SPORT0_RCR2: bits - 1, SPORT0_RCR1: 0x603 });
    return board;
  }

  test('configuration 0x10D7 interrupts after each half of 512 words, and starts over', async () => {
    const board = await receiver(halves(upTo(2000, 1)), 16, 512, 2, 0x10d7);
    const lastOfHalves = () => [1022, 2046].map((offset) => halvesIn(board.core.peek(BANK_A + offset, 2))[0]);
    expect(interruptsOf(board, 'DMA1', 3, 1000, () => Math.max(...lastOfHalves()))).toEqual([512, 1024, 1536]);
    expect(lastOfHalves()).toEqual([1536, 1024]);
  });

  test('configuration 0x101B fills four packets of sixteen words, with no interrupt', async () => {
    const board = await receiver(new Uint8Array(Uint32Array.from(upTo(100, 1)).buffer), 32, 16, 4, 0x101b);
    const rows = upTo(4).map((row) => {
      board.ticks(row === 0 ? 800 : 1600);
      return board.peek('DMA1_CURR_Y_COUNT');
    });
    board.ticks(1600);
    expect([rows, board.peek('DMA1_CURR_Y_COUNT'), board.peek('SIC_ISR')]).toEqual([[4, 3, 2, 1], 4, 0]);
    const words = [...new Uint32Array(board.core.peek(BANK_A, 256).buffer)];
    expect([words[0], words.slice(16)]).toEqual([65, upTo(48, 17)]);
  });
});

test('Table 10-1, the SPI clock is SCLK over 4, 6, 8 and 131,070', async () => {
  const board = await chip({ spiFlash: fileWith('flash.bin', 'x') });
  const RXS = 0x20;
  for (const [SPI_BAUD, factor] of [
    [2, 4],
    [3, 6],
    [4, 8],
    [65535, 131070],
  ]) {
    // Eight bits, and the gap of two.
    board.set({ SPI_CTL: 0, SPI_BAUD, SPI_FLG: 0xfb04 });
    board.set({ SPI_CTL: 0x5401, SPI_TDBR: 5 });
    board.ticks(10 * factor - 1);
    const early = board.peek('SPI_STAT') & RXS;
    board.ticks(2);
    expect([SPI_BAUD, early, board.peek('SPI_STAT') & RXS]).toEqual([SPI_BAUD, 0, RXS]);
    board.read('SPI_RDBR');
  }
});

test.each([
  [320, 240, 1, upTo(240, 1)],
  [320, 240, 0, [240]],
  [38400, 2, 1, [120, 240]],
])('chapter 11, a frame of 320 by 240 as %i by %i with DI_SEL %i', async (width, height, eachRow, rows) => {
  const frame = Buffer.concat([Buffer.from('P5\n320 240\n255\n'), Buffer.alloc(320 * 240, 9)]);
  const board = await chip({ ppi0In: fileWith('in.pgm', frame) });
  board.set({ DMA0_START_ADDR: 0, DMA0_X_COUNT: width, DMA0_X_MODIFY: 1, DMA0_Y_COUNT: height, DMA0_Y_MODIFY: 1 });
  board.set({ DMA0_CONFIG: 0x93 | (eachRow << 6), PPI_COUNT: 319, PPI_FRAME: 240, PPI_CONTROL: 0x2d });
  const wholeRows = () => Math.floor(board.peek('DMA0_CURR_ADDR') / 320);
  expect(interruptsOf(board, 'DMA0', rows.length, 200, wholeRows)).toEqual(rows);
});

describe('chapter 12', () => {
  // The last write is misprinted as 0xFFFF0 and as 0xFFFF; it must clear bit 0 to do what is said of it.
  test.each(['SPORT0_TCR1', 'SPORT0_RCR1'])('while the port is on, a write to %s reaches only bit 0', async (name) => {
    const board = await chip();
    const seen = [0x0001, 0xff01, 0xfff0].map((value) => {
      board.set({ [name]: value });
      return board.peek(name);
    });
    expect(seen).toEqual([1, 1, 0]);
  });

  test.each([
    ['a frame sync divider of 0xFF sends a word each 256 bits', 0xff, 15, 256],
    ['in stereo, a divider of 31 gives each side 32 bits', 31, 0x20f, 32],
  ])('%s', async (_, SPORT0_TFSDIV, SPORT0_TCR2, bits) => {
    const board = await chip({ sport0Out: fileWith('out.raw') });
    board.set({ DMA2_START_ADDR: BANK_A, DMA2_X_COUNT: 1000, DMA2_X_MODIFY: 2, DMA2_CONFIG: 5 });
    board.set({ SPORT0_TFSDIV, SPORT0_TCR2, SPORT0_TCR1: 0x603 });
    const leftAfter = (words: number) => {
      board.ticks(words * bits * 2);
      return board.peek('DMA2_CURR_X_COUNT');
    };
    expect(leftAfter(4.5) - leftAfter(100)).toBe(100);
  });

  test('bit 2 of the second select register is word 34, and bit 7 of the third is word 71', async () => {
    const board = await chip({ sport0In: fileWith('in.raw', halves([5, 6, 7, 8])) });
    board.set({ DMA1_START_ADDR: BANK_A, DMA1_X_COUNT: 72, DMA1_X_MODIFY: 2, DMA1_CONFIG: 7 });
    board.set({ SPORT0_MRCS1: 1 << 2, SPORT0_MRCS2: 1 << 7, SPORT0_MCMC1: 0x8000, SPORT0_MCMC2: 0x10 });
    board.set({ SPORT0_RCR2: 15, SPORT0_RFSDIV: 72 * 16 - 1, SPORT0_RCR1: 0x603 });
    board.ticks(10_000);
    const window = halvesIn(board.core.peek(BANK_A, 144));
    expect(upTo(72).filter((index) => window[index] !== 0)).toEqual([34, 71]);
  });
});

test('Table 13-1, baud rates with an SCLK of 100 MHz', async () => {
  const board = await chip({ clockInput: 50 * MHZ });
  const TEMT = 0x40;
  const rates = { 2604: 2400.15, 1302: 4800.31, 651: 9600.61, 326: 19171.78, 163: 38343.56, 109: 57339.45 };
  for (const [divisor, baud] of Object.entries({ ...rates, 54: 115740.74, 7: 892857.14, 1: 6250000 })) {
    board.set({ UART_LCR: 0x80, UART_DLL: Number(divisor) & 0xff, UART_DLH: Number(divisor) >> 8 });
    board.set({ UART_LCR: 3, UART_GCTL: 1, UART_THR: 0x55 });
    board.ticks(Math.round((10 * 100 * MHZ) / baud) - 2);
    const early = board.peek('UART_LSR') & TEMT;
    board.ticks(4);
    expect([baud, early, board.peek('UART_LSR') & TEMT]).toEqual([baud, 0, TEMT]);
  }
});

test('chapter 14, PF0 is set, cleared and toggled alone, and a 0 does nothing', async () => {
  const board = await chip();
  board.set({ FIO_DIR: 3, FIO_FLAG_S: 2 });
  const after = (kind: string, value: number) => {
    board.set({ [`FIO_FLAG_${kind}`]: value });
    return board.peek('FIO_FLAG_S');
  };
  expect([...'SCTT'].map((kind) => after(kind, 1))).toEqual([3, 2, 3, 2]);
  expect([...'SCT'].map((kind) => after(kind, 0))).toEqual([2, 2, 2]);
});

test('chapter 14, either of two unmasked flags raises interrupt A, and leaves B', async () => {
  const board = await chip();
  board.set({ FIO_INEN: 7, FIO_MASKA_S: 3 });
  const raised = ['PF0', 'PF1', 'PF2'].map((pin) => {
    board.drive(pin, 1);
    const status = board.peek('SIC_ISR');
    board.drive(pin, 0);
    return status;
  });
  expect(raised).toEqual([1 << 19, 1 << 19, 0]);
});

describe('chapter 15', () => {
  /** Writes the next period and width at each interrupt, and gives the lengths of the high pulses and their starts. */
  async function pulses(TIMER0_CONFIG: number, settings: number[][]) {
    const board = await chip();
    const write = ([TIMER0_PERIOD, TIMER0_WIDTH]: number[]) => board.set({ TIMER0_PERIOD, TIMER0_WIDTH });
    board.set({ TIMER0_CONFIG });
    write(settings[0]);
    board.set({ TIMER_ENABLE: 1 });
    write(settings[1]);
    const waiting = settings.slice(2);
    let levels = '';
    for (const _ of upTo(settings.reduce((sum, [period]) => sum + period, 0))) {
      levels += board.machine.board.system.pinStates().find(({ name }) => name === 'TMR0').level;
      board.ticks(1);
      if (!(board.peek('TIMER_STATUS') & 1) || waiting.length === 0) continue;
      board.set({ TIMER_STATUS: 1 });
      write(waiting.shift());
    }
    return [...levels.matchAll(/1+/g)].map((pulse) => [pulse.index, pulse[0].length]);
  }
  const WANTED = [
    [20, 8],
    [12, 4],
    [16, 10],
  ];

  test('a new period and width at each interrupt give pulses at the starts of the periods', async () => {
    expect(await pulses(0x1d, WANTED)).toEqual([
      [0, 8],
      [20, 4],
      [32, 10],
    ]);
  });

  test('with TOGGLE_HI, two half periods put each pulse in the middle', async () => {
    const halved = WANTED.flatMap(([period, width]) => [
      [period / 2, (period - width) / 2],
      [period / 2, width / 2],
    ]);
    expect(await pulses(0x11d, halved)).toEqual([
      [6, 8],
      [24, 4],
      [35, 10],
    ]);
  });

  test('Figure 15-21, a period of 0x1_0000_0004 is an overflow and then a count of 4', async () => {
    const board = await chip();
    board.set({ TIMER0_CONFIG: 0x1e, TIMER_ENABLE: 1 });
    board.drive('TMR0', 1);
    board.drive('TMR0', 0);
    // An idle core lets the clock jump. The real-time clock's alarm, which could wake it, is a day away.
    board.set({ SIC_IWR: 0x80, RTC_ICTL: 2 });
    board.core.poke(L1_CODE, halves([0x0020, 0x2000]));
    board.core.pc = L1_CODE;
    board.ticks(2 ** 32);
    expect([board.peek('TIMER0_CONFIG') >> 14, board.peek('TIMER_STATUS') & 0x10]).toEqual([1, 0x10]);
    board.drive('TMR0', 1);
    expect(['TIMER0_PERIOD', 'TIMER0_WIDTH'].map(board.peek)).toEqual([4, 2]);
  });
});

test('BF533 manual, chapter 16: at 10:45:30 a write of 13:10:59 shows as 13:11:00 on the next tick', async () => {
  const time = (hour: number, minute: number, second: number) => (hour << 12) | (minute << 6) | second;
  const SECOND = 10_000;
  const board = await chip({ clockInput: SECOND / 10 });
  board.set({ RTC_STAT: time(10, 45, 29) });
  board.cycles(SECOND + 100);
  board.set({ RTC_STAT: time(13, 10, 59) });
  expect(board.peek('RTC_STAT')).toBe(time(10, 45, 30));
  board.cycles(SECOND);
  expect(board.peek('RTC_STAT')).toBe(time(13, 11, 0));
});
