/** The core's events, and the causes that SEQSTAT records. */

import { bit, status, statusBits } from './builders';

/** By event level, which is also the bit in IMASK, ILAT and IPEND. */
export const EVENTS = [
  { name: 'EMU', description: 'Emulation' },
  { name: 'RST', description: 'Reset' },
  { name: 'NMI', description: 'Non-maskable interrupt' },
  { name: 'EVX', description: 'Exception' },
  { name: 'IRPTEN', description: 'Global interrupt disable' },
  { name: 'IVHW', description: 'Hardware error' },
  { name: 'IVTMR', description: 'Core timer' },
  ...[7, 8, 9, 10, 11, 12, 13, 14, 15].map((level) => ({ name: `IVG${level}`, description: `Interrupt ${level}` })),
] as const satisfies readonly { name: string; description: string }[];

export const Level = { Emulation: 0, Reset: 1, Nmi: 2, Exception: 3, Disable: 4, HardwareError: 5, Timer: 6 } as const;

/** Values of EXCAUSE. 0 to 15 are the operand of EXCPT. */
export const Excause = {
  SingleStep: 0x10,
  TraceFull: 0x11,
  Undefined: 0x21,
  IllegalCombination: 0x22,
  DataProtection: 0x23,
  DataMisaligned: 0x24,
  Unrecoverable: 0x25,
  DataCplbMiss: 0x26,
  DataCplbMultiple: 0x27,
  Watchpoint: 0x28,
  FetchError: 0x29,
  FetchMisaligned: 0x2a,
  FetchProtection: 0x2b,
  FetchCplbMiss: 0x2c,
  FetchCplbMultiple: 0x2d,
  SupervisorResource: 0x2e,
} as const;

export const EXCAUSE_NAMES: Readonly<Record<number, string>> = {
  ...Object.fromEntries(Array.from({ length: 16 }, (_, code) => [code, `EXCPT ${code}`])),
  [Excause.SingleStep]: 'Single step',
  [Excause.TraceFull]: 'Trace buffer full',
  [Excause.Undefined]: 'Undefined instruction',
  [Excause.IllegalCombination]: 'Illegal instruction combination',
  [Excause.DataProtection]: 'Data access protection violation',
  [Excause.DataMisaligned]: 'Misaligned data access',
  [Excause.Unrecoverable]: 'Unrecoverable event',
  [Excause.DataCplbMiss]: 'Data access CPLB miss',
  [Excause.DataCplbMultiple]: 'Data access hit several CPLBs',
  [Excause.Watchpoint]: 'Watchpoint match',
  [Excause.FetchError]: 'Instruction fetch bus error',
  [Excause.FetchMisaligned]: 'Misaligned instruction fetch',
  [Excause.FetchProtection]: 'Instruction fetch protection violation',
  [Excause.FetchCplbMiss]: 'Instruction fetch CPLB miss',
  [Excause.FetchCplbMultiple]: 'Instruction fetch hit several CPLBs',
  [Excause.SupervisorResource]: 'Supervisor resource used in user mode',
};

/** Values of HWERRCAUSE. The DMA comparator and the two reserved-memory causes are the BF535's. */
export const HardwareError = {
  DmaComparator: 0x01,
  SystemMmr: 0x02,
  ExternalMemory: 0x03,
  PerformanceMonitor: 0x12,
  ReservedMemory: 0x16,
  ReservedMemoryOther: 0x17,
  Raise: 0x18,
} as const;

export const HWERRCAUSE_NAMES: Readonly<Record<number, string>> = {
  [HardwareError.DmaComparator]: 'DMA bus comparator match',
  [HardwareError.SystemMmr]: 'System MMR error',
  [HardwareError.ExternalMemory]: 'External memory addressing error',
  [HardwareError.PerformanceMonitor]: 'Performance monitor overflow',
  [HardwareError.ReservedMemory]: 'Access to reserved memory',
  [HardwareError.ReservedMemoryOther]: 'Access to reserved memory',
  [HardwareError.Raise]: 'RAISE 5',
};

export const SEQSTAT_FIELDS = {
  EXCAUSE: statusBits(5, 0, 'Cause of the last exception', EXCAUSE_NAMES),
  IDLE_REQ: status(12, 'IDLE is pending (BF535)'),
  SFTRESET: status(13, 'The last core reset came from software'),
  HWERRCAUSE: statusBits(18, 14, 'Cause of the last hardware error', HWERRCAUSE_NAMES),
};

export const SYSCFG_FIELDS = {
  SSSTEP: bit(0, 'An exception follows each instruction'),
  CCEN: bit(1, 'CYCLES counts'),
  SNEN: bit(2, 'An interrupt may nest within its own level'),
};
