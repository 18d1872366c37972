import fc from 'fast-check';
import { expect, test } from 'vitest';
import { REGISTER_NAMES } from '../../src/core/registers';
import { decode } from '../../src/isa/decode';
import { print } from '../../src/isa/print';
import {
  bytesOf,
  COMPUTING_ROWS,
  edgeState,
  encodingOf,
  MEMORY_ROWS,
  pick,
  randomBundle,
  rowsOfKinds,
  seeded,
} from '../support/random-instructions';
import { Bench } from './support';

const DATA = 0x100000;
const ROWS = [
  ...COMPUTING_ROWS,
  ...MEMORY_ROWS,
  ...rowsOfKinds('push', 'pop', 'push-multiple', 'pop-multiple', 'link', 'unlink', 'testset'),
];
const benches = [await Bench.start('evaluate'), await Bench.start('translate')];

/** A seed stands for an instruction, so that a failing sequence shrinks to the instructions that matter. */
const instruction = fc.nat().map((seed) => {
  const random = seeded(seed);
  const words = seed % 5 === 0 ? randomBundle(random) : encodingOf(random, pick(random, ROWS));
  return { words, text: print(decode(words[0], words[1], words[2], words[3]), 0) };
});

test('the evaluator and the translator agree on random sequences', () => {
  let completed = 0;
  const property = fc.property(
    fc.array(instruction, { minLength: 1, maxLength: 24, size: 'max' }),
    fc.nat(),
    (sequence, seed) => {
      const random = seeded(seed);
      const given = { ...edgeState(random, DATA), SP: DATA };
      // Loaded words are aligned addresses too, so that a loaded pointer seldom ends the sequence.
      const memory = new Uint8Array(Uint32Array.from({ length: 256 }, () => DATA + (random() & 0xfc)).buffer);
      const [evaluated, translated] = benches.map((bench) => {
        const halt = bench.run(bytesOf(sequence.flatMap(({ words }) => words)), given, (core) =>
          core.poke(DATA - 512, memory),
        );
        const registers = REGISTER_NAMES.map((name) => `${name}=${bench.read(name).toString(16)}`).join(' ');
        return {
          halt,
          registers,
          clock: bench.machine.clock,
          memory: Buffer.from(bench.core.peek(DATA - 512, 1024)).toString('hex'),
        };
      });
      expect(translated).toEqual(evaluated);
      if (evaluated.halt?.kind === 'exit') completed++;
    },
  );
  fc.assert(property, { numRuns: 250, seed: 533 });
  expect(completed).toBeGreaterThan(60);
});
