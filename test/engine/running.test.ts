import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { REGISTER_NAMES } from '../../src/core/registers';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import { boot, L1_DATA, load, point, store, store16, TO_IVG15 } from '../core/support';

const ENGINES = ['evaluate', 'translate', 'auto'];
const wordOf = (text: string) => Buffer.from(assembleInstruction(text, 0)).readUInt16LE();

describe.each(ENGINES)('--engine %s', (engine) => {
  const HOT_LOOP =
    '.text\nstart: R0 = 0; R1 = 1000 (X); again: add: R0 += 1; R1 += -1; CC = R1 == 0; IF !CC JUMP again; RTS;';
  const CALL = `${point('P0', 'start')} CALL (P0);`;

  test('a program that rewrites hot code runs the new code', async () => {
    const { go, read } = await boot(
      `${CALL} R4 = R0; ${point('P1', 'add')} R2 = ${wordOf('R0 += 3')} (Z); W[P1] = R2; ${CALL} HLT; ${HOT_LOOP}`,
      { engine },
    );
    go();
    expect(read('R4', 'R0')).toEqual([1000, 3000]);
  });

  test('a store changes the very next instruction, each time round', async () => {
    const { go, read } = await boot(
      `${CALL} HLT; .text
      start: R0 = 0; R1 = 1000 (X); ${point('P1', 'add')} R2 = ${wordOf('R0 += 1')} (Z); R3 = ${wordOf('R0 += 1') ^ wordOf('R0 += 2')} (Z);
      again: R2 = R2 ^ R3; W[P1] = R2; add: NOP; R1 += -1; CC = R1 == 0; IF !CC JUMP again; RTS;`,
      { engine },
    );
    go();
    expect(read('R0')).toEqual([1500]);
  });

  test("a debugger's write, and a breakpoint, take effect in hot code", async () => {
    const { go, read, core, at } = await boot(`${CALL} HLT; ${CALL} HLT; ${CALL} HLT; ${HOT_LOOP}`, { engine });
    go();
    core.poke(at('add'), assembleInstruction('R0 += 5', 0));
    go();
    expect(read('R0')).toEqual([5000]);
    core.pod.setBreakpoints([at('add') + 2]);
    expect(go()).toMatchObject({ kind: 'breakpoint', pc: at('add') + 2 });
    core.pod.setBreakpoints([]);
    expect(read('R0', 'R1')).toEqual([5, 1000]);
  });

  test.each(['R0 += 7', 'R0 = 7 (Z)', 'R0 = R1 +|+ R2 || NOP || NOP'])(
    '%s runs at the very end of SDRAM',
    async (text) => {
      const [code, end] = [assembleInstruction(text, 0), 128 << 20];
      const { go, read, core } = await boot(`R0 = 0; R1 = 3; R2 = 4; ${point('P0', end - code.length)} JUMP (P0);`, {
        engine,
      });
      core.poke(end - code.length, code);
      expect(go()).toMatchObject({ kind: 'event', pc: end, event: { type: 'hardware-error' } });
      expect(read('R0')).toEqual([7]);
    },
  );

  test('a breakpoint stops code that has never run', async () => {
    const { go, core, at } = await boot('R0 = 1; R0 = 1; here: R0 = 1; R0 = 1;', { engine });
    core.pod.setBreakpoints([at('here')]);
    expect(go()).toMatchObject({ kind: 'breakpoint', pc: at('here') });
    core.pod.setBreakpoints([]);
  });

  test.each(['setUp', 'bottom'])(
    'a breakpoint and a patch take effect at the %s of a loop that is still cold',
    async (label) => {
      const { go, read, core, at } = await boot(
        `R0 = 0; P0 = 3; CALL routine; CALL routine; HLT; CALL routine; HLT; CALL routine; HLT;
      routine: setUp: LSETUP (top, bottom) LC0 = P0; top: R0 += 1; bottom: R0 += 2; RTS;`,
        { engine },
      );
      go();
      core.pod.setBreakpoints([at(label)]);
      expect(go()).toMatchObject({ kind: 'breakpoint', pc: at(label) });
      core.pod.setBreakpoints([]);
      go();
      expect(read('R0')).toEqual([27]);
      core.poke(at(label), assembleInstruction(label === 'setUp' ? 'R0 = 100 (Z)' : 'R0 += 7', 0));
      go();
      expect(read('R0')).toEqual([label === 'setUp' ? 103 : 27 + 3 * 8]);
    },
  );

  test("a loop's bottom can be patched after an overlay has made it the bottom of another loop", async () => {
    const { go, read } = await boot(
      `${point('P2', 'overlay')} ${point('P3', 'routine')} R0 = 1; CC = R0 == 0; P0 = 2; CALL (P3);
      ${load('R1', 'model')} [P2] = R1; CC = R0 == 1; P0 = 450 (Z); CALL (P3);
      ${store16('bottom', wordOf('R5 += 1'))} R4 = 0; R5 = 0; P0 = 50; CALL (P3); HLT;
      .text
      NOP; NOP; overlay: R2.L = 5; RTS; NOP;
      routine: LSETUP (bottom, bottom) LC0 = P0; bottom: R4 += 1; IF !CC JUMP overlay; RTS;
      .align 4
      model: LSETUP (1f, 2f) LC0; NOP; 1: NOP; NOP; NOP; 2: NOP;`,
      { engine },
    );
    go();
    expect(read('R4', 'R5')).toEqual([0, 50]);
  });

  test('a loop of one instruction is translated, unless the engine only evaluates', async () => {
    const { go, read, core } = await boot('R0 = 0; P0 = 9000 (Z); LSETUP (1f, 1f) LC0 = P0; 1: R0 += 1;', { engine });
    const { made } = core.engine.translator;
    go();
    expect([...read('R0'), core.engine.translator.made > made]).toEqual([9000, engine !== 'evaluate']);
  });

  test('a loop may consist of one instruction that is never translated', async () => {
    const { go, printed } = await boot('P0 = 300 (Z); LSETUP (1f, 1f) LC0 = P0; 1: OUTC 33;', { engine });
    go();
    expect(printed()).toBe('!'.repeat(300));
  });

  test('a delay loop on CYCLES ends on time, and CYCLES2 is latched when the count carries', async () => {
    const { go, read } = await boot(
      `R0 = -20000 (X); CYCLES = R0; R7 = SYSCFG; BITSET (R7, 1); SYSCFG = R7; R1 = 0;
      1: R1 += 1; R0 = CYCLES; CC = R0 < 0; IF CC JUMP 1b (BP); R2 = CYCLES2;`,
      { engine },
    );
    go();
    // Counting starts at the end of the write to SYSCFG. The first read is 2 cycles later, and a turn takes 8.
    expect(read('R0', 'R1', 'R2')).toEqual([2, 2501, 1]);
  });

  test('CYCLES2 stays as the last read of CYCLES left it, in a hot loop that the count carries in', async () => {
    const { go, read } = await boot(
      `R0 = -20000 (X); CYCLES = R0; R0 = 5; CYCLES2 = R0; R7 = SYSCFG; BITSET (R7, 1); SYSCFG = R7; R3 = 0;
      P0 = 8000 (Z); LSETUP (1f, 2f) LC0 = P0; 1: R0 = CYCLES; R1 = CYCLES2; R0 >>= 31; R0 = R0 + R1; 2: R3 = R3 + R0;`,
      { engine },
    );
    go();
    // Before the carry the top bit is 1 and CYCLES2 is 5; after it, 0 and 6.
    expect(read('R3', 'R1')).toEqual([6 * 8000, 6]);
  });

  test('in hot code STI sets the mask, and lets in at once what came while it was clear', async () => {
    const { go, read } = await boot(
      `${point('SP', L1_DATA + 0x1000)} ${store('EVT9', 'handler')} ${TO_IVG15} ${point('R6', 'after')} R4 = 0; R5 = 2048 (Z);
      again: CLI R0; R1 = 255 (Z); R1 = R1 & R5; CC = R1 == 0; IF !CC JUMP 1f; RAISE 9;
      1: STI R0; after: R5 += -1; CC = R5 == 0; IF !CC JUMP again; CLI R0; HLT;
      handler: R2 = RETI; CC = R2 == R6; R2 = CC; R4 = R4 + R2; RTI;`,
      { engine },
    );
    go();
    expect(read('R4', 'R0')).toEqual([8, 0xffff]);
  });

  test('a load waits for a store to the same offset, and for no other', async () => {
    const cyclesWith = async (offset: number) => {
      const { go, machine } = await boot(
        `${point('P0', L1_DATA + 0x400)} [P0 + 4] = R0; NOP; NOP; NOP; [P0 - 400] = R0; R1 = [P0 + ${offset}]; HLT;`,
        { engine },
      );
      go();
      return machine.clock;
    };
    // Eight instructions and HLT take a cycle each.
    expect([await cyclesWith(-400), await cyclesWith(400), await cyclesWith(-396)]).toEqual([9 + 3, 9, 9]);
  });

  test('code runs on over the end of a page, whatever instruction lies across it', async () => {
    const { go, read } = await boot(
      `R0 = 0; ${point('I0', L1_DATA)} .rep 400; R0 += 1; R1 = R0 << 1 || R2 = [I0] || NOP; R3 = 1000 (X); .endr;`,
      { engine },
    );
    go();
    expect(read('R0', 'R1', 'R3')).toEqual([400, 800, 1000]);
  });

  test('a jump table, nested loops and a routine with several callers give the sum that they should', async () => {
    const { go, read } = await boot(
      `R0 = 0; R7 = 1000 (Z); ${point('P1', 'cases')}
      outer: R6 = 3; R6 = R6 & R7; P0 = R6; P0 = P1 + (P0 << 2); JUMP (P0);
      cases: JUMP.L a; JUMP.L b; JUMP.L c; JUMP.L inner;
      a: CALL add; b: CALL add; c: CALL add; R6 = 1;
      inner: CC = BITTST (R6, 0); IF CC JUMP odd; R0 += 10; odd: R6 += -1; CC = R6 == 0; IF !CC JUMP inner;
      R7 += -1; CC = R7 == 0; IF !CC JUMP outer; HLT;
      add: R0 += 1; RTS;`,
      { engine },
    );
    go();
    expect(read('R0')).toEqual([250 * (3 + 2 + 1 + 10)]);
  });

  test('an accumulator that first saturates in hot code is still exact', async () => {
    const { go, read } = await boot(
      'R0.L = 0x2000; A0 = 0; P0 = 5000 (Z); LSETUP (mac, mac) LC0 = P0; mac: A0 += R0.L * R0.L;',
      { engine },
    );
    go();
    // Each turn adds 2^27, so the 4096th reaches 2^39.
    const [extension, word, astat] = read('A0.X', 'A0.W', 'ASTAT');
    expect([extension, word, astat & 0x30000]).toEqual([0x7f, 0xffffffff, 0x30000]);
  });

  test('hot code that moves on to asynchronous memory reads and writes it, and stays translated', async () => {
    const { go, core, wordAt } = await boot(
      `${point('P1', L1_DATA + 0x4000)} CALL count; ${point('P1', 0x20000000)} CALL count; HLT;
      count: P0 = 5000 (Z); LSETUP (1f, 2f) LC0 = P0; 1: R0 = [P1]; R0 += 1; 2: [P1] = R0; RTS;`,
      { engine, model: 'bf532' },
    );
    const execute = vi.spyOn(core.engine.evaluator, 'execute');
    go();
    expect([wordAt(L1_DATA + 0x4000), wordAt(0x20000000)]).toEqual([5000, 5000]);
    expect(execute.mock.calls.length).toBeLessThan(1000);
    execute.mockRestore();
  });

  test('an index register that becomes circular after its loop is hot wraps', async () => {
    const { go, read } = await boot(
      `${point('I0', L1_DATA)} B0 = I0; L0 = 0; CALL walk; R4 = I0; I0 = B0; L0 = 28; CALL walk; HLT;
      walk: P0 = 1000 (Z); LSETUP (1f, 1f) LC0 = P0; 1: R0 = [I0++]; RTS;`,
      { engine },
    );
    go();
    expect(read('R4', 'I0')).toEqual([L1_DATA + 4000, L1_DATA + (4000 % 28)]);
  });
});

