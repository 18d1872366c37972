import { expect, test } from 'vitest';
import { BANK_A, chip, fileWith, upTo } from './support';

const [ON_WRITE, DMA_READ, DMA_WRITE, ZEROS, WIDE, LOW_FIRST, SOFTWARE_SELECT, MASTER_ON] = [
  1, 2, 3, 4, 0x100, 0x200, 0x400, 0x5000,
];
const [SPIF, MODF, TXS, RBSY, RXS] = [1, 2, 8, 0x10, 0x20];
const [SELECTED, DESELECTED] = [0xfb04, 0xff04];
const image = () => fileWith('flash.bin', Uint8Array.from(upTo(200, 1)));

async function spi(control = 0) {
  const board = await chip({ spiFlash: image() });
  board.set({ SPI_BAUD: 2, SPI_FLG: DESELECTED, SPI_CTL: MASTER_ON | SOFTWARE_SELECT | ON_WRITE | control });
  const swap = (SPI_TDBR: number) => {
    board.set({ SPI_TDBR });
    board.ticks(80);
    return board.read('SPI_RDBR');
  };
  const command = (...words: number[]) => {
    board.set({ SPI_FLG: SELECTED });
    const answers = words.map(swap);
    board.set({ SPI_FLG: DESELECTED });
    return answers;
  };
  return { ...board, swap, command };
}

test('a word takes its bits and a gap of two, at SCLK / (2 * SPI_BAUD)', async () => {
  const board = await spi();
  board.set({ SPI_BAUD: 4, SPI_TDBR: 1 });
  board.set({ SPI_TDBR: 2 });
  board.ticks(79);
  expect(board.peek('SPI_STAT')).toBe(TXS);
  board.ticks(2);
  expect(board.peek('SPI_STAT')).toBe(RXS);
  board.ticks(80);
  expect([board.read('SPI_SHADOW'), board.peek('SPI_STAT')]).toEqual([0xff, SPIF | RXS | RBSY]);
  expect(board.seen.warnings).toEqual([expect.stringMatching(/selected no device/)]);
});

test('the flash names itself as an M25P16, and reads', async () => {
  const { command } = await spi();
  expect(command(0x9f, 0, 0, 0).slice(1)).toEqual([0x20, 0x20, 0x15]);
  expect(command(3, 0, 0, 198, 0, 0, 0).slice(4)).toEqual([199, 200, 0xff]);
  expect(command(0x0b, 0, 0, 5, 0, 0).at(-1)).toBe(6);
});

test('programming needs a write enable and only clears bits; erasing sets them', async () => {
  const { command, machine } = await spi();
  const read = () => command(3, 0, 0, 14, 0).at(-1);
  command(2, 0, 0, 14, 0);
  expect(read()).toBe(15);
  const before = machine.save();
  command(6);
  expect(command(5, 0)[1]).toBe(2);
  command(2, 0, 0, 14, 0xf5);
  expect([read(), command(5, 0)[1]]).toEqual([5, 0]);
  command(6);
  command(0xd8, 0, 0x80, 0);
  expect(read()).toBe(0xff);
  machine.restore(before);
  expect(read()).toBe(15);
});

test('16-bit words, and the lowest bit first', async () => {
  expect((await spi(WIDE)).command(0x0300, 0x0002, 0).at(-1)).toBe(0x0304);
  expect((await spi(LOW_FIRST)).command(0xc0, 0, 0, 0, 0).at(-1)).toBe(0x80);
});

test('a flag selects the flash, DMA sends the command, and DMA reads', async () => {
  const board = await chip({ spiFlash: image() });
  board.core.poke(BANK_A, Uint8Array.of(3, 0, 0, 9));
  board.set({ FIO_FLAG_S: 4, FIO_DIR: 4, FIO_FLAG_C: 4, SPI_BAUD: 2 });
  board.set({
    DMA5_START_ADDR: BANK_A,
    DMA5_X_COUNT: 4,
    DMA5_X_MODIFY: 1,
    DMA5_CONFIG: 1,
    SPI_CTL: MASTER_ON | DMA_WRITE,
  });
  board.ticks(200);
  board.set({ SPI_CTL: 0, DMA5_X_COUNT: 20, DMA5_CONFIG: 0x83 });
  board.set({ SPI_CTL: MASTER_ON | DMA_READ | ZEROS });
  board.ticks(2000);
  expect([...board.core.peek(BANK_A, 21)]).toEqual([...upTo(20, 10), 0]);
  // The port goes on receiving after DMA is done, until it overflows.
  expect(board.peek('SIC_ISR')).toBe((1 << 13) | (1 << 5));
});

test('reading RDBR starts a transfer in mode 0', async () => {
  const board = await chip();
  board.set({ SPI_BAUD: 2, SPI_CTL: MASTER_ON });
  board.peek('SPI_RDBR');
  expect(board.peek('SPI_STAT') & SPIF).toBe(SPIF);
  board.read('SPI_RDBR');
  expect(board.peek('SPI_STAT') & SPIF).toBe(0);
  board.ticks(41);
  expect(board.peek('SIC_ISR')).toBe(1 << 13);
});

test('another master causes a mode fault, which keeps the port off', async () => {
  const board = await spi(0x10);
  board.drive('PF0', 1);
  board.drive('PF0', 0);
  board.set({ SPI_CTL: MASTER_ON });
  expect([board.peek('SPI_CTL'), board.peek('SPI_STAT') & MODF, board.peek('SIC_ISR')]).toEqual([0, MODF, 0x20]);
});

const FLASH = 0x20000000;

async function parallel() {
  const board = await chip({ flash: image() });
  const write = (word: number, value: number) => board.core.data.write(FLASH + 2 * word, 2, value);
  const unlocked = (command: number, word = 0x555) => {
    write(0x555, 0xaa);
    write(0x2aa, 0x55);
    write(word, command);
  };
  const read = (word: number) => Buffer.from(board.core.peek(FLASH + 2 * word, 2)).readUInt16LE();
  return { ...board, write, unlocked, read };
}

test('the parallel flash answers a CFI query, and then shows its array again', async () => {
  const { write, read } = await parallel();
  write(0x55, 0x98);
  expect(String.fromCharCode(...[0x10, 0x11, 0x12].map(read))).toBe('QRY');
  // AMD's command set; 2^20 bytes; 15 + 1 sectors of 0x100 * 256 bytes.
  expect([0x13, 0x27, 0x2c, 0x2d, 0x2e, 0x2f, 0x30].map(read)).toEqual([2, 20, 1, 15, 0, 0, 1]);
  write(0, 0xf0);
  expect([read(0x10), read(100)]).toEqual([0x2221, 0xffff]);
});

test('the parallel flash is programmed and erased by commands alone', async () => {
  const { write, unlocked, read, seen } = await parallel();
  write(1, 0);
  expect([read(1), seen.warnings]).toEqual([0x0403, [expect.stringMatching(/ignores writes/)]]);
  for (const word of [1, 0x8000]) {
    unlocked(0xa0);
    write(word, 0x1406);
  }
  expect([read(1), read(0x8000)]).toEqual([0x0402, 0x1406]);
  unlocked(0x80);
  unlocked(0x30, 0x7000);
  expect([read(1), read(0x8000)]).toEqual([0xffff, 0x1406]);
});

test('an image that does not fit is refused', async () => {
  await expect(chip({ flash: fileWith('big.bin', new Uint8Array((4 << 20) + 1)) })).rejects.toThrow(
    /larger than the 4 MB/,
  );
});
