/** The memory-mapped registers that each core has for itself. */

import {
  bit,
  bits,
  eachOf,
  named,
  READ_ONLY,
  type RegisterShape,
  range,
  status,
  statusBits,
  sticky,
  word,
} from './builders';
import { EVENTS } from './causes';
import type { Fields, Register } from './register';

const numbered = <F extends Fields>(name: string, count: number, first: RegisterShape<F>): Register<F>[] =>
  range(count).map((index) => ({
    ...first,
    name: `${name}${index}`,
    address: first.address + 4 * index,
    description: `${first.description} ${index}`,
  }));

// Memory

const FAULT_FIELDS = {
  FAULT: statusBits(15, 0, 'The CPLBs that matched, one bit each'),
  FAULT_USERSUPV: status(17, 'Mode of the access', { 0: 'user', 1: 'supervisor' }),
  FAULT_ILLADDR: status(19, 'No memory is at the address'),
};

const CPLB_FIELDS = {
  CPLB_VALID: bit(0, 'The entry is in use'),
  CPLB_LOCK: bit(1, 'Replacement software should keep the entry'),
  CPLB_USER_RD: bit(2, 'User mode may read'),
  CPLB_L1_CHBL: bit(12, 'Cacheable'),
  PAGE_SIZE: bits(17, 16, 'Page size', { 0: '1 KB', 1: '4 KB', 2: '1 MB', 3: '4 MB' }),
};

const TEST_FIELDS = {
  TEST_WRITE: bit(1, 'Direction', { 0: 'read', 1: 'write' }),
  TEST_DATA: bit(2, 'Array', { 0: 'tags', 1: 'data' }),
  TEST_DW: bits(4, 3, 'Double word within the line'),
  TEST_MB: bits(17, 16, 'Sub-bank'),
};

export const SRAM_BASE_ADDRESS = named(
  'SRAM_BASE_ADDRESS',
  word(0xffe00000, "Start of this core's L1 memory", {}, { access: 'ro', reset: 0xff800000 }),
);
export const DMEM_CONTROL = named(
  'DMEM_CONTROL',
  word(
    0xffe00004,
    'L1 data memory control',
    {
      ENDM: bit(0, 'Data memory is on'),
      ENDCPLB: bit(1, 'Data CPLBs are on'),
      DMC: bits(3, 2, 'Use of the upper banks', {
        0: 'both SRAM',
        1: 'reserved',
        2: 'A is cache, B is SRAM',
        3: 'both cache',
      }),
      DCBS: bit(4, 'Address bit that selects the cache bank', { 0: 'bit 14', 1: 'bit 23' }),
      PORT_PREF0: bit(12, 'Port for uncached DAG0 reads', { 0: 'A', 1: 'B' }),
      PORT_PREF1: bit(13, 'Port for uncached DAG1 reads', { 0: 'A', 1: 'B' }),
    },
    { reset: 0x1001 },
  ),
);
export const DCPLB_STATUS = named(
  'DCPLB_STATUS',
  word(
    0xffe00008,
    'The last data access fault',
    {
      ...FAULT_FIELDS,
      FAULT_RW: status(16, 'Kind of access', { 0: 'read', 1: 'write' }),
      FAULT_DAG: status(18, 'Address generator', { 0: 'DAG0', 1: 'DAG1' }),
    },
    READ_ONLY,
  ),
);
export const DCPLB_FAULT_ADDR = named(
  'DCPLB_FAULT_ADDR',
  word(0xffe0000c, 'Address of the last data access fault', {}, READ_ONLY),
);
export const DCPLB_ADDR = numbered('DCPLB_ADDR', 16, word(0xffe00100, 'Page address of data CPLB'));
export const DCPLB_DATA = numbered(
  'DCPLB_DATA',
  16,
  word(0xffe00200, 'Page properties of data CPLB', {
    ...CPLB_FIELDS,
    CPLB_USER_WR: bit(3, 'User mode may write'),
    CPLB_SUPV_WR: bit(4, 'Supervisor mode may write'),
    CPLB_DIRTY: bit(7, 'The page was written; writing to a clean write-back page faults'),
    CPLB_WT: bit(14, 'Write policy', { 0: 'write back', 1: 'write through' }),
    CPLB_L1_AOW: bit(15, 'Write-through writes allocate a line'),
  }),
);
export const DTEST_COMMAND = named(
  'DTEST_COMMAND',
  word(0xffe00300, 'Direct access to L1 data memory and cache', {
    ...TEST_FIELDS,
    TEST_SET: bits(10, 5, 'Set'),
    TEST_UPPER: bit(14, 'Address bit 14: the half that can be cache'),
    TEST_BNKSEL: bit(23, 'Data bank', { 0: 'A', 1: 'B' }),
    TEST_INSTRUCTION: bit(24, 'Reaches instruction memory instead'),
    TEST_WAY: bit(26, 'Way, or address bit 11'),
  }),
);
export const DTEST_DATA = numbered('DTEST_DATA', 2, word(0xffe00400, 'Word of DTEST_COMMAND, number'));