test('interrupts land on the same instructions on every engine, however the run is sliced', async () => {
  const program = (period: number) => `${point('SP', L1_DATA + 0x1000)} ${store('EVT6', 'tick')} ${TO_IVG15}
    ${store('TPERIOD', period)} ${store('TCNTL', 7)} R5 = 0; R6 = 0; R1 = 400 (X); ${point('P2', L1_DATA)}
    outer: P0 = 9; LSETUP (1f, 2f) LC0 = P0; 1: R0 = [P2]; R0 += 3; 2: [P2] = R0;
    CALL leaf; R1 += -1; CC = R1 == 0; IF !CC JUMP outer (BP); HLT;
    leaf: P1 = R1; R2 = P1; R2 *= R2; RTS;
    tick: [--SP] = ASTAT; R7 = RETI; R6 = R6 + R7; R7 = R6 << 5; R6 = R6 ^ R7; R5 += 1; ASTAT = [SP++]; RTI;`;
  const property = fc.asyncProperty(
    fc.integer({ min: 60, max: 700 }),
    fc.integer({ min: 1, max: 5000 }),
    async (period, slice) => {
      const ends = [];
      for (const engine of ENGINES) {
        const { machine, read } = await boot(program(period), { engine });
        while (!machine.run(engine === 'evaluate' ? 1e6 : slice));
        ends.push([machine.clock, ...read(...REGISTER_NAMES)]);
        expect(read('R5')[0]).toBeGreaterThan(20);
      }
      expect(ends.slice(1)).toEqual([ends[0], ends[0]]);
    },
  );
  await fc.assert(property, { numRuns: 12, seed: 5 });
});
