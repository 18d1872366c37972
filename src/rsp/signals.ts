/** GDB's own signal numbers, which are not the host's. */
export const Signal = {
  NONE: 0,
  SIGINT: 2,
  SIGILL: 4,
  SIGTRAP: 5,
  SIGABRT: 6,
  SIGEMT: 7,
  SIGFPE: 8,
  SIGKILL: 9,
  SIGBUS: 10,
  SIGSEGV: 11,
  SIGSYS: 12,
  SIGSTOP: 17,
  SIGXCPU: 24,
} as const;

export const signalName = (signal: number): string =>
  Object.entries(Signal).find(([, number]) => number === signal)?.[0] ?? `signal ${signal}`;
