import { describe, expect, test } from 'vitest';
import { isWantedHit, parseHitCondition } from '../../src/debug/breakpoints/hit-condition';
import { debugCode, point, store } from './session-support';

// From the hardware reference.
const [WPIACTL, WPIA0, WPIACNT0] = [0xffe07000, 0xffe07040, 0xffe07080];
const [WPDACTL, WPDA0, WPSTAT] = [0xffe07100, 0xffe07140, 0xffe07200];

const LABELS = ['a', 'b', 'c', 'd', 'e', 'f', 'g'];
const STRAIGHT = `R0 = 0;\n${LABELS.map((label) => `${label}: R0 += 1;`).join('\n')}`;
const loop = (body = 'NOP;') =>
  `R0 = 0; P0 = 10; ${point('P1', 'data')} LSETUP (top, bottom) LC0 = P0;\ntop: R0 += 1;\nmiddle: ${body}\nbottom: NOP;`;
const HARDWARE = { breakpoints: 'hardware' };

async function valuesAtStops({ go, register }) {
  const values = [];
  while ((await go()).reason !== 'exit') values.push(register('R0'));
  return values;
}

describe('on code', () => {
  test('a breakpoint takes WPIA0, which the debugger reads and the program does not', async () => {
    const { breakAt, go, word, address, register } = await debugCode(`${point('P0', WPIA0)} R1 = [P0]; here: NOP;`);
    breakAt('here');
    expect(await go()).toMatchObject({ reason: 'breakpoint', pc: address('here'), comparators: ['WPIA0'] });
    // WPPWR, WPIAEN0 and EMUSW0.
    expect([word(WPIA0), word(WPIACTL), word(WPSTAT), register('R1')]).toEqual([address('here'), 0x89, 1, 0]);
  });

  test('under auto the seventh is an emulator breakpoint, and all stop', async () => {
    const debuggee = await debugCode(STRAIGHT);
    const placements = LABELS.map((label) => debuggee.breakAt(label).placement);
    expect(placements).toEqual(['WPIA0', 'WPIA1', 'WPIA2', 'WPIA3', 'WPIA4', 'WPIA5', 'emulator breakpoint']);
    expect(await valuesAtStops(debuggee)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });

  test('under hardware the seventh is refused with the holders, until one is removed', async () => {
    const { breakAt, session } = await debugCode(STRAIGHT, HARDWARE);
    const placed = LABELS.slice(0, 6).map((label) => breakAt(label));
    expect(() => breakAt('g')).toThrow('no room for g (WPIA0: a; WPIA1: b; WPIA2: c; WPIA3: d; WPIA4: e; WPIA5: f)');
    session.breakpoints.remove(placed[2]);
    expect(breakAt('g').placement).toBe('WPIA2');
  });

  test('a hit count goes to the counter, which reloads', async () => {
    const debuggee = await debugCode(loop());
    const breakpoint = debuggee.breakAt('middle', { hitCondition: parseHitCondition('3') });
    expect(debuggee.word(WPIACNT0)).toBe(2);
    expect([await valuesAtStops(debuggee), breakpoint.hits]).toEqual([[3, 6, 9], 9]);
  });

  test('steps over a counted breakpoint count', async () => {
    const debuggee = await debugCode(loop());
    debuggee.breakAt('middle', { hitCondition: parseHitCondition('3') });
    await debuggee.runTo('top');
    for (let step = 0; step < 4; step++) await debuggee.go('instruction');
    expect(await valuesAtStops(debuggee)).toEqual([3, 6, 9]);
  });

  test('with a condition, only passes that meet it are counted', async () => {
    const debuggee = await debugCode(loop());
    const condition = (core) => core.readRegister('R0') % 2 === 1;
    expect(debuggee.breakAt('middle', { condition, hitCondition: parseHitCondition('2') }).placement).toBe('WPIA0');
    expect(await valuesAtStops(debuggee)).toEqual([3, 7]);
  });

  test.each([
    ['2', [2, 4]],
    ['% 0x2', [2, 4]],
    ['== 2', [2]],
    ['>2', [3, 4]],
    ['>= 2', [2, 3, 4]],
    ['< 2', [1]],
    ['<=2', [1, 2]],
  ])('the hit count %s', (text, hits) => {
    expect([1, 2, 3, 4].filter((hit) => isWantedHit(parseHitCondition(text), hit))).toEqual(hits);
  });

  test.each(['0', '-1', 'x', '< 1', '1.5'])('%s is no hit count', (text) => {
    expect(() => parseHitCondition(text)).toThrow('is not a hit count');
  });

  test('a log point reports each pass once, also one that a step ends at', async () => {
    const { breakAt, go, runTo, said } = await debugCode(loop());
    breakAt('middle', { log: (core) => `${core.readRegister('R0')}` });
    await runTo('top');
    await go('instruction');
    await go();
    expect(said.join(' ')).toBe('1 2 3 4 5 6 7 8 9 10');
  });

  test('a pure condition stops where it holds, and hides no other breakpoint on its instruction', async () => {
    const debuggee = await debugCode(loop().replace('P0 = 10', 'P0 = 5000'));
    const condition = (core) => core.pc === debuggee.address('middle') && core.readRegister('R0') % 2000 === 0;
    debuggee.breakAt('middle', { condition, isConditionPure: true });
    expect(await valuesAtStops(debuggee)).toEqual([2000, 4000]);
    debuggee.session.reset();
    debuggee.breakAt('middle', { hitCondition: parseHitCondition('== 7') });
    expect(await valuesAtStops(debuggee)).toEqual([7, 2000, 4000]);
  });

  test('a condition that fails stops and says why', async () => {
    const { breakAt, go, said } = await debugCode(STRAIGHT);
    breakAt('b', { condition: () => JSON.parse(''), isConditionPure: true });
    expect([(await go()).reason, said]).toEqual([
      'breakpoint',
      [expect.stringContaining('at b could not be evaluated')],
    ]);
  });

  test('a breakpoint on the first instruction stops, and again after a reset', async () => {
    const { breakAt, go, session } = await debugCode(STRAIGHT);
    breakAt('__start');
    expect([(await go()).reason, (await go()).reason]).toEqual(['breakpoint', 'exit']);
    session.reset();
    expect((await go()).reason).toBe('breakpoint');
  });

  test.each([
    ['c', 'e', false, [2, 3, 4]],
    ['__start', 'f', true, [6, 7]],
  ])('the range %s..%s, inverted: %s', async (first, last, inverted, values) => {
    const debuggee = await debugCode(STRAIGHT);
    const trigger = { kind: 'code-range', first: debuggee.address(first), last: debuggee.address(last), inverted };
    expect(debuggee.session.breakpoints.add({ trigger }).placement).toMatch(/^WPIA0\/1 /);
    expect(await valuesAtStops(debuggee)).toEqual(values);
  });

  test('a range may start at address 0, which the unit excludes', async () => {
    const debuggee = await debugCode(STRAIGHT);
    const trigger = { kind: 'code-range', first: 0, last: debuggee.address('f'), inverted: true };
    debuggee.session.breakpoints.add({ trigger });
    expect(await valuesAtStops(debuggee)).toEqual([6, 7]);
  });

  test('plain breakpoints make room for a range', async () => {
    const debuggee = await debugCode(STRAIGHT);
    const placed = LABELS.slice(0, 5).map((label) => debuggee.breakAt(label));
    const trigger = { kind: 'code-range', first: debuggee.address('f'), last: debuggee.address('g'), inverted: false };
    expect(debuggee.session.breakpoints.add({ trigger }).placement).toBe('WPIA4/5 (range)');
    expect(placed[4].placement).toBe('emulator breakpoint');
    expect(await valuesAtStops(debuggee)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });

  test('when the program takes a comparator, the breakpoint moves with its count', async () => {
    const take = `CC = R0 == 2; IF !CC JUMP bottom; ${store(WPIA0, 0x100)} ${store(WPIACTL, 0x9)}`;
    const debuggee = await debugCode(loop(take));
    debuggee.breakAt('middle', { hitCondition: parseHitCondition('3') });
    expect(await valuesAtStops(debuggee)).toEqual([3, 6, 9]);
    expect(debuggee.said).toEqual(['The program enabled WPIA0, so the breakpoint at middle is now on WPIA1']);
    expect(debuggee.session.breakpoints.holders()[0]).toEqual({ name: 'WPIA0', holder: 'program' });
  });

  test('under hardware it waits for a comparator if none is free', async () => {
    const code = `${store(WPIACTL, 0x9)} a: NOP; ${store(WPIACTL, 0)} b: NOP; HLT; c: NOP; d: NOP; e: NOP; f: NOP;`;
    const { breakAt, go, address, said } = await debugCode(code, HARDWARE);
    for (const label of LABELS.slice(0, 6)) breakAt(label);
    expect((await go()).pc).toBe(address('b'));
    expect(said).toEqual([expect.stringContaining('at a is suspended'), 'The breakpoint at a works again, on WPIA0']);
  });
});

describe('on data', () => {
  const accesses = (...instructions: string[]) =>
    `${point('P1', 'data')}\n${instructions.map((text, index) => `R0 = ${index}; ${text};`).join('\n')}`;
  const MIXED = accesses('[P1] = R0', 'B[P1 + 2] = R0', 'B[P1 + 3] = R0', 'R1 = [P1]', '[P1 + 4] = R0');

  test('a word takes the range, and the stop comes after the access', async () => {
    const { watch, go, word, address } = await debugCode(accesses('NOP', 'B[P1 + 7] = R0; after: NOP'));
    expect(watch(4, 4).placement).toBe('WPDA0/1 (range)');
    const access = { kind: 'write', address: address('data') + 7, size: 1 };
    expect(await go()).toMatchObject({ reason: 'watchpoint', pc: address('after'), access });
    // A range excludes its lower bound.
    expect([word(WPDA0), word(WPDA0 + 4), word(WPDACTL) & 1]).toEqual([address('data') + 3, address('data') + 7, 1]);
  });

  test.each([
    ['a word', 0, 4, {}, [0, 1, 2]],
    ['a byte that a wider store covers', 3, 1, {}, [0, 2]],
    ['reads', 0, 4, { read: true, write: false }, [3]],
    ['both', 2, 1, { read: true }, [0, 1, 3]],
    ['all but a word', 0, 4, { inverted: true }, [4]],
  ])('auto misses no access to %s, on the unit or off it', async (_, offset, length, access, values) => {
    for (const isUnitFull of [false, true]) {
      const debuggee = await debugCode(MIXED);
      if (isUnitFull) debuggee.watch(12, 4);
      expect(debuggee.watch(offset, length, access).placement === 'emulator watchpoint').toBe(isUnitFull);
      expect(await valuesAtStops(debuggee)).toEqual(values);
    }
  });

  test('under hardware a scalar takes one comparator, and sees only its own address', async () => {
    const debuggee = await debugCode(MIXED, HARDWARE);
    expect([debuggee.watch(0, 4).placement, debuggee.watch(4, 4).placement]).toEqual(['WPDA0', 'WPDA1']);
    expect(() => debuggee.watch(8, 4)).toThrow(/no room .*WPDA0: 0x.*WPDA1: 0x/);
    expect(await valuesAtStops(debuggee)).toEqual([0, 4]);
  });

  test('a count goes to the data counter', async () => {
    const debuggee = await debugCode(loop('[P1] = R0;'));
    expect(debuggee.watch(0, 4, {}, { hitCondition: parseHitCondition('4') }).placement).toBe(
      'WPDA0/1 (range, count 4)',
    );
    expect(await valuesAtStops(debuggee)).toEqual([4, 8]);
  });

  test('under auto, DMA is seen and named even when the unit holds the watchpoint', async () => {
    const half = (address: number, value: number) => `${point('P5', address)} R7 = ${value}; W[P5] = R7;`;
    const channel = (base: number, start: string, config: number) =>
      `${store(base + 4, start)} ${half(base + 0x10, 1)} ${half(base + 0x14, 4)} ${half(base + 8, config)}`;
    // MDMA_S0 and MDMA_D0 of the BF533 move one 32-bit word.
    const { watch, go } = await debugCode(
      `${channel(0xffc00e40, 'data', 0x9)} ${channel(0xffc00e00, 'data + 8', 0xb)} P0 = 1000; LSETUP (wait, wait) LC0 = P0; wait: NOP;`,
    );
    expect(watch(8, 4).placement).toBe('WPDA0/1 (range)');
    expect(await go()).toMatchObject({
      reason: 'watchpoint',
      explanation: expect.stringMatching(/MDMA.* made a 32-bit store/),
    });
  });
});

test.each([
  [{ kind: 'code', addresses: [0x101] }, 'an odd address'],
  [{ kind: 'code', addresses: [2 ** 32] }, 'outside the address space'],
  [{ kind: 'code-range', first: 8, last: 4, inverted: false }, 'an empty range'],
  [{ kind: 'data', address: 0xfffffffe, length: 4, read: true, write: true }, 'outside the address space'],
])('%j is refused', async (trigger, message) => {
  const { session } = await debugCode('NOP;');
  expect(() => session.breakpoints.add({ trigger })).toThrow(message);
});
