import { expect, test } from 'vitest';
import {
  CATCH,
  CAUGHT,
  COUNT_CYCLES,
  L1_DATA,
  load,
  point,
  store,
  store16,
  TO_IVG15,
  TO_USER,
  withEachEngine,
} from './support';

/** Appends a hex digit to R0, to show the order of things. */
const mark = (digit: number) => `R0 <<= 4; R0 += ${digit};`;

withEachEngine(({ boot, run }) => {
  test('a core leaves reset in supervisor mode, with interrupts disabled', async () => {
    const { read } = await run(`${load('R0', 'IPEND')} ${load('R1', 'IMASK')} ${load('R2', 'ILAT')}`);
    expect(read('R0', 'R1', 'R2')).toEqual([0x12, 0x1f, 0]);
  });

  test('Listing 3-1 enters user mode, which has its own stack pointer', async () => {
    const { core, read } = await run(`SP = 0x100; P0 = 0x200; USP = P0;
      P1.L = START; P1.H = START; RETI = P1; RTI; START: R0 = SP;`);
    expect([core.eventLevel, ...read('R0')]).toEqual([undefined, 0x200]);
  });

  test('Listing 3-2 stays in supervisor mode', async () => {
    const { read } = await run(`P0.L = LO(EVT15); P0.H = HI(EVT15); P1.L = START; P1.H = START; [P0] = P1;
      P0.L = LO(IMASK); R0 = [P0]; R1.L = EVT_IVG15 & 0xFFFF; R0 = R0 | R1; [P0] = R0; RAISE 15;
      P0.L = WAIT_HERE; P0.H = WAIT_HERE; RETI = P0; RTI; WAIT_HERE: JUMP WAIT_HERE;
      START: ${load('R2', 'IPEND')} [--SP] = RETI; ${load('R3', 'IPEND')}`);
    expect(read('R2', 'R3')).toEqual([0x8010, 0x8000]);
  });

  test('latched interrupts are served in order of priority, after STI', async () => {
    const { read } = await run(`${store('EVT7', 'seven')} ${store('EVT9', 'nine')} ${TO_IVG15}
      CLI R1; RAISE 9; RAISE 7; ${load('R2', 'ILAT')} ${load('R3', 'IMASK')} ${mark(1)} STI R1; ${mark(2)} HLT;
      seven: ${mark(7)} RTI; nine: ${mark(9)} RTI;`);
    expect(read('R0', 'R1', 'R2', 'R3')).toEqual([0x1792, 0xffff, 0x280, 0x1f]);
  });

  test.each([
    ['', '', 0x1927],
    ['[--SP] = RETI;', 'RETI = [SP++];', 0x1972],
  ])('a higher interrupt nests only after a push of RETI: %s', async (push, pop, order) => {
    const { read } = await run(`${store('EVT7', 'seven')} ${store('EVT9', 'nine')} ${TO_IVG15} ${mark(1)} RAISE 9; HLT;
      nine: ${push} ${mark(9)} RAISE 7; ${mark(2)} ${pop} RTI; seven: ${mark(7)} RTI;`);
    expect(read('R0')).toEqual([order]);
  });

  test('Listings 4-2, 4-3 and 4-6 keep the registers and the loop of the interrupted code', async () => {
    const { read } = await run(`${store('EVT9', 'isr')} ${TO_IVG15} P0 = 5; LSETUP (top, end) LC0 = P0;
      top: RAISE 9; end: R0 += 1; HLT;
      isr: [--SP] = RETI; [--SP] = ASTAT; [--SP] = FP; [--SP] = (R7:0, P5:0); [--SP] = LC0; [--SP] = LB0; [--SP] = LT0;
      P1 = 3; LSETUP (own, own) LC0 = P1; own: I0 += 2; R0 = 0;
      LT0 = [SP++]; LB0 = [SP++]; LC0 = [SP++]; (R7:0, P5:0) = [SP++]; FP = [SP++]; ASTAT = [SP++]; RETI = [SP++]; RTI;`);
    expect(read('R0', 'I0')).toEqual([5, 30]);
  });

  test('Listings 4-4 and 4-5 defer an exception to an interrupt', async () => {
    const { read } = await run(`${store('EVT3', 'handler')} ${store('EVT14', 'deferred')} R7 = -1; STI R7; ${TO_USER}
      R0 = 6; EXCPT 1; R2 = R1; HLT;
      handler: [--SP] = R0; [--SP] = P0; [--SP] = P1; [--SP] = ASTAT; R0 = SEQSTAT; R0 <<= 26; R0 >>= 26;
      P0 = R0; ${point('P1', 'table')} P0 = P1 + (P0 << 1); R0 = W[P0] (Z); P1 = R0; from: JUMP (PC + P1);
      event1: RAISE 15; JUMP.S leave; event2: RAISE 14; JUMP.S leave;
      leave: ASTAT = [SP++]; P1 = [SP++]; P0 = [SP++]; R0 = [SP++]; RTX;
      deferred: [--SP] = RETI; R1 = 14; RETI = [SP++]; RTI;
      .data\ntable: .short event1 - from, event2 - from\n.section L1_code`);
    expect(read('R0', 'R2')).toEqual([6, 14]);
  });

  test.each([
    [0, 0x1212, 0],
    [4, 0x1122, 1],
  ])('with SYSCFG %d an interrupt nests within its own level or waits', async (syscfg, order, lowBit) => {
    const { read } = await run(`R7 = ${syscfg}; SYSCFG = R7; ${store('EVT9', 'nine')} ${TO_IVG15} RAISE 9;
      ${load('R3', 'IPEND')} HLT;
      nine: R2 = RETI; [--SP] = RETI; ${mark(1)} R1 += 1; CC = R1 == 2; IF CC JUMP done; RAISE 9;
      done: ${mark(2)} RETI = [SP++]; RTI;`);
    const [marks, reti, ipend] = read('R0', 'R2', 'R3');
    expect([marks, reti & 1, ipend]).toEqual([order, lowBit, 0x8000]);
  });

  test.each([
    ['bf533', 0x80],
    ['bf535', 0x100],
  ])('a write to ILAT on the %s cancels by IMASK', async (model, left) => {
    const code = `R7 = 0x80 (Z); STI R7; RAISE 7; RAISE 8; ${store('ILAT', 0x180)} ${load('R0', 'ILAT')}`;
    expect((await run(code, { model })).read('R0')).toEqual([left]);
  });

  test('an NMI cannot be masked, interrupts an exception handler, and returns to it', async () => {
    const { read, at } =
      await run(`${store('EVT2', 'nmi')} ${store('EVT3', 'handler')} ${TO_USER} EXCPT 1; ${mark(4)} HLT;
      handler: RAISE 2; back: ${mark(3)} RTX; nmi: ${mark(2)} ${load('R1', 'IPEND')} R2 = RETN; RTN;`);
    expect(read('R0', 'R1', 'R2')).toEqual([0x234, 0xc, at('back')]);
  });

  test('RAISE 1 resets the core, and SEQSTAT tells so', async () => {
    const { read } = await run(`R1 = SEQSTAT; CC = BITTST (R1, 13); IF CC JUMP again;
      ${store('TPERIOD', 9)} R7 = -1; STI R7; RAISE 1; ABORT; again: ${load('R2', 'IMASK')} ${load('R3', 'TPERIOD')}`);
    expect(read('R1', 'R2', 'R3')).toEqual([1 << 13, 0x1f, 0]);
  });

  test("an event keeps a user's loop from acting on the handler", async () => {
    const { read, at } = await run(`${store('EVT3', 'handler')} ${TO_USER} P0 = 3; LSETUP (top, end) LC0 = P0;
      top: EXCPT 1; end: R0 += 1; HLT; handler: R1 = LB0; RTX;`);
    expect(read('R0', 'R1', 'LB0')).toEqual([3, at('end') + 1, at('end')]);
  });

  test.each([
    ['bf533', 'RAISE 5;', 0x18],
    ['bf533', load('R1', 0x30000000), 0x03],
    ['bf533', store(0x30000000, 1), 0x03],
    ['bf533', load('R1', 0xffc0fff0), 0x02],
    ['bf533', load('R1', 'UART_LCR'), 0x02],
    ['bf533', `${point('P0', 0x30000000)} JUMP (P0);`, 0x03],
    ['bf535', load('R1', 0x80000000), 0x16],
  ])('on the %s, %s is a hardware error', async (model, code, cause) => {
    const program = await run(`${store('EVT5', 'caught')} ${TO_IVG15} ${code} NOP; ${CAUGHT}`, { model });
    expect([program.end, program.hardwareError()]).toEqual([program.at('caught'), cause]);
  });

  test.each([
    ['reset', 'bad: R0 = [P0];'],
    ['exception', `${TO_USER} EXCPT 1; HLT; caught: NOP; bad: R0 = [P0];`],
    ['NMI', `${store('EVT2', 'bad')} ${TO_IVG15} RAISE 2; HLT; bad: R0 = [P0];`],
  ])('an exception in the %s handler is a double fault', async (_, code) => {
    const { go, read, at, excause, wordAt } = await boot(
      `${code.includes('caught') ? CATCH : ''} R0 = 7; P0 = 1; ${code}`,
    );
    expect(go()).toMatchObject({ kind: 'double-fault', event: { cause: 0x24 } });
    expect([excause(), ...read('RETX', 'R0'), wordAt(0xffe05008) >> 14]).toEqual([0x25, at('bad'), 7, 1]);
  });

  const startTimer = (count: number, scale: number, control: number) =>
    `${store('TCNTL', 1)} ${store('TSCALE', scale)} ${store('TPERIOD', count)} ${store('TCNTL', control)}`;

  test('the core timer interrupts every TPERIOD times TSCALE + 1 cycles, and wakes an idle core', async () => {
    const { read } = await run(`${COUNT_CYCLES} ${store('EVT6', 'tick')} ${TO_IVG15} ${startTimer(250, 3, 7)}
      IDLE; R1 = R0; IDLE; IDLE; IDLE; R0 = R0 - R1; ${load('R2', 'TCNTL')} HLT; tick: R0 = CYCLES; RTI;`);
    expect(read('R0', 'R2')).toEqual([3000, 0xf]);
  });

  test('without auto-reload it stops at zero, and a write of 0 clears TINT', async () => {
    const { read } =
      await run(`${startTimer(20, 0, 3)} CSYNC; CSYNC; CSYNC; ${load('R0', 'TCOUNT')} ${load('R1', 'TCNTL')}
      ${store('ILAT', 0x40)} ${store('TCNTL', 3)} CSYNC; ${load('R2', 'TCNTL')} ${load('R3', 'ILAT')}
      ${store('TCNTL', 7)} CSYNC; CSYNC; CSYNC; ${load('R4', 'ILAT')}`);
    expect(read('R0', 'R1', 'R2', 'R3', 'R4')).toEqual([0, 0xb, 3, 0, 0x40]);
  });

  test('TCOUNT falls by one each TSCALE + 1 cycles, and holds while the timer is off', async () => {
    const { read } = await run(`${startTimer(1000, 1, 3)} ${point('P0', 'TCOUNT')} R0 = [P0]; CSYNC; NOP; R1 = [P0];
      ${store('TCNTL', 1)} R2 = [P0]; CSYNC; R3 = [P0];`);
    const [first, second, stopped, later] = read('R0', 'R1', 'R2', 'R3');
    expect([first - second, stopped - later]).toEqual([(3 + 10 + 1) / 2, 0]);
  });

  test('the first write to TPERIOD or TCOUNT sets both', async () => {
    expect((await run(`${store('TPERIOD', 77)} ${load('R0', 'TCOUNT')}`)).read('R0')).toEqual([77]);
    expect((await run(`${store('TCOUNT', 88)} ${load('R0', 'TPERIOD')}`)).read('R0')).toEqual([88]);
  });

  test("the manual's example counts cycles only while CCEN is set", async () => {
    const { read } =
      await run(`CSYNC; R0 = CYCLES; R2 = 0; CYCLES = R2; CYCLES2 = R2; R2 = SYSCFG; BITSET (R2, 1); SYSCFG = R2;
      CSYNC; R2 = SYSCFG; BITCLR (R2, 1); SYSCFG = R2; CSYNC; R1 = CYCLES;`);
    expect(read('R0', 'R1')).toEqual([0, 10 + 1 + 2 + 1]);
  });

  test('CYCLES carries into CYCLES2, which a read of CYCLES latches, and user mode cannot write them', async () => {
    const { read } = await run(`R0 = -8; CYCLES = R0; ${COUNT_CYCLES} CSYNC; R1 = CYCLES2; R0 = CYCLES; R2 = CYCLES2;
      ${TO_USER} CYCLES2 = R1; R0 = CYCLES; R3 = CYCLES2;`);
    expect(read('R1', 'R2', 'R3')).toEqual([0, 1, 1]);
  });

  test('Listing 3-3 sleeps with interrupts off until the PLL wakes the core', async () => {
    const { machine } = await run(`${store16('PLL_CTL', 0x2000)} CLI R0; IDLE; STI R0;`);
    expect(machine.clock).toBeGreaterThan(0x200);
  });

  test('IDLE with nothing to end it leaves the chip asleep', async () => {
    expect((await boot('IDLE;')).go()).toMatchObject({ kind: 'asleep' });
  });

  test('a program for a simulator waits in IDLE only once it uses a peripheral', async () => {
    const options = { environment: 'virtual' };
    expect((await run('IDLE;', options)).warnings).toEqual([expect.stringContaining('IDLE does not wait')]);
    const { machine } = await run(`${store16('PLL_CTL', 0x2000)} IDLE;`, options);
    expect(machine.clock).toBeGreaterThan(0x200);
  });

  test('Listing 6-1 changes a core MMR with interrupts held off', async () => {
    const { read } = await run(`${TO_IVG15} CLI R0; ${point('P0', 0xffe00000)} R1 = [P0 + 0x3000]; BITSET (R1, 0);
      [P0 + 0x3000] = R1; CSYNC; R2 = [P0 + 0x2104]; STI R0; R3 = [P0 + 0x2104]; R4 = [P0 + 0x3000];`);
    expect(read('R2', 'R3', 'R4')).toEqual([0x1f, 0xffff, 1]);
  });

  test('Listing 17-1 waits until the semaphore is free, takes it and gives it back', async () => {
    const { read, wordAt } =
      await run(`${store('EVT6', 'tick')} ${store(0x1000, 1)} ${TO_IVG15} ${startTimer(500, 0, 3)}
      P0 = 0x1000; QUERY: TESTSET (P0); IF !CC JUMP QUERY; R2 = R3; R0.L = 5; B[P0] = R0; R1 = B[P0] (Z);
      R0 = 0; B[P0] = R0; SSYNC; HLT; tick: B[P0] = R3; R3 = 1; RTI;`);
    expect([...read('R1', 'R2'), wordAt(0x1000)]).toEqual([5, 1, 0]);
  });

  test('Listing 4-1 runs its loop 32 times', async () => {
    const { read } = await run(`${point('P2', L1_DATA)} I1 = P2; P5 = 0x20; LSETUP (lp_start, lp_end) LC0 = P5;
      lp_start: R5 = R0 + R1 (NS) || R2 = [P2++] || R3 = [I1++]; lp_end: R5 = R5 + R2;`);
    expect(read('P2', 'I1', 'LC0')).toEqual([L1_DATA + 128, L1_DATA + 128, 0]);
  });
});
