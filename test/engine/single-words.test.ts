/** Data that shares its page with a watchpoint or with hot code stays in translated code, and they still work. */
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import { cplb, MB4, OPEN } from '../core/cache-support';
import { boot, CATCH, CAUGHT, L1_DATA, OTHER_PAGES, point, TO_USER, writePages } from '../core/support';

const WATCHED = L1_DATA + 0x128;
const TURNS = 20_000;
/** Counts up the word at P1. */
const COUNT = `count: P0 = ${TURNS} (Z); LSETUP (1f, 2f) LC0 = P0; 1: R0 = [P1]; R0 += 1; 2: [P1] = R0; RTS;`;
const count = (address: string | number) => `${point('P1', address)} ${point('P2', 'count')} CALL (P2);`;

afterEach(() => vi.restoreAllMocks());

describe.each(['translate', 'auto'])('--engine %s', (engine) => {
  async function watching(code: string, by: string) {
    const program = await boot(code, { engine });
    const both = { address: WATCHED, read: true, write: true };
    const set = (watches, comparators) => {
      program.machine.setWatches(watches);
      program.core.pod.setComparators(comparators);
    };
    onTestFinished(() => set([], []));
    const watch = () =>
      by === 'watch' ? set([{ ...both, length: 4 }], []) : set([], [{ ...both, bus: 'data', index: 0 }]);
    return { ...program, watch };
  }

  describe.each(['watch', 'comparator'])('a %s', (by) => {
    test.each([-0x128, -4, 4, 0x2d4])('does not slow the word at %d from it, and still fires', async (distance) => {
      const { core, go, wordAt, watch } = await watching(
        `${count(WATCHED + distance)} ${count(WATCHED)} HLT; ${COUNT}`,
        by,
      );
      const resolve = vi.spyOn(core.data, 'resolve');
      watch();
      expect(go()).toMatchObject({ kind: by, access: { kind: 'read', address: WATCHED } });
      expect([wordAt(WATCHED + distance), wordAt(WATCHED)]).toEqual([TURNS, 0]);
      expect(resolve.mock.calls.length).toBeLessThan(TURNS / 10);
    });

    test('does not slow a push of many registers beside it, and fires in the middle of one', async () => {
      const { core, go, watch } = await watching(
        `P0 = 5000 (Z); R0 = 0; ${point('P1', WATCHED - 4)} ${point('P2', WATCHED + 12)}
        again: SP = P1; [--SP] = (R7:2); P0 += -1; CC = P0 == 0; IF CC P1 = P2; JUMP again;`,
        by,
      );
      const resolve = vi.spyOn(core.data, 'resolve');
      watch();
      expect(go()).toMatchObject({ kind: by, access: { kind: 'write', address: WATCHED } });
      expect(resolve.mock.calls.length).toBeLessThan(2 * 5000);
    });
  });

  test('a watch that comes later closes the words that were open', async () => {
    const { go, watch, machine } = await watching(
      `${count(WATCHED + 8)} HLT; ${count(WATCHED + 8)} HLT; ${COUNT}`,
      'watch',
    );
    watch();
    go();
    machine.setWatches([{ address: WATCHED + 10, length: 1, read: false, write: true }]);
    expect(go()).toMatchObject({ kind: 'watch', access: { kind: 'write', address: WATCHED + 8 } });
  });

  test('hot code that moves on to such a word in asynchronous memory reads and writes that, and is not slow', async () => {
    const [near, far] = [L1_DATA + 0x412c, 0x2000012c];
    const { go, machine, core, wordAt } = await boot(
      `${count(near)} ${point('P1', far)} R0 = [P1]; R0 += 7; [P1] = R0; ${count(far)} HLT; ${COUNT}`,
      { engine, model: 'bf531' },
    );
    onTestFinished(() => machine.setWatches([]));
    machine.setWatches([near - 4, far - 4].map((address) => ({ address, length: 4, read: true, write: true })));
    const execute = vi.spyOn(core.engine.evaluator, 'execute');
    go();
    expect([wordAt(near), wordAt(far)]).toEqual([TURNS, TURNS + 7]);
    expect(execute.mock.calls.length).toBeLessThan(TURNS / 10);
  });

  test.each(OTHER_PAGES)('with %d other pages written, a snapshot sees what went to such a word', async (pages) => {
    const { go, watch, machine, wordAt, core } = await watching(
      `again: ${count(WATCHED + 4)} HLT; JUMP again; ${COUNT}`,
      'watch',
    );
    watch();
    const states = [1, 2, 3].map(() => {
      go();
      writePages(core, pages);
      return machine.save();
    });
    machine.restore(states[1]);
    expect(wordAt(WATCHED + 4)).toBe(2 * TURNS);
  });

  test("a word of the supervisor's is closed to the user", async () => {
    const { go, watch, excause, wordAt } = await watching(
      `${CATCH} ${cplb('D', 0, L1_DATA, (OPEN & ~0xc) | MB4)} ${point('P5', 'DMEM_CONTROL')} R7 = 3; [P5] = R7;
      ${count(WATCHED + 4)} ${TO_USER} ${count(WATCHED + 4)} ${CAUGHT} ${COUNT}`,
      'watch',
    );
    watch();
    go();
    expect([excause(), wordAt(WATCHED + 4)]).toEqual([0x23, TURNS]);
  });

  test('a variable right after hot code is not slow', async () => {
    const { core, go, at, wordAt } = await boot(
      `${count('variable')} HLT; .text\n${COUNT} .align 4\nvariable: .long 0`,
      { engine },
    );
    const resolve = vi.spyOn(core.data, 'resolve');
    go();
    expect(wordAt(at('variable'))).toBe(TURNS);
    expect(resolve.mock.calls.length).toBeLessThan(TURNS / 10);
  });

  test('a word that hot code has written as data, and that then runs, is code from then on', async () => {
    const routine = (value: number) =>
      Buffer.concat([assembleInstruction(`R4 += ${value}`), assembleInstruction('RTS')]).readUInt32LE();
    const make = (
      value: number,
    ) => `${point('R0', routine(value))} ${point('P1', 'slot')} ${point('P2', 'fill')} CALL (P2);
      P3 = 500 (Z); LSETUP (1f, 2f) LC1 = P3; 1: CALL (P1); 2: NOP;`;
    const { go, read } = await boot(
      `R4 = 0; ${make(1)} ${make(2)} ${make(4)} HLT; .text
      fill: P0 = 3000 (Z); LSETUP (1f, 1f) LC0 = P0; 1: [P1] = R0; RTS; .align 4\nslot: .long 0`,
      { engine },
    );
    go();
    expect(read('R4')).toEqual([500 * 7]);
  });
});
