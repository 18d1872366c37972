import { expect, test } from 'vitest';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import {
  CATCH,
  CAUGHT,
  L1_CODE,
  L1_DATA,
  load,
  point,
  SCRATCHPAD,
  store,
  TO_IVG15,
  TO_USER,
  withEachEngine,
} from './support';

const [VALID, USER_READ, USER_WRITE, SUPERVISOR_WRITE, CACHED, MB] = [1, 4, 8, 0x10, 0x1000, 0x20000];
const OPEN = VALID | USER_READ | USER_WRITE | SUPERVISOR_WRITE;
const cplb = (side: string, index: number, address: number, data: number) =>
  store(`${side}CPLB_ADDR${index}`, address) + store(`${side}CPLB_DATA${index}`, data);
const DATA_CPLBS = `${cplb('D', 0, 0x07f00000, OPEN | MB)} ${cplb('D', 1, 0x1000, VALID)} ${cplb('D', 2, 0x2000, OPEN)}
  ${cplb('D', 3, 0x2000, OPEN)} ${cplb('D', 4, 0x3000, OPEN | CACHED)} ${cplb('D', 5, 0x4000, OPEN)} ${store('DMEM_CONTROL', 3)}`;
const CODE_CPLBS = `${cplb('I', 0, L1_CODE, VALID | USER_READ | MB)} ${cplb('I', 1, 0x1000, VALID)} ${cplb('I', 2, 0x2000, VALID)}
  ${cplb('I', 3, 0x2000, VALID)} ${store('IMEM_CONTROL', 3)}`;
const [DCPLB_STATUS, DCPLB_FAULT_ADDR, ICPLB_STATUS, ICPLB_FAULT_ADDR] = [
  0xffe00008, 0xffe0000c, 0xffe01008, 0xffe0100c,
];
const [WRITE, SUPERVISOR, DAG1, ILLEGAL] = [1 << 16, 1 << 17, 1 << 18, 1 << 19];
const BUNDLE = 'MNOP || R0 = [P0] || R1 = [I0];';

