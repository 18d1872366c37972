import { expect, test } from 'vitest';
import { L1_DATA, point, store, store16, withEachEngine } from './support';

/** After reset the system clock has a fifth of the core's rate. */
const RATIO = 5;
const [SDRAM, ASYNC, L2] = [0x10000, 0x20000000, 0xfeb00000];
const DUAL = 'R1 = R4.L * R5.H (IS) || R3 = [I0++] || R4 = [I1++];';

withEachEngine(({ cycles }) => {
  const exact = (setUp: string, code: string, model = 'bf533') => cycles(setUp, code, { timing: 'exact', model });
  const indexes = (first: number, second: number) => point('I0', first) + point('I1', second);

  test.each([
    [0xff801004, 0xff801244, 2],
    [0xff801004, 0xff801240, 1],
    [0xff801004, 0xff802244, 1],
    [0xff801004, 0xff805244, 1],
    [0xff801004, 0xff901244, 1],
  ])('accesses to %d and %d at once take %d cycles', async (first, second, expected) => {
    expect(await exact(indexes(first, second), DUAL)).toBe(expected);
  });

  test('fast timing knows no collision and no slow memory', async () => {
    expect(await cycles(indexes(0xff801004, 0xff801244), DUAL)).toBe(1);
    expect(await cycles(indexes(SDRAM, ASYNC), DUAL)).toBe(1);
  });

  test('a load waits for a store to its address through another register', async () => {
    const setUp = `${point('P0', L1_DATA)} P1 = P0;`;
    expect(await exact(setUp, '[P0] = R0; R1 = [P1];')).toBe(2 + 3);
    expect(await exact(setUp, '[P0] = R0; NOP; NOP; R1 = [P1];')).toBe(4 + 1);
    expect(await exact(setUp, '[P0] = R0; R1 = [P0];')).toBe(2 + 3);
  });

  test.each([
    ['', 'R0 = [P0];', 10 * RATIO],
    ['', 'R0 = W[P0] (Z);', 9 * RATIO],
    ['SP = P0;', '(R7:7, P5:4) = [SP++];', 3 * 10 * RATIO],
    [store('EBIU_SDGCTL', 0xe008884d), 'R0 = [P0];', 11 * RATIO],
    [store16('PLL_DIV', 2), 'R0 = [P0];', 10 * 2],
  ])('from SDRAM, after %s, %s takes %d cycles', async (setUp, code, expected) => {
    expect(await exact(point('P0', SDRAM) + setUp, code)).toBe(expected);
  });

  test('an asynchronous bank takes its set-up, access and hold times for each 16 bits', async () => {
    expect(await exact(point('P0', ASYNC), 'R0 = W[P0] (Z);')).toBe((4 + 15 + 3) * RATIO);
    const quick = store('EBIU_AMBCTL0', 0x2350ffc2) + point('P0', ASYNC + 0x100000);
    expect(await exact(quick, 'R0 = [P0];')).toBe(2 * (1 + 3 + 1) * RATIO);
    expect(await exact(quick, 'W[P0] = R0; W[P0] = R0; W[P0] = R0;')).toBe(1 + (1 + 2 + 1) * RATIO);
  });

  test.each([2, 3])('with a clock ratio of %d a system MMR adds two system clocks', async (ratio) => {
    expect(await exact(store16('PLL_DIV', ratio), 'R0 = W[P5] (Z);')).toBe(1 + 2 + 2 * ratio);
  });

  test.each([
    ['R0 = [P0];', 9],
    [DUAL, 9 + 2],
    ['[P0++] = R0;'.repeat(5), 5],
    ['[P0++] = R0;'.repeat(8), 5 + 3 * 4],
    ['[--SP] = (R7:0);', 5 + 3 * 4],
  ])('in L2, %s takes %d cycles', async (code, expected) => {
    expect(await exact(`${point('P0', L2 + 0x100)} SP = P0; ${indexes(L2, L2 + 4)}`, code, 'bf561')).toBe(expected);
  });

  test('SSYNC waits until the write buffer is empty', async () => {
    expect(await exact(point('P0', ASYNC), 'W[P0] = R0; SSYNC;')).toBe(1 + (4 + 15 + 3) * RATIO);
  });

  /** Both reads of CYCLES are in the memory too; the first one's own fetch is taken off. */
  const from = async (address: number, model: string, code: string) => {
    const away = (body: string) =>
      `${point('P0', 'away')} P1 = 100; JUMP (P0);\n.text\naway: NOP; NOP; NOP; R6 = CYCLES; ${body}`;
    const options = { timing: 'exact', model, sectionAddresses: { '.text': address } };
    return (await cycles('', away(code), options)) - (await cycles('', away(''), options));
  };

  test('L2 gives four 16-bit instructions in nine cycles, and SDRAM 64 bits in twelve system clocks', async () => {
    expect(await from(L2, 'bf561', 'NOP;'.repeat(16))).toBe(4 * 9);
    expect(await from(SDRAM, 'bf533', 'NOP;'.repeat(16))).toBe(4 * 12 * RATIO);
  });

  test('a loop of up to four instructions is fetched once, and a longer one on each pass', async () => {
    const loop = (length: number) => `LSETUP (top, end) LC0 = P1; top: ${'MNOP;'.repeat(length - 1)} end: MNOP;`;
    expect(await from(SDRAM, 'bf533', loop(4))).toBe(5 * 6 * RATIO + 100 * 4);
    expect(await from(SDRAM, 'bf533', loop(5))).toBe((1 + 100 * 5) * 6 * RATIO);
  });
});
