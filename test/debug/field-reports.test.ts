/** Faults that people have met with other Blackfin tools. */
import { expect, test } from 'vitest';
import { chip } from '../chip/support';
import { debugCode, TO_IVG15 } from './session-support';

test('an NMI with no handler is named, and is not taken for an exception', async () => {
  const { go, core } = await debugCode(`${TO_IVG15} EMUEXCPT; spin: JUMP spin;`, { environment: 'operating' });
  await go();
  core.raise(2);
  const { explanation } = await go();
  expect(explanation).toMatch(/NMI|[Nn]on-?maskable/);
  expect(explanation).not.toMatch(/EXCAUSE/);
});

test("a debugger's access to one byte of a 16-bit MMR reaches the register whole, and raises nothing", async () => {
  const SPI_BAUD = 0xffc00514;
  const { core, set, peek, cycles, seen } = await chip();
  set({ SPI_BAUD: 0x1234 });
  expect([0, 1].map((offset) => core.peek(SPI_BAUD + offset, 1)[0])).toEqual([0x34, 0x12]);
  core.poke(SPI_BAUD + 1, Uint8Array.of(0x56));
  cycles(100);
  expect([peek('SPI_BAUD'), core.readRegister('SEQSTAT'), seen.warnings]).toEqual([0x5634, 0, []]);
});