withEachEngine(({ boot, run }) => {
  const fault = async (code: string, options = {}) => {
    const program = await run(`${CATCH} ${code}\n${CAUGHT}`, options);
    expect(program.end).toBe(program.at('caught'));
    return { ...program, retx: program.read('RETX')[0] };
  };

  test.each([
    ['EXCPT 9;', 9, 2],
    ['.short 0x0001\n', 0x21, 0],
    ['EMUEXCPT;', 0x21, 0],
    ['.short 0xc803, 0x1800, 0x9c00, 0x9c08\n', 0x22, 0],
    ...[
      'RTI;',
      'RTX;',
      'RTN;',
      'RTE;',
      'CLI R0;',
      'STI R0;',
      'RAISE 9;',
      'R0 = SEQSTAT;',
      'USP = R0;',
      '[--SP] = RETI;',
    ].map((code) => [code, 0x2e, 0]),
  ])('in user mode %s has EXCAUSE %d', async (code, cause, returnOffset) => {
    const { excause, retx, at } = await fault(`${TO_USER} ${code}`);
    expect([excause(), retx]).toEqual([cause, at('user') + returnOffset]);
  });

  test.each([
    ['a misaligned load', TO_USER, 0x4002, 'R0 = [P0++];', 0x24, 1 << 5],
    ['a miss', TO_IVG15, 0x8000, '[P0++] = R0;', 0x26, WRITE | SUPERVISOR],
    ['a read that user mode may not make', TO_USER, 0x1000, 'R0 = [P0++];', 0x23, 1 << 1],
    ['a write that the supervisor may not make', TO_IVG15, 0x1000, '[P0++] = R0;', 0x23, (1 << 1) | WRITE | SUPERVISOR],
    ['two matches', TO_USER, 0x2000, 'R0 = [P0++];', 0x27, 0xc],
    ['two matches before misalignment', TO_USER, 0x2001, 'R0 = [P0++];', 0x27, 0xc],
    ['misalignment before protection', TO_USER, 0x1001, 'R0 = [P0++];', 0x24, 1 << 1],
    ['misalignment before a miss', TO_USER, 0x8001, 'R0 = [P0++];', 0x24, 0],
    ['a write to a clean write-back page', TO_USER, 0x3000, '[P0++] = R0;', 0x23, (1 << 4) | WRITE],
    ['an MMR in user mode', TO_USER, 0xffe02104, 'R0 = [P0++];', 0x23, 0],
  ])('%s faults, and changes nothing', async (_, mode, address, code, cause, status) => {
    const { excause, retx, at, read, wordAt } = await fault(
      `${DATA_CPLBS} ${mode} R0 = 7; ${point('P0', address)} bad: ${code}`,
    );
    expect([excause(), retx, ...read('R0', 'P0')]).toEqual([cause, at('bad'), 7, address]);
    expect([wordAt(DCPLB_STATUS), wordAt(DCPLB_FAULT_ADDR)]).toEqual([status, address]);
  });

  test.each([
    ["DAG0's miss comes before any fault of DAG1", 0x8000, 0x2000, 0x26, SUPERVISOR],
    ['DAG1 is named in the status', 0x4000, 0x8000, 0x26, SUPERVISOR | DAG1],
    ['two MMRs at once', 0xffe02104, 0xffe02108, 0x23, SUPERVISOR | DAG1],
  ])('%s', async (_, first, second, cause, status) => {
    const { excause, wordAt } = await fault(
      `${DATA_CPLBS} ${TO_IVG15} ${point('P0', first)} ${point('I0', second)} ${BUNDLE}`,
    );
    expect([excause(), wordAt(DCPLB_STATUS)]).toEqual([cause, status]);
  });

  test('either DAG may use the scratchpad, which needs no CPLB', async () => {
    const { read } = await run(`${DATA_CPLBS} ${store(SCRATCHPAD, 5)} P0 = P5; I0 = P5; ${BUNDLE}`);
    expect(read('R0', 'R1')).toEqual([5, 5]);
  });

  test.each([
    ['instruction memory', load('R0', L1_CODE), 0],
    ['reserved L1', load('R0', 0xff808000), 0],
    ['a bank that is a cache', `${store('DMEM_CONTROL', 9)} ${load('R0', 0xff804000)}`, 0],
    ['a write to the boot ROM', store(0xef000000, 1), WRITE],
  ])('with the CPLBs off, %s is an illegal address', async (_, code, write) => {
    const { excause, wordAt } = await fault(`${TO_IVG15} ${code}`);
    expect([excause(), wordAt(DCPLB_STATUS)]).toEqual([0x23, ILLEGAL | SUPERVISOR | write]);
  });

  test('a page that the supervisor has used is still closed to user mode', async () => {
    const { excause } = await fault(`${DATA_CPLBS} ${load('R0', 0x1000)} ${TO_USER} ${load('R0', 0x1000)}`);
    expect(excause()).toBe(0x23);
  });

  test('a handler that loads the missing CPLB lets the access run again', async () => {
    const { read } =
      await run(`${store(0x8000, 42)} ${store('EVT3', 'miss')} ${DATA_CPLBS} ${TO_USER} ${point('P0', 0x8000)} R0 = [P0]; HLT;
      miss: ${store('DMEM_CONTROL', 1)} ${cplb('D', 9, 0x8000, OPEN)} ${store('DMEM_CONTROL', 3)} R1 += 1; RTX;`);
    expect(read('R0', 'R1')).toEqual([42, 1]);
  });

  test.each([
    ['an odd address', L1_CODE + 1, 0x2a, 1],
    ['a page that user mode may not run', 0x1000, 0x2b, 1 << 1],
    ['a page with no CPLB', 0x8000, 0x2c, 0],
    ['a page with two', 0x2000, 0x2d, 0xc],
    ['an odd address with no CPLB', 0x8001, 0x2a, 0],
    ['an odd address with two', 0x2001, 0x2d, 0xc],
  ])('a jump to %s returns to that address', async (_, target, cause, status) => {
    const { excause, retx, wordAt } = await fault(`${CODE_CPLBS} ${TO_USER} ${point('P0', target)} JUMP (P0);`);
    expect([excause(), retx, wordAt(ICPLB_STATUS), wordAt(ICPLB_FAULT_ADDR)]).toEqual([cause, target, status, target]);
  });

  test.each([
    ['a second CPLB', 0xf9400, 0, 0x2d, 0xf9400],
    ['the end of a 1 KB page', 0x100000, 0, 0x2c, 0x100400],
    ['the end of a 4 KB page', 0x100000, 0x10000, 0x2c, 0x101000],
  ])('a long run of new code stops at %s', async (_, page, size, cause, end) => {
    const start = 0xe8000;
    const { core, go, read, excause } = await boot(`${CATCH} ${cplb('I', 0, L1_CODE, VALID | MB)}
      ${cplb('I', 1, 0, VALID | MB)} ${cplb('I', 2, page, VALID | size)} ${store('IMEM_CONTROL', 3)} ${TO_IVG15}
      R0 = 0; ${point('P0', start)} JUMP (P0); ${CAUGHT}`);
    core.poke(start, Buffer.alloc(0x20000, assembleInstruction('R0 += 1', 0)));
    go();
    expect([excause(), ...read('RETX', 'R0')]).toEqual([cause, end, (end - start) / 2]);
  });

  test.each([
    ['bf533', L1_DATA, 0x2b],
    ['bf533', 0xffe00000, 0x2b],
    ['bf535', 0x80000000, 0x29],
  ])('the %s cannot fetch from %d', async (model, target, cause) => {
    const { excause, retx } = await fault(`${TO_IVG15} ${point('P0', target)} JUMP (P0);`, { model });
    expect([excause(), retx]).toEqual([cause, target]);
  });

  test('a watchpoint comes before an undefined instruction', async () => {
    const { excause } = await fault(`${store('WPIA0', 'user')} ${store('WPIACTL', 9)} ${TO_USER} .short 0x0001\n`);
    expect(excause()).toBe(0x28);
  });

  test('single step follows each instruction outside the handler, and yields to EXCPT', async () => {
    const { at, wordAt } = await run(`${store('EVT3', 'step')} ${point('P4', L1_DATA)} R7 = 1; SYSCFG = R7; ${TO_USER}
      R0 = 1; first: JUMP second; NOP; second: EXCPT 3; third: HLT;
      step: R7 = SEQSTAT; [P4++] = R7; CC = R7 == 3; R7 = RETX; [P4++] = R7; IF CC JUMP third; RTX;`);
    const log = [0, 1, 2, 3, 4, 5].map((index) => wordAt(L1_DATA + 4 * index));
    expect(log).toEqual([0x10, at('first'), 0x10, at('second'), 3, at('third')]);
  });

  test('an exception with no handler stops a program for a simulator at the instruction', async () => {
    const { go, at } = await boot('P0 = 2; bad: R0 = [P0];', { environment: 'virtual' });
    expect(go()).toMatchObject({
      kind: 'event',
      pc: at('bad'),
      handled: false,
      event: { cause: 0x24, access: { address: 2 } },
    });
  });

  test('TESTSET works anywhere, and warns where the chip does not support it', async () => {
    const testset = (address: number) => run(`${point('P0', address)} TESTSET (P0); R0 = CC; TESTSET (P0); R1 = CC;`);
    const outside = await testset(0x1000);
    expect([outside.read('R0', 'R1'), outside.warnings]).toEqual([[1, 0], []]);
    const inL1 = await testset(L1_DATA);
    expect([inL1.read('R0', 'R1'), inL1.warnings[0]]).toEqual([[1, 0], expect.stringContaining('TESTSET')]);
  });

  test.each([
    ['bf533', 0x1005],
    ['bf535', 0x0005],
  ])('ASTAT of the %s after a carry to zero, also across a push and a pop', async (model, astat) => {
    const { read } = await run(
      'R0 = -1; R0 += 1; R1 = ASTAT; [--SP] = ASTAT; R2 = [SP]; R0 += 1; ASTAT = [SP++]; CC = AC0; R3 = CC;',
      { model },
    );
    expect(read('R1', 'R2', 'R3')).toEqual([astat, astat, 1]);
  });
});