export const IMEM_CONTROL = named(
  'IMEM_CONTROL',
  word(
    0xffe01004,
    'L1 instruction memory control',
    {
      ENIM: bit(0, 'Instruction memory is on'),
      ENICPLB: bit(1, 'Instruction CPLBs are on'),
      IMC: bit(2, 'Use of the upper bank', { 0: 'SRAM', 1: 'cache' }),
      ILOC: bits(6, 3, 'Locked ways, one bit each'),
      LRUPRIORST: bit(13, 'Gives every cached line low priority'),
    },
    { reset: 1 },
  ),
);
export const ICPLB_STATUS = named(
  'ICPLB_STATUS',
  word(0xffe01008, 'The last instruction fetch fault', FAULT_FIELDS, READ_ONLY),
);
export const ICPLB_FAULT_ADDR = named(
  'ICPLB_FAULT_ADDR',
  word(0xffe0100c, 'Address of the last instruction fetch fault', {}, READ_ONLY),
);
export const ICPLB_ADDR = numbered('ICPLB_ADDR', 16, word(0xffe01100, 'Page address of instruction CPLB'));
export const ICPLB_DATA = numbered(
  'ICPLB_DATA',
  16,
  word(0xffe01200, 'Page properties of instruction CPLB', {
    ...CPLB_FIELDS,
    CPLB_LRUPRIO: bit(8, 'Cached lines have high priority'),
  }),
);
export const ITEST_COMMAND = named(
  'ITEST_COMMAND',
  word(0xffe01300, 'Direct access to the instruction cache', {
    ...TEST_FIELDS,
    TEST_SET: bits(9, 5, 'Set'),
    TEST_WAY: bits(27, 26, 'Way'),
  }),
);
export const ITEST_DATA = numbered('ITEST_DATA', 2, word(0xffe01400, 'Word of ITEST_COMMAND, number'));

// Events

const EVENT_FIELDS = eachOf(16, (level) => ({ [`EVT_${EVENTS[level].name}`]: bit(level, EVENTS[level].description) }));

export const EVT: Register[] = EVENTS.map(({ description }, level) =>
  named(`EVT${level}`, word(0xffe02000 + 4 * level, `Handler address: ${description}`)),
);
export const EVT_OVERRIDE = named('EVT_OVERRIDE', word(0xffe02100, 'Undocumented; start-up code clears it'));
export const IMASK = named('IMASK', word(0xffe02104, 'Events that are enabled', EVENT_FIELDS, { reset: 0x1f }));
export const IPEND = named('IPEND', word(0xffe02108, 'Events in service or nested', EVENT_FIELDS, READ_ONLY));
export const ILAT = named('ILAT', word(0xffe0210c, 'Events that are latched and wait', EVENT_FIELDS));
export const IPRIO = named(
  'IPRIO',
  word(0xffe02110, 'Write buffer priority', {
    IPRIO_MARK: bits(3, 0, 'Interrupts up to this level get the deeper write buffer'),
  }),
);

// Core timer

export const TCNTL = named(
  'TCNTL',
  word(0xffe03000, 'Core timer control', {
    TMPWR: bit(0, 'Powered'),
    TMREN: bit(1, 'Counting'),
    TAUTORLD: bit(2, 'Reloads from TPERIOD'),
    TINT: bit(3, 'Has expired'),
  }),
);
export const TPERIOD = named('TPERIOD', word(0xffe03004, 'Core timer reload value'));
export const TSCALE = named(
  'TSCALE',
  word(0xffe03008, 'Core timer prescaler', { SCALE: bits(7, 0, 'Cycles for each count, less one') }),
);
export const TCOUNT = named('TCOUNT', word(0xffe0300c, 'Core timer count'));

