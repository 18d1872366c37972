/** GDB's own signal numbers, which are not the host's. */
export const Signal = {
  NONE: 0,
  SIGINT: 2,
  SIGILL: 4,
  SIGTRAP: 5,
  SIGABRT: 6,
  SIGEMT: 7,
  SIGBUS: 10,
  SIGSEGV: 11,
  SIGSTOP: 17,
  SIGXCPU: 24,
} as const;

const EXCAUSES_BY_SIGNAL: readonly (readonly [signal: number, causes: readonly number[]])[] = [
  // EXCPT 1 (GDB's own breakpoint), single step, trace buffer full, watchpoint match
  [Signal.SIGTRAP, [0x01, 0x10, 0x11, 0x28]],
  // Misaligned data and instruction addresses
  [Signal.SIGBUS, [0x24, 0x2a]],
  // Protection violations, CPLB misses and multiple hits, and the double fault
  [Signal.SIGSEGV, [0x23, 0x25, 0x26, 0x27, 0x29, 0x2b, 0x2c, 0x2d]],
];

/** All else is SIGILL. That includes EXCPT, as GDB would take SIGTRAP for the end of a step, and step again. */
export const signalOfExcause = (cause: number): number =>
  EXCAUSES_BY_SIGNAL.find(([, causes]) => causes.includes(cause))?.[0] ?? Signal.SIGILL;
