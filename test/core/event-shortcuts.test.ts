/** Translated code returns from interrupts, raises them and lets them nest by itself. The evaluator asks the model. */
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { saveCore } from '../../src/core/snapshot';
import { boot, L1_DATA, load, point, store, TO_IVG15, TO_USER } from './support';

const LEVELS = [6, 7, 9, 12, 14];
const mix = (register: string) => `R6 = ROT R6 BY 3; R6 = R6 + ${register};`;
const level = fc.constantFrom(...LEVELS);
const levels = fc.subarray(LEVELS).map((some) => some.reduce((mask, each) => mask | (1 << each), 0));

/** What a handler may do without losing its way back. R5 counts down, so that handlers which raise each other end. */
const action = fc.oneof(
  fc.oneof(level, fc.constant(2)).map((raised) => `CC = R5 <= 0; IF CC JUMP 1f; R5 += -1; RAISE ${raised}; 1:`),
  levels.map((mask) => `R0 = ${mask | 0x8040} (Z); STI R0;`),
  fc.constantFrom('IPEND', 'ILAT').map((name) => `${load('R0', name)} ${mix('R0')}`),
  fc.constantFrom(`R0 = RETI; ${mix('R0')}`, 'EXCPT 1;', 'NOP;'),
);
const actions = fc.array(action, { maxLength: 3 }).map((some) => some.join(' '));
const handler = fc
  .tuple(actions, fc.option(actions))
  .map(([masked, nested]) => `${masked} ${nested === null ? '' : `[--SP] = RETI; ${nested} RETI = [SP++];`}`);
const saving = (code: string) =>
  `[--SP] = ASTAT; [--SP] = R0; [--SP] = P5; ${code} P5 = [SP++]; R0 = [SP++]; ASTAT = [SP++];`;

test('any mix of nesting, masks, requests and modes ends alike on every engine', async () => {
  const property = fc.asyncProperty(
    fc.array(handler, { minLength: LEVELS.length, maxLength: LEVELS.length }),
    fc.record({ period: fc.integer({ min: 150, max: 900 }), nestsItself: fc.boolean(), isUser: fc.boolean() }),
    fc.array(levels, { minLength: 6, maxLength: 6 }),
    async (handlers, { period, nestsItself, isUser }, requests) => {
      const code = `${point('SP', L1_DATA + 0x4000)} USP = SP; ${store('TBUFCTL', 3)} R5 = 0; R6 = 0;
        ${LEVELS.map((each) => store(`EVT${each}`, `at${each}`)).join(' ')} ${store('EVT2', 'nmi')} ${store('EVT3', 'exception')}
        R7 = ${nestsItself ? 0x34 : 0x30}; SYSCFG = R7; ${store('TPERIOD', period)} ${store('TCNTL', 7)}
        ${isUser ? `R7 = -1; STI R7; ${TO_USER}` : TO_IVG15} again: R5 = 6; ${mix('R5')} JUMP again;
        ${LEVELS.map((each, index) => `at${each}: ${saving(handlers[index])} RTI;`).join('\n')}
        nmi: ${saving(mix('R5'))} RTN; exception: RAISE 9; RTX;`;
      const ends = [];
      for (const engine of ['evaluate', 'translate', 'auto']) {
        const { machine, core } = await boot(code, { engine });
        const states = requests.flatMap((request) =>
          [request, 0].map((asserted) => {
            core.events.setRequests(asserted);
            // A region may stop with other results in the pipeline, where those make no difference.
            return [machine.run(asserted ? 300 : 20_000), { ...saveCore(core), pipeline: undefined }];
          }),
        );
        ends.push(states);
      }
      expect(ends.slice(1)).toEqual([ends[0], ends[0]]);
    },
  );
  await fc.assert(property, { numRuns: 25, seed: 3 });
});

const TICKS = 3000;
/** The handler nests and has a loop of its own, as a compiler writes it. */
const TICKING = `${point('SP', L1_DATA + 0x1000)} ${store('EVT6', 'tick')} ${TO_IVG15} R5 = 0; R4 = 0; R3 = ${TICKS} (X); P0 = 7;
  CALL warm; ${store('TPERIOD', 500)} ${store('TCNTL', 7)}
  again: CALL work; CC = R5 < R3; IF CC JUMP again; HLT;
  warm: [--SP] = RETS; R2 = 500 (X); 3: CALL work; R2 += -1; CC = R2 == 0; IF !CC JUMP 3b; RETS = [SP++]; RTS;
  work: P1 = 60; LSETUP (hot, 2f) LC1 = P1; hot: R0 += 1; R1 = R0 + R1; R1 = R0 ^ R1; 2: R0 += 1; RTS;
  tick: [--SP] = ASTAT; [--SP] = LT1; [--SP] = LC1; [--SP] = LB1; [--SP] = RETI; R5 += 1;
  LSETUP (1f, 1f) LC1 = P0; 1: R4 += 1; RETI = [SP++]; LB1 = [SP++]; LC1 = [SP++]; LT1 = [SP++]; ASTAT = [SP++]; RTI;`;

test('once a program with many interrupts is warm, most of them need no evaluator', async () => {
  const { machine, core, read, at } = await boot(TICKING, { engine: 'auto', model: 'bf533' });
  machine.run(500 * (TICKS - 500));
  const execute = vi.spyOn(core.engine.evaluator, 'execute');
  onTestFinished(() => execute.mockRestore());
  expect(machine.run(1e6)).toMatchObject({ kind: 'exit' });
  expect(read('R5', 'R4')).toEqual([TICKS, 7 * TICKS]);
  expect(execute.mock.calls.length).toBeLessThan(500);
  // This loop was translated before the first interrupt.
  const regions = [...core.engine.translator.regions.values()];
  const withWork = regions.filter(({ steps }) => [...steps].some(({ address }) => address >>> 0 === at('hot')));
  expect(withWork.map(({ stopsAnywhere }) => stopsAnywhere)).toContain(true);
});

test.each(['evaluate', 'translate'])('%s: RTI in an exception handler ends the interrupt below it', async (engine) => {
  const { go, read } = await boot(
    `${point('SP', L1_DATA + 0x1000)} ${store('EVT3', 'exception')} ${store('EVT9', 'at9')} ${TO_IVG15}
    RAISE 9; ${load('R0', 'IPEND')} HLT; at9: EXCPT 1; exception: RTI;`,
    { engine },
  );
  go();
  expect(read('R0')).toEqual([(1 << 15) | (1 << 3)]);
});

test('a loop bottom that hot code has only ever loaded ends its loop', async () => {
  const { go, read } = await boot(
    `R0 = 0; R4 = 300 (X); ${point('R1', 'first')} ${point('R2', 'first + 8192')}
    again: CALL repeat; R4 += -1; CC = R4 == 0; IF !CC JUMP again; R1 = R2; CALL repeat; HLT;
    repeat: P0 = 5; LT0 = R1; LB0 = R1; LC0 = P0; P1 = R1; JUMP (P1);
    first: R0 += 1; RTS; .space 8188\nR0 += 10; RTS;`,
    { engine: 'translate' },
  );
  go();
  expect(read('R0')).toEqual([300 * 5 + 50]);
});
