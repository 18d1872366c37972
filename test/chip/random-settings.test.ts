import { expect, test } from 'vitest';
import { MODELS } from '../../src/parts/catalog';
import { pick, seeded } from '../support/random-instructions';
import { BANK_A, chip, fileWith, upTo } from './support';

/** Those that would reset the chip, or stop the core that keeps time passing. */
const LEFT_ALONE = /^(unmodelled|watchdog|reset|dual-reset)$/;

test.each(MODELS)('whatever is written to the %s, a replay in other slices ends in the same state', async (model) => {
  const noise = Uint8Array.from(upTo(4000), (index) => index * 37);
  const files =
    model === 'bf535'
      ? {}
      : {
          sport0In: fileWith('a.raw', noise),
          sport1Out: fileWith('b.wav'),
          ppi0In: fileWith('c.raw', noise),
          ppi0Out: fileWith('d.pgm'),
        };
  const board = await chip({ model, ...files });
  const { machine } = board;
  const blocks = machine.part.peripherals().filter(({ kind }) => !LEFT_ALONE.test(kind));
  const kinds = [...new Set(blocks.map(({ kind }) => kind))];
  const random = seeded(11);
  const value = () =>
    pick(random, [random() >>> 29, random() >>> 24, random(), (random() >>> 16) | 1, BANK_A + 4 * (random() >>> 24)]);
  const runFor = (cycles: number, slice: number) => {
    for (const end = machine.clock + cycles; machine.clock < end; ) machine.run(Math.min(slice, end - machine.clock));
    return [machine.clock, machine.board.save(), machine.scheduler.save(), board.core.peek(BANK_A, 2048)];
  };
  for (let round = 0; round < 12; round++) {
    for (let count = 0; count < 150; count++) {
      const kind = pick(random, kinds);
      const { name } = pick(
        random,
        Object.values(
          pick(
            random,
            blocks.filter((block) => block.kind === kind),
          ).registers,
        ),
      );
      if (random() % 8 === 0) board.read(name);
      else board.set({ [name]: value() });
      if (count % 16 === 0) machine.run(200);
    }
    const start = machine.save();
    const first = runFor(5000, 5000);
    machine.restore(start);
    for (const block of blocks) for (const { name } of Object.values(block.registers)) board.peek(name);
    expect(runFor(5000, 333)).toEqual(first);
  }
});