// Debug

export const DSPID = named(
  'DSPID',
  word(
    0xffe05000,
    'Core identity',
    {
      COREID: statusBits(7, 0, 'Core number on the BF561, else the silicon revision'),
      MAJOR: statusBits(23, 16, 'Architecture revision'),
      COMPANY: statusBits(31, 24, 'Maker', { 229: 'Analog Devices' }),
    },
    { access: 'ro', reset: 0xe5040000 },
  ),
);
export const DBGSTAT = named(
  'DBGSTAT',
  word(0xffe05008, 'Emulation status', {
    EMUDOF: status(0, 'EMUDAT holds a word for the debugger'),
    EMUDIF: status(1, 'EMUDAT holds a word for the program'),
    EMUDOOVF: sticky(2, 'A word for the debugger was overwritten'),
    EMUDIOVF: sticky(3, 'A word for the program was overwritten'),
    EMUREADY: status(4, 'In emulation mode and ready'),
    EMUACK: status(5, 'An emulation request was seen'),
    EMUCAUSE: statusBits(9, 6, 'Cause of the last emulation event', {
      0: 'EMUEXCPT',
      1: 'the debugger',
      2: 'watchpoint',
      4: 'performance monitor 0',
      5: 'performance monitor 1',
      8: 'single step',
    }),
    IN_RESET: status(12, 'The core is held in reset'),
    IDLE: status(13, 'The core is idle'),
    CORE_FAULT: status(14, 'The core took a double fault'),
  }),
);
export const EMUDAT = named('EMUDAT', word(0xffe0500c, 'Words to and from the debugger'));

export const TBUFCTL = named(
  'TBUFCTL',
  word(0xffe06000, 'Trace buffer control', {
    TBUFPWR: bit(0, 'Powered'),
    TBUFEN: bit(1, 'Recording'),
    TBUFOVF: bit(2, 'A full buffer raises an exception'),
    CMPLP: bits(4, 3, 'Loop compression', { 0: 'off', 1: 'one level', 2: 'two levels', 3: 'two levels' }),
  }),
);
export const TBUFSTAT = named(
  'TBUFSTAT',
  word(0xffe06004, 'Trace buffer status', { TBUFCNT: statusBits(4, 0, 'Jumps held') }, READ_ONLY),
);
export const TBUF = named(
  'TBUF',
  word(0xffe06100, 'Trace buffer: each read takes an address, newest target first', {}, READ_ONLY),
);

const ACTIONS = { 0: 'exception', 1: 'emulation event' };

export const WPIACTL = named(
  'WPIACTL',
  word(0xffe07000, 'Instruction watchpoint control', {
    WPPWR: bit(0, 'The watchpoint unit is powered'),
    ...eachOf(3, (pair) => {
      const [base, even, odd] = [1 + 8 * pair, 2 * pair, 2 * pair + 1];
      return {
        [`WPIREN${even}${odd}`]: bit(base, `WPIA${even} and WPIA${odd} form a range`),
        [`WPIRINV${even}${odd}`]: bit(base + 1, 'Matches outside the range'),
        ...eachOf(2, (side) => ({
          [`WPIAEN${even + side}`]: bit(base + 2 + side, `WPIA${even + side} is on`),
          [`WPICNTEN${even + side}`]: bit(base + 4 + side, `WPIACNT${even + side} counts matches`),
          [`EMUSW${even + side}`]: bit(base + 6 + side, `Action of WPIA${even + side}`, ACTIONS),
        })),
      };
    }),
    WPAND: bit(25, 'An instruction match and a data match must coincide'),
  }),
);
export const WPIA = numbered('WPIA', 6, word(0xffe07040, 'Address of instruction comparator'));
const COUNT_FIELDS = { COUNT: bits(15, 0, 'Matches to let pass') };
export const WPIACNT = numbered('WPIACNT', 6, word(0xffe07080, 'Counter of instruction comparator', COUNT_FIELDS));

const SOURCES = { 0: 'none', 1: 'DAG0', 2: 'DAG1', 3: 'either DAG' };
const ACCESSES = { 0: 'none', 1: 'write', 2: 'read', 3: 'read or write' };

