/** Addresses in the words of a program's own symbols and lines. */
import { posix } from 'node:path';
import type { DebugData } from '../image/image';
import { hex } from '../parts/hex';

export class Places {
  constructor(private readonly program: DebugData | undefined) {}

  /** `samples+2`. */
  readonly symbolize = (address: number): string | undefined => {
    const found = this.program?.symbols.at(address);
    return found && (found.offset === 0 ? found.symbol.name : `${found.symbol.name}+${found.offset}`);
  };

  /** A place in code: `filter.asm:41`, else as `annotate` gives it. */
  describe(address: number): string {
    const line = this.program?.lines.at(address);
    return line ? `${posix.basename(line.file)}:${line.line}` : this.annotate(address);
  }

  /** `0xFF800002 (samples+2)`. */
  annotate(address: number): string {
    const name = this.symbolize(address);
    return name ? `${hex(address)} (${name})` : hex(address);
  }
}
