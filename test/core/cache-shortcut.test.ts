/** Translated code serves the data cache's hits by itself. The evaluator, which never does, is the reference. */
import { expect, test, vi } from 'vitest';
import { REGISTER_NAMES } from '../../src/core/registers';
import { pick, type Random, seeded } from '../support/random-instructions';
import { ALLOCATE, BACK, BIT_23, CACHED, cplb, MB, MB4, ONE_BANK, OPEN, THROUGH, TWO_BANKS } from './cache-support';
import { boot, COUNT_CYCLES, L1_DATA, OTHER_PAGES, point, store, TO_IVG15, writePages } from './support';

const POLICIES = [BACK, BACK, CACHED | THROUGH, CACHED | THROUGH | ALLOCATE, 0];
const PAGES = [0x100000, 0x200000, 0x800000, 0xfeb00000];
const STACK = L1_DATA + 0x3000;

/** Few sets, in two sub-banks and both banks, so that lines meet. */
function somewhere(random: Random) {
  if (random() % 8 === 0) return L1_DATA + 0x1000 + (random() & 0x3c);
  return pick(random, PAGES) + 0x400 + (random() & 0x503c);
}

function statement(random: Random) {
  const [p, i, r] = [`P${random() % 4}`, `I${random() % 4}`, `R${random() % 4}`];
  const offset = random() & 0x3c;
  const byte = offset + (random() & 3);
  const burst = `[${p}] = R4;`.repeat(1 + (random() % 4));
  return pick(random, [
    `${r} = [${p} + ${offset}]; R4 = R4 + ${r};`,
    `${r} = W[${p} + ${byte & ~1}] (X); R4 = R4 ^ ${r};`,
    `${r} = B[${p} + ${byte}] (Z); R4 = R4 + ${r};`,
    `[${p} + ${offset}] = R4; R4 += 7;`,
    `W[${p} + ${byte & ~1}] = R4;`,
    `B[${p} + ${byte}] = R4;`,
    `P5 = ${p}; ${burst} ${r} = [P5];`,
    `${r} = [${p}++]; ${r} = [${p}++]; ${r} = [${p}++];`,
    `MNOP || R0 = [${p}] || R1 = [${i}++]; R4 = R4 + R1;`,
    `MNOP || [${p}] = R4 || R1 = [${i}];`,
    `MNOP || R0 = [${p}] || [${i}++] = R4;`,
    `SP = ${p}; [--SP] = (R7:0); (R7:0) = [SP++]; ${point('SP', STACK)}`,
    `SP = ${p}; ${burst} [--SP] = CYCLES; R0 = [SP]; R4 = R4 + R0; ${point('SP', STACK)}`,
    `${pick(random, ['PREFETCH', 'FLUSH', 'FLUSHINV'])} [${p}];`,
    `TESTSET (${p});`,
    'SSYNC;',
    `R4 *= ${r};`,
  ]);
}

function programOf(seed: number) {
  const random = seeded(seed);
  const pages = PAGES.map((page, index) => cplb('D', 1 + index, page, OPEN | MB | pick(random, POLICIES)));
  const pointers = ['P0', 'P1', 'P2', 'P3', 'I0', 'I1', 'I2', 'I3'].map((name) => point(name, somewhere(random)));
  return `${COUNT_CYCLES} ${cplb('D', 0, L1_DATA, OPEN | MB4)} ${pages.join('')}
    ${store('DMEM_CONTROL', pick(random, [ONE_BANK, TWO_BANKS, TWO_BANKS | BIT_23]))}
    ${point('SP', STACK)} ${store('EVT6', 'tick')} ${TO_IVG15} ${store('TPERIOD', 500 + (random() % 3000))} ${store('TCNTL', 7)}
    ${pointers.join('')} P4 = 12; LSETUP (1f, 2f) LC0 = P4;
    1: ${Array.from({ length: 4 + (random() % 24) }, () => statement(random)).join('\n')} 2: NOP; 3: HLT; JUMP 3b;
    tick: R6 = RETI; R5 = R5 + R6; RTI;`;
}

