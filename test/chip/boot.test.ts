import { expect, test } from 'vitest';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import { store } from '../core/support';
import { chip, chipRunning, fileWith, get16, set16 } from './support';

const [ZERO_FILL, FROM_L1_START, INIT, FINAL] = [1, 2, 8, 0x8000];
const L1 = 0xffa00000;

function block(address: number, flags: number, content: string[] | number) {
  const data =
    typeof content === 'number' ? Buffer.alloc(0) : Buffer.concat(content.map((line) => assembleInstruction(line, 0)));
  const header = Buffer.alloc(10);
  header.writeUInt32LE(address);
  header.writeUInt32LE(typeof content === 'number' ? content : data.length, 4);
  header.writeUInt16LE(flags | FROM_L1_START, 8);
  return Buffer.concat([header, data]);
}

test.each(['evaluate', 'translate'])('init blocks run before the blocks that follow them (%s)', async (engine) => {
  const program = fileWith(
    'boot.ldr',
    Buffer.concat([
      block(L1, INIT, ['R0 = 5;', 'P0 = 16;', '[P0] = R0;', '[P0 + 4] = R0;', 'RTS;']),
      block(L1, INIT, ['R0 += 2;', 'RTS;']),
      block(16, ZERO_FILL, 4),
      block(L1, FINAL, ['R1 = [P0];', 'R2 = [P0 + 4];', 'HLT;']),
    ]),
  );
  const { machine, core } = await chip({ program, engine });
  for (let run = 0; run < 2; run++) {
    expect(machine.run(1000).kind).toBe('exit');
    expect(['R0', 'R1', 'R2'].map((name) => core.readRegister(name))).toEqual([7, 0, 5]);
    machine.reset();
  }
});

test('a block after an init block that does not fit is refused at the start', async () => {
  const program = fileWith('boot.ldr', Buffer.concat([block(L1, INIT, ['RTS;']), block(0xf0000000, FINAL, ['NOP;'])]));
  await expect(chip({ program })).rejects.toThrow(/no memory at 0xF0000000/);
});

test('a called program has interrupts, and what they still send after it returns is printed', async () => {
  // Like the programs that were written for such monitors, it reaches the 16-bit UART_IER with 32 bits.
  const board = await chipRunning(
    `${store('EVT10', 'send')} CLI R0; BITSET (R0, 10); STI R0; ${store('SIC_IMASK', 'DMA7_IRQ')}
    R1 = 'a'; ${store('UART_IER', 'ETBEI')} R0 = 27; RTS;
    send: ${get16('R2', 'UART_LSR')} W[P5 + UART_THR - UART_LSR] = R1; R1 += 1; R2 = 'f'; CC = R1 < R2; IF CC JUMP more; ${set16('UART_IER', 0)} more: RTI;`,
    { start: 'called' },
  );
  expect(board.core.eventLevel).toBe(15);
  expect(board.machine.run(1e6)).toMatchObject({ kind: 'exit', status: 0 });
  expect(board.seen.uart).toBe('abcde');
});

test('the size of SDRAM is an option', async () => {
  const { core } = await chip({ sdram: 32 });
  expect([core.readRegister('SP'), core.peek(0x01fffffe, 4).length]).toEqual([0x02000000, 2]);
  await expect(chip({ sdram: 256 })).rejects.toThrow('The ADSP-BF533 takes 1 to 128 MB of SDRAM, not 256');
});
