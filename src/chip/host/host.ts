/** Where a machine's console is. */
export interface Host {
  output(stream: 'stdout' | 'stderr' | 'uart', bytes: Uint8Array): void;
  warn(message: string): void;
  /** Up to `length` bytes of standard input: none at its end, undefined when there are none yet. */
  input?(length: number): Uint8Array | undefined;
  /** The same for the UART, which wants each key as it is pressed. Default: `input`. */
  uartInput?(length: number): Uint8Array | undefined;
}
