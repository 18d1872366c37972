import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { REGISTER_NAMES } from '../../src/core/registers';
import { loadCatalogue } from '../../src/debug/catalogue';
import { startMachine } from '../../src/debug/launch';
import { FIRST_WORDS_BYTES } from '../../src/engine/layout';
import { assembled, Bench } from '../isa/support';
import { stampOf } from '../support/catalogue';
import { catalogue, root, scratchFolder } from '../support/paths';
import { bytesOf, edgeState, seeded } from '../support/random-instructions';

const DATA = 0x100000;

test('random short opcodes do the same with the catalogue as without, in the same time', async () => {
  const benches = [await Bench.start('evaluate'), await Bench.start('evaluate')];
  expect(loadCatalogue(benches[1].core, catalogue, stampOf(catalogue))).toBe(true);
  const random = seeded(6);
  for (let sample = 0; sample < 1500; sample++) {
    // Below 0x0400 are stops, traps and changes of mode.
    const words = [0, 1, 2].map(() => 0x400 + (random() % 0xbc00));
    const given = { ...edgeState(random, DATA), SP: DATA };
    const [plain, quick] = benches.map((bench) => {
      const halt = bench.run(bytesOf(words), given);
      const memory = Buffer.from(bench.core.peek(DATA - 512, 1024)).toString('hex');
      return JSON.stringify([halt, bench.machine.clock, REGISTER_NAMES.map((name) => bench.read(name)), memory]);
    });
    expect(quick, words.map((word) => word.toString(16)).join(' ')).toBe(plain);
  }
});

test('with the catalogue, a short opcode is not decoded', async () => {
  const bench = await Bench.start('evaluate');
  loadCatalogue(bench.core, catalogue, stampOf(catalogue));
  const shapeAt = vi.spyOn(bench.core.fetcher, 'shapeAt');
  bench.run(assembled('R0 = 5; R1 = R0 + R0; R1 <<= 2'), {});
  expect(bench.read('R1')).toBe(40);
  // That one is the HLT.
  expect(shapeAt.mock.calls).toEqual([[0x1006]]);
});

test.each([
  ['is missing', undefined],
  ['is empty', () => Buffer.alloc(0)],
  ['is cut short', (bytes) => bytes.subarray(0, -1000)],
  ['is of another build', (bytes) => bytes.fill('x', 10, 20)],
])('a catalogue that %s is left aside', async (_, spoil) => {
  const path = join(scratchFolder(), 'opcodes.bin');
  if (spoil) writeFileSync(path, spoil(readFileSync(catalogue)));
  const bench = await Bench.start('evaluate');
  expect(loadCatalogue(bench.core, path, stampOf(catalogue))).toBe(false);
  bench.run(assembled('R0 = 5; R1 = R0 + R0; R1 <<= 2'), {});
  expect(bench.read('R1')).toBe(40);
});

test.each([
  [{ model: 'bf532' }, true],
  [{ model: 'bf537', sdram: 128 }, true],
  [{ model: 'bf561' }, true],
  [{ model: 'bf535' }, false],
  [{ timing: 'exact' }, false],
])('with %o the catalogue is taken: %s', async (options, isTaken) => {
  const { cores } = await startMachine({ uart: 'none', ...options }, undefined, { output() {}, warn() {} });
  expect(loadCatalogue(cores[0], catalogue, stampOf(catalogue))).toBe(isTaken);
});

test('the command takes the catalogue beside it, which it would leave aside without a word', () => {
  const folder = scratchFolder();
  for (const name of ['cli.js', 'command.js']) cpSync(join(root, 'dist', name), join(folder, name));
  const bytes = readFileSync(catalogue);
  const [plus, minus] = ['R0 = R0 + R1', 'R0 = R0 - R1'].map(
    (text) => bytes.length - FIRST_WORDS_BYTES + 4 * assembled(text).readUInt16LE(),
  );
  bytes.copy(bytes, plus, minus, minus + 4);
  writeFileSync(join(folder, 'opcodes.bin'), bytes);
  writeFileSync(join(folder, 'sum.s'), '.global __start\n__start: R0 = 60; R1 = 5; R0 = R0 + R1; OUTC R0; HLT;\n');
  const output = (command: string) => spawnSync(process.execPath, [command, 'run', 'sum.s'], { cwd: folder }).stdout;
  expect([...output(join(root, 'dist/cli.js')), ...output(join(folder, 'cli.js'))]).toEqual([65, 55]);
});