export const WPDACTL = named(
  'WPDACTL',
  word(0xffe07100, 'Data watchpoint control', {
    WPDREN01: bit(0, 'WPDA0 and WPDA1 form a range'),
    WPDRINV01: bit(1, 'Matches outside the range'),
    WPDAEN0: bit(2, 'WPDA0 is on'),
    WPDAEN1: bit(3, 'WPDA1 is on'),
    WPDCNTEN0: bit(4, 'WPDACNT0 counts matches'),
    WPDCNTEN1: bit(5, 'WPDACNT1 counts matches'),
    WPDSRC0: bits(7, 6, 'Address generator for WPDA0', SOURCES),
    WPDACC0: bits(9, 8, 'Access for WPDA0', ACCESSES),
    WPDSRC1: bits(11, 10, 'Address generator for WPDA1', SOURCES),
    WPDACC1: bits(13, 12, 'Access for WPDA1', ACCESSES),
  }),
);
export const WPDA = numbered('WPDA', 2, word(0xffe07140, 'Address of data comparator'));
export const WPDACNT = numbered('WPDACNT', 2, word(0xffe07180, 'Counter of data comparator', COUNT_FIELDS));
export const WPSTAT = named(
  'WPSTAT',
  word(0xffe07200, 'Watchpoint matches', {
    ...eachOf(6, (index) => ({ [`STATIA${index}`]: bit(index, `WPIA${index} matched`) })),
    ...eachOf(2, (index) => ({ [`STATDA${index}`]: bit(6 + index, `WPDA${index} matched`) })),
  }),
);

const COUNTED_MODES = { 0: 'off', 1: 'user mode', 2: 'supervisor mode', 3: 'both modes' };
const OVERFLOWS = { 0: 'hardware error', 1: 'emulation event' };
const MEASURES = { 0: 'cycles', 1: 'occurrences' };

export const PFCTL = named(
  'PFCTL',
  word(0xffe08000, 'Performance monitor control', {
    PFPWR: bit(0, 'Powered'),
    PEMUSW0: bit(2, 'Action when counter 0 overflows', OVERFLOWS),
    PFCEN0: bits(4, 3, 'Counter 0 counts in', COUNTED_MODES),
    PFMON0: bits(12, 5, 'Event of counter 0'),
    PEMUSW1: bit(13, 'Action when counter 1 overflows', OVERFLOWS),
    PFCEN1: bits(15, 14, 'Counter 1 counts in', COUNTED_MODES),
    PFMON1: bits(23, 16, 'Event of counter 1'),
    PFCNT0: bit(24, 'Counter 0 counts', MEASURES),
    PFCNT1: bit(25, 'Counter 1 counts', MEASURES),
  }),
);
export const PFCNTR = numbered('PFCNTR', 2, word(0xffe08100, 'Performance counter'));

/** By unit, as the register view lists them. */
export const CORE_REGISTER_GROUPS: Readonly<Record<string, readonly Register[]>> = {
  'Data memory': [
    SRAM_BASE_ADDRESS,
    DMEM_CONTROL,
    DCPLB_STATUS,
    DCPLB_FAULT_ADDR,
    ...DCPLB_ADDR,
    ...DCPLB_DATA,
    DTEST_COMMAND,
    ...DTEST_DATA,
  ],
  'Instruction memory': [
    IMEM_CONTROL,
    ICPLB_STATUS,
    ICPLB_FAULT_ADDR,
    ...ICPLB_ADDR,
    ...ICPLB_DATA,
    ITEST_COMMAND,
    ...ITEST_DATA,
  ],
  Events: [...EVT, EVT_OVERRIDE, IMASK, IPEND, ILAT, IPRIO],
  'Core timer': [TCNTL, TPERIOD, TSCALE, TCOUNT],
  Emulation: [DSPID, DBGSTAT, EMUDAT],
  'Trace unit': [TBUFCTL, TBUFSTAT, TBUF],
  'Watchpoint unit': [WPIACTL, ...WPIA, ...WPIACNT, WPDACTL, ...WPDA, ...WPDACNT, WPSTAT],
  'Performance monitor': [PFCTL, ...PFCNTR],
};

export const CORE_REGISTERS: readonly Register[] = Object.values(CORE_REGISTER_GROUPS).flat();
