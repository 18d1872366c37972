/** The public API of the package, with `vitest-matchers.ts`. What is here stays. */

export interface Options {
  /** An ELF, a boot stream or an assembly source. */
  readonly program?: string;
  /** Assembly text, in the place of `program`. */
  readonly source?: string;
  readonly args?: readonly string[];
  readonly cwd?: string;
  readonly model?: 'bf531' | 'bf532' | 'bf533' | 'bf535' | 'bf537' | 'bf561';
  readonly environment?: 'virtual' | 'operating';
  readonly timing?: 'fast' | 'exact';
  readonly checks?: readonly ('unwritten' | 'stack' | 'registers' | 'overflow')[];
  /** The cycles that any one wait may take. Default: 100 million. */
  readonly budget?: number;
  /** Any other launch attribute, such as `files`, `defines` or `sport0In`. */
  readonly [attribute: string]: unknown;
}

export interface Wait {
  /** The cycles that this wait may take. */
  readonly budget?: number;
}

/** An address, a function or label, or `file:line`. */
export type Place = number | string;

export interface Stop {
  /** `trap` is the program's own stop: EMUEXCPT, DBGA, ABORT or a check. `output` ends `waitForOutput`. */
  readonly reason: 'breakpoint' | 'watchpoint' | 'step' | 'exception' | 'trap' | 'exit' | 'output';
  readonly core: number;
  readonly pc: number;
  readonly file: string | undefined;
  readonly line: number | undefined;
  /** The function or label that holds the PC. */
  readonly symbol: string | undefined;
  /** Only for an exception. */
  readonly excause: number | undefined;
  /** What was watched, or at fault. */
  readonly address: number | undefined;
  /** Only for an exit. */
  readonly status: number | undefined;
  /** What the wait took. */
  readonly cycles: number;
  /** For a person, with the call stack. */
  readonly explanation: string;
  isAt(place: Place): boolean;
}

export type NumberArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export interface ArrayType<T extends NumberArray> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer): T;
}

export interface CallResult {
  /** R0, signed. */
  readonly result: number;
  /** From the function's first instruction to the end of its return. */
  readonly cycles: number;
}

/** Only good for the debuggee that made it. */
export interface Snapshot {
  readonly cycles: number;
}

/**
 * A program under test, stopped. A wait that ends in any other way than it names, or runs out of cycles, rejects with
 * the stop's explanation and the call stack.
 */
export interface Debuggee {
  /** The machine's clock. */
  readonly cycles: number;
  /** Standard output, standard error and the UART, so far. */
  readonly output: string;
  /** What the machine has warned of, such as a register that is not modelled. */
  readonly warnings: readonly string[];

  /** To the next stop of any kind: a breakpoint, a fault, the exit. */
  continue(wait?: Wait): Promise<Stop>;
  /** One instruction. */
  step(wait?: Wait): Promise<Stop>;
  runTo(place: Place, wait?: Wait): Promise<Stop>;
  /** `what` is an expression for a variable, or an address with a length. */
  waitForAccess(
    what: string | { address: number; length: number },
    access?: 'write' | 'read' | 'any',
    wait?: Wait,
  ): Promise<Stop>;
  /** Before its handler runs, if it has one. */
  waitForException(wait?: Wait): Promise<Stop>;
  /** Looks only at the output after the previous match. */
  waitForOutput(text: string | RegExp, wait?: Wait): Promise<Stop>;
  /** For `continue`. Returns a function that removes it. */
  breakAt(place: Place, condition?: string): () => void;

  /** Unsigned. */
  register(name: string): number;
  setRegister(name: string, value: number): void;
  /** The value of an expression, such as `count`, `R0.L` or `W[P0 + 2]`. */
  read(expression: string): number;
  write(expression: string, value: number): void;
  addressOf(place: Place): number;
  /** `at` is an address, a symbol, or an expression for an array or a pointer. */
  readArray<T extends NumberArray>(at: number | string, type: ArrayType<T>, length: number): T;
  writeArray(at: number | string, values: NumberArray): void;

  /** An array is passed as a pointer to a copy on the stack, and is updated afterwards. The registers are put back. */
  call(place: Place, args?: readonly (number | NumberArray)[], wait?: Wait): Promise<CallResult>;
  /** `standIn` gets as many signed arguments as it declares, and gives R0. Returns a function that removes it. */
  replace(place: Place, standIn: (...args: number[]) => unknown): () => void;
  /** Latches an event: 2 for the NMI, or 5 to 15. */
  raise(level: number): void;
  /** Sends text to the UART. */
  type(text: string): void;

  snapshot(): Snapshot;
  restore(snapshot: Snapshot): void;
  /** Closes the program's files and ports, and writes its profile and coverage. */
  close(): void;
}
