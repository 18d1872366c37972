import { expect, test } from 'vitest';
import { CATCH, CAUGHT, L1_DATA, load, point, store, TO_IVG15, TO_USER, withEachEngine } from './support';

const [WPSTAT, DBGSTAT, TBUFSTAT, TBUF] = [0xffe07200, 0xffe05008, 0xffe06004, 0xffe06100];
const [WPPWR, WPAND] = [1, 1 << 25];
/** The bits of WPIACTL for one comparator. */
const bitsOf = (index: number) => {
  const [pair, own] = [1 + 8 * (index >> 1), index & 1];
  const [range, inverted, enabled, counts, emulation] = [0, 1, 2 + own, 4 + own, 6 + own].map(
    (bit) => 1 << (pair + bit),
  );
  return { range, inverted, enabled, counts, emulation };
};
const [WRITES, READS, DAG0, DAG1] = [1 << 8, 2 << 8, 1 << 6, 2 << 6];
const FIVE_PASSES = 'P0 = 5; LSETUP (top, end) LC0 = P0; top: R0 += 1; end: NOP;';

withEachEngine(({ boot, run }) => {
  const attached = async (code: string) => {
    const program = await boot(code);
    program.core.pod.attached = true;
    return program;
  };

  test.each([0, 1, 2, 3, 4, 5])('WPIA%d raises exception 0x28 on the match after its count', async (index) => {
    const { enabled, counts } = bitsOf(index);
    const { excause, read, at, wordAt } =
      await run(`${CATCH} ${store(`WPIA${index}`, 'top')} ${store(`WPIACNT${index}`, 2)}
      ${store('WPIACTL', WPPWR | enabled | counts)} ${TO_USER} ${FIVE_PASSES} ${CAUGHT}`);
    expect([excause(), ...read('RETX', 'R0')]).toEqual([0x28, at('top'), 2]);
    expect([wordAt(WPSTAT), wordAt(0xffe07080 + 4 * index)]).toEqual([1 << index, 0]);
  });

  test('nothing matches without WPPWR', async () => {
    const code = `${CATCH} ${store('WPIA0', 'top')} ${store('WPIACTL', bitsOf(0).enabled)} ${TO_USER} ${FIVE_PASSES} ${CAUGHT}`;
    const { read, wordAt } = await run(code);
    expect([...read('R0'), wordAt(WPSTAT)]).toEqual([5, 0]);
  });

  test.each([0, 2, 4])('the range from WPIA%d leaves out its lower bound, and takes in its upper', async (index) => {
    const { range, inverted } = bitsOf(index);
    const firstMatch = async (control: number, entry: string) => {
      const { read, at } = await run(`${CATCH} ${store(`WPIA${index}`, 'lower')} ${store(`WPIA${index + 1}`, 'upper')}
        ${store('WPIACTL', WPPWR | control)} ${point('P5', entry)} RETI = P5; RTI;
        lower: NOP; inside: NOP; upper: NOP; beyond: NOP; ${CAUGHT}`);
      return ['lower', 'inside', 'upper', 'beyond'].find((label) => at(label) === read('RETX')[0]);
    };
    expect([
      await firstMatch(range, 'lower'),
      await firstMatch(range, 'upper'),
      await firstMatch(range, 'beyond'),
    ]).toEqual(['inside', 'upper', undefined]);
    expect([await firstMatch(range | inverted, 'lower'), await firstMatch(range | inverted, 'inside')]).toEqual([
      'lower',
      'beyond',
    ]);
  });

  test('a handler patches code by WPSTAT and RETX, and any write clears WPSTAT', async () => {
    const { read, wordAt } =
      await run(`${store('EVT3', 'handler')} ${store('WPIA1', 'old')} ${store('WPIACTL', WPPWR | bitsOf(1).enabled)}
      ${TO_USER} CALL old; CALL old; HLT; old: R0 += 1; RTS; patch: R0 += 16; RTS;
      handler: ${load('R1', 'WPSTAT')} [P5] = R1; ${point('P5', 'patch')} RETX = P5; RTX;`);
    expect([...read('R0', 'R1'), wordAt(WPSTAT)]).toEqual([32, 2, 0]);
  });

  test('the action "emulation" stops in a debugger, and is ignored without one', async () => {
    const { enabled, emulation } = bitsOf(3);
    const code = `${store('WPIA3', 'top')} ${store('WPIACTL', WPPWR | enabled | emulation)} ${FIVE_PASSES}`;
    const { go, at, read, wordAt } = await attached(code);
    for (const passes of [0, 1]) {
      expect(go()).toMatchObject({ kind: 'comparator', pc: at('top'), programMask: 8 });
      expect(read('R0')).toEqual([passes]);
    }
    expect((wordAt(DBGSTAT) >> 6) & 15).toBe(2);
    expect((await run(code)).read('R0')).toEqual([5]);
  });

  const ACCESSES = `${point('P0', L1_DATA + 8)} I0 = P0;
    read0: R0 = [P0]; write0: [P0] = R0; read1: MNOP || NOP || R1 = [I0]; below: R0 = [P0 - 4]; above: R0 = [P0 + 4]; beyond: R0 = [P0 + 8];`;
  const dataStops = async (setUp: string, power = WPPWR) => {
    const { go, at } = await attached(`${setUp} ${store('WPIACTL', power)} ${ACCESSES}`);
    const labels = ['read0', 'write0', 'read1', 'below', 'above', 'beyond'];
    const stops = [];
    for (let halt = go(); halt.kind === 'comparator' && stops.length < 9; halt = go())
      stops.push(labels.find((label) => at(label) === halt.pc));
    return stops;
  };

  test.each([
    [4 | READS | DAG0, ['read0']],
    [4 | WRITES | DAG0 | DAG1, ['write0']],
    [4 | READS | DAG1, ['read1']],
    [4 | READS | WRITES | DAG0 | DAG1, ['read0', 'write0', 'read1']],
    [4 | 0x10 | READS | WRITES | DAG0 | DAG1, ['read1']],
    [8 | ((READS | DAG0) << 4), ['above']],
    [1 | READS | DAG0, ['above']],
    [3 | READS | DAG0, ['read0', 'below', 'beyond']],
  ])('WPDACTL %d stops after %j', async (control, stops) => {
    const setUp = `${store('WPDA0', L1_DATA + 8)} ${store('WPDA1', L1_DATA + 12)} ${store('WPDACNT0', 2)} ${store('WPDACTL', control)}`;
    expect(await dataStops(setUp)).toEqual(stops);
  });

  test('with WPAND both an instruction and an access must match', async () => {
    const { enabled, emulation } = bitsOf(0);
    const setUp = (label: string) =>
      `${store('WPIA0', label)} ${store('WPDA0', L1_DATA + 8)} ${store('WPDACTL', 4 | READS | WRITES | DAG0 | DAG1)}`;
    expect(await dataStops(setUp('write0'), WPPWR | WPAND | enabled | emulation)).toEqual(['write0']);
    expect(await dataStops(setUp('above'), WPPWR | WPAND | enabled | emulation)).toEqual([]);
  });

  test('a data match sets WPSTAT with no debugger too', async () => {
    const { wordAt } = await run(
      `${store('WPDA0', L1_DATA + 8)} ${store('WPDACTL', 4 | WRITES | DAG0)} ${store('WPIACTL', 1)} ${ACCESSES}`,
    );
    expect(wordAt(WPSTAT)).toBe(0x40);
  });

  const traced = async (control: number, code: string) => {
    const program = await run(`${store('TBUFCTL', control)} ${code} ${store('TBUFCTL', 1)}`);
    const read = () => program.core.mmrs.at(TBUF).read(4);
    const entries = Array.from({ length: program.wordAt(TBUFSTAT) }, () => ({ to: read(), from: read() }));
    return { ...program, entries };
  };

  test('the trace holds jumps, calls and returns, newest first, and no hardware loop', async () => {
    const { entries, at, wordAt } = await traced(3, `a: JUMP b; f: RTS; b: ${FIVE_PASSES} c: CALL f; d:`);
    expect(entries).toEqual([
      { from: at('f'), to: at('d') },
      { from: at('c'), to: at('f') },
      { from: at('a'), to: at('b') },
    ]);
    expect(wordAt(TBUFSTAT)).toBe(0);
  });

  const SPIN = 'R0 = 40; a: R0 += -1; CC = R0; b: IF CC JUMP a;';
  const SPIN_TWICE = 'R0 = 40; a: JUMP c; NOP; c: R0 += -1; CC = R0; b: IF CC JUMP a;';

  test('it keeps the last 16, and records nothing unless powered and enabled', async () => {
    expect((await traced(3, SPIN)).entries).toHaveLength(16);
    expect((await traced(2, SPIN)).entries).toEqual([]);
  });

  test('compression by one level marks the target, and by two the source', async () => {
    const one = await traced(3 | (1 << 3), SPIN);
    expect(one.entries).toEqual([{ from: one.at('b'), to: one.at('a') + 1 }]);
    expect((await traced(3 | (1 << 3), SPIN_TWICE)).entries).toHaveLength(16);
    const two = await traced(3 | (2 << 3), SPIN_TWICE);
    expect(two.entries.map(({ from }) => from & ~1)).toEqual([two.at('b') | 0, two.at('a') | 0]);
    expect(two.entries.some(({ from }) => from & 1)).toBe(true);
  });

  test("a full buffer raises 0x11, and the manual's listing saves the whole path", async () => {
    const { wordAt, at, read } =
      await run(`${store('EVT3', 'handler')} ${store(L1_DATA, L1_DATA + 4)} ${TO_IVG15} ${store('TBUFCTL', 7)}
      ${SPIN} HLT;
      handler: R1 = SEQSTAT; R2 = RETX; [--SP] = (R7:7, P5:2); P5 = 32; ${point('P2', L1_DATA)} P4 = [P2];
      P3.L = TBUF & 0xffff; P3.H = TBUF >> 16; LSETUP (loop1_start, loop1_end) LC0 = P5;
      loop1_start: R7 = [P3]; loop1_end: [P4++] = R7; [P2] = P4; (R7:7, P5:2) = [SP++]; RTX;`);
    expect([...read('R1', 'R2'), wordAt(L1_DATA), wordAt(TBUFSTAT)]).toEqual([
      0x11,
      at('a'),
      L1_DATA + 4 + 2 * 128,
      39 - 32,
    ]);
    const saved = Array.from({ length: 64 }, (_, index) => wordAt(L1_DATA + 4 + 4 * index));
    expect(saved).toEqual(saved.map((_, index) => at(index % 2 ? 'b' : 'a')));
  });

  const monitor = (event: number, modes = 3, rest = 0) => store('PFCTL', 1 | (modes << 3) | (event << 5) | rest);
  const STOP = `${point('P5', 'PFCTL')} R7 = 0; [P5] = R7;`;
  const PFCNTR0 = 0xffe08100;

  test.each([
    [0x00, FIVE_PASSES, 5],
    [0x01, FIVE_PASSES.replace('LC0', 'LC1'), 5],
    [0x04, `${store('TBUFCTL', 3)} CALL f; JUMP g; f: RTS; g:`, 2],
    [0x06, SPIN, 40],
    [0x09, `${store('TBUFCTL', 3)} CALL f; JUMP g; f: RTS; g:`, 3],
    [0x09, 'JUMP g; g:', 0],
    [0x0a, 'CSYNC; CSYNC;', 18],
    [0x0b, 'EXCPT 1; EXCPT 2;', 2],
    [0x0c, 'CSYNC; SSYNC;', 2],
    [0x0d, 'NOP; NOP;', 2 + 3],
    [0x0e, 'RAISE 9; RAISE 9; EXCPT 1;', 2],
    [0x0f, 'P0 = 1; R0 = [P0];', 1],
    [0x10, 'P0 = R0; R0 = [P0]; I0 = R0; NOP; R1 = I0;', 4 + 3],
    [0x13, 'R3 = R2 + R4; SAA (R3:2, R1:0);', 1],
    [0x81, 'IFLUSH [P0];', 3],
    [0x94, '[SP] = R0; R0 = [SP];', 3],
  ])('the performance monitor counts event %d of %s', async (event, code, count) => {
    const { wordAt } =
      await run(`${store('EVT3', 'handler')} ${store('EVT9', 'nine')} ${TO_IVG15} ${monitor(event)} ${code} ${STOP} HLT;
      handler: P0 = 0; RTX; nine: RTI;`);
    expect(wordAt(PFCNTR0)).toBe(count);
  });

  test('each counter has its own modes, and may count occurrences in place of cycles', async () => {
    const second = (2 << 14) | (0x0a << 16) | (1 << 25);
    const { wordAt } = await run(`${monitor(0x0c, 1, second)} CSYNC; CSYNC; ${TO_USER} CSYNC; CSYNC; CSYNC;`);
    expect([wordAt(PFCNTR0), wordAt(PFCNTR0 + 4)]).toEqual([3, 2]);
  });

  test('an overflow is a hardware error, or by PEMUSW an emulation event', async () => {
    const code = (action: number) =>
      `${store('EVT5', 'caught')} ${TO_IVG15} ${store('PFCNTR0', 0xfffffffe)} ${monitor(0x0d, 3, action)} NOP; last: NOP; next: NOP; ${CAUGHT}`;
    const { hardwareError, read, at } = await run(code(0));
    expect([hardwareError(), ...read('RETI')]).toEqual([0x12, at('next')]);
    const { go, wordAt } = await attached(code(4));
    expect(go()).toMatchObject({ kind: 'emuexcpt', counter: 0, pc: at('last') });
    expect((wordAt(DBGSTAT) >> 6) & 15).toBe(4);
  });

  test('an event that is not modelled says so', async () => {
    expect((await run(monitor(0x80))).warnings).toEqual([expect.stringMatching(/0x80 .* not modelled/)]);
  });

  test('EMUDAT prints to the console, as a register and as an MMR', async () => {
    const { printed, read } = await run(
      `${point('R0', 0x6c6c6548)} EMUDAT = R0; ${store(0xffe0500c, 0x0a6f)} ${load('R1', DBGSTAT)}`,
    );
    expect([printed(), ...read('R1')]).toEqual(['Hello\n', 0]);
  });

  test("a debugger's word sets EMUDIF until it is read, and a second one EMUDIOVF until that is cleared", async () => {
    const { core, go, read } = await boot(`${load('R0', DBGSTAT)} R1 = EMUDAT; R2 = [P5]; [P5] = R2; R3 = [P5];`);
    core.emulation.send(1);
    core.emulation.send(2);
    go();
    expect(read('R0', 'R1', 'R2', 'R3')).toEqual([0xa, 2, 8, 0]);
  });

  test('CHIPID and DSPID name the maker and the part', async () => {
    const [chip, dsp] = (await run(`${load('R0', 0xffc00014)} ${load('R1', 'DSPID')}`)).read('R0', 'R1');
    expect([(chip >> 12) & 0xffff, (chip >> 1) & 0x7ff, chip & 1, dsp >>> 24]).toEqual([0x27a5, 0x65, 1, 0xe5]);
  });
});