async function endOf(seed: number, engine: string) {
  const { machine, core, read, warnings } = await boot(programOf(seed), { engine, timing: 'exact', model: 'bf561' });
  const slice = engine === 'evaluate' ? 1e7 : 100 + (seed % 7) * 900;
  // A snapshot on the way closes the pages for writing, and must see all that the shortcut wrote.
  machine.run(600);
  const middle = machine.save();
  const finish = () => {
    for (;;) {
      const halt = machine.run(slice);
      if (!halt) continue;
      const bytes = (view) =>
        PAGES.flatMap((page) =>
          [0, 0x1000, 0x4000, 0x5000].map((at) => Buffer.from(view(page + at + 0x300)).toString('hex')),
        );
      return {
        halt,
        clock: machine.clock,
        registers: read(...REGISTER_NAMES),
        tags: core.data.cache.tags.state,
        seen: bytes((address) => core.peek(address, 0x800)),
        memory: bytes((address) => machine.memory.view(address, 0x800)),
      };
    }
  };
  const end = finish();
  const told = [...warnings];
  machine.restore(middle);
  expect(finish()).toEqual(end);
  return { ...end, told };
}

test('random accesses leave the same clock, tags, memory and warnings on both engines', async () => {
  const warnings = [];
  for (let seed = 1; seed <= 50; seed++) {
    const expected = await endOf(seed, 'evaluate');
    expect(expected.halt).toMatchObject({ kind: 'exit' });
    expect(await endOf(seed, 'translate'), `seed ${seed}`).toEqual(expected);
    warnings.push(...expected.told);
  }
  expect(warnings).toContainEqual(expect.stringContaining('stale data is read'));
});

test.each([BACK, CACHED | THROUGH, 0])(
  'with policy %d, a loop over lines that are in needs no slow path',
  async (policy) => {
    const { core, go } = await boot(
      `${cplb('D', 0, 0, OPEN | MB | policy)} ${store('DMEM_CONTROL', ONE_BANK)} ${point('I0', 0x4000)} B0 = I0; L0 = 256;
    P0 = 5000 (Z); LSETUP (1f, 2f) LC0 = P0; 1: R0 = [I0]; R0 += 1; 2: [I0++] = R0;`,
      { engine: 'translate', timing: 'exact' },
    );
    const resolve = vi.spyOn(core.data, 'resolve');
    expect(go()).toMatchObject({ kind: 'exit' });
    expect(resolve.mock.calls.length).toBeLessThan(20);
    resolve.mockRestore();
  },
);

test.each(OTHER_PAGES)('with %d other pages written, a snapshot sees what went to each way', async (pages) => {
  const { go, machine, wordAt, core } = await boot(
    `${cplb('D', 0, 0, OPEN | MB | BACK)} ${store('DMEM_CONTROL', ONE_BANK)} P0 = 0x4000; P1 = 0x4020; R0 = 0;
    ${point('P2', 0x8020)} R1 = [P2]; again: R0 += 1; [P0] = R0; [P1] = R0; HLT; JUMP again;`,
    { engine: 'translate', timing: 'exact' },
  );
  const states = [1, 2, 3, 4].map(() => {
    go();
    writePages(core, pages);
    return machine.save();
  });
  machine.restore(states[2]);
  expect([wordAt(0x4000), wordAt(0x4020)]).toEqual([3, 3]);
});

test('a fill is over for good, though the low word of the clock comes round', async () => {
  const { core, go, machine } = await boot(
    `${cplb('D', 0, 0, OPEN | MB | BACK)} ${store('DMEM_CONTROL', ONE_BANK)} P0 = 0x4000;
    again: R0 = [P0]; HLT; JUMP again;`,
    { engine: 'translate', timing: 'exact' },
  );
  const turn = () => {
    const { clock } = machine;
    go();
    return machine.clock - clock;
  };
  go();
  core.engine.clock += 1000;
  const usual = turn();
  core.engine.clock += 2 ** 32 - 2000;
  expect(turn()).toBe(usual);
});
