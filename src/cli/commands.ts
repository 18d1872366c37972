export interface Command {
  readonly usage: string;
  readonly summary: string;
  /** Lazy, so that each command pays only for its own start-up. `main` resolves to the exit status when all is done. */
  load(): Promise<{ main(args: readonly string[]): Promise<number> }>;
}

export const COMMANDS: Readonly<Record<string, Command>> = {
  run: {
    usage: '[OPTIONS] [--stats] PROGRAM [ARGS...]',
    summary: "Runs a program, and exits with its status. Standard output is the program's alone.",
    load: () => import('./run'),
  },
  dap: { usage: '', summary: 'The debug adapter, on stdio.', load: () => import('./dap') },
  gdbserver: {
    usage: '[OPTIONS] [--port N | --stdio] [PROGRAM [-- ARGS...]]',
    summary: 'Serves GDB on loopback, at port 2000 by default; port 0 takes a free one.',
    load: () => import('./gdbserver'),
  },
  asm: {
    usage: 'SOURCE... -o OUT.elf [-I DIR] [-D NAME[=VALUE]] [--model M] [--section-start NAME=0xADDRESS]',
    summary: 'Assembles and links sources of the GNU or the VisualDSP++ dialect.',
    load: () => import('./asm'),
  },
  test: {
    usage: '[OPTIONS] [--junit FILE] [FILES...]',
    summary: 'Runs the test_* functions and ASSERT comments of programs, or of all those below the current folder.',
    load: () => import('./test'),
  },
  disasm: {
    usage: '[OPTIONS] PROGRAM',
    summary: "Lists a program's code, in the words of bfin-elf-objdump.",
    load: () => import('./disasm'),
  },
};
