import type { Machine } from '../../../chip/machine';
import { PAGE_SIZE } from '../../../engine/page-table';
import type { Image } from '../../../image/image';
import type { Scene } from './check';

/** One flag for each byte that the program's file, a core, DMA or the debugger has written. */
class WrittenBytes {
  private readonly pages = new Map<number, Uint8Array>();

  add(address: number, length: number): void {
    for (let at = address; at < address + length; at += PAGE_SIZE - (at % PAGE_SIZE)) {
      const number = Math.floor(at / PAGE_SIZE);
      const page = this.pages.get(number) ?? new Uint8Array(PAGE_SIZE);
      this.pages.set(number, page.fill(1, at % PAGE_SIZE, address + length - number * PAGE_SIZE));
    }
  }

  /** Word-wise copies and string functions read padding along with data, so one written byte is enough. */
  hasAny(address: number, size: number): boolean {
    const page = this.pages.get(Math.floor(address / PAGE_SIZE));
    for (let index = 0; page && index < size; index++) if (page[(address + index) % PAGE_SIZE]) return true;
    return false;
  }
}

/** It sees accesses rather than instructions, and memory is shared, so there is one for all the cores. */
export function checkUnwrittenMemory({ memory }: Machine, image: Image | undefined, scenes: readonly Scene[]): void {
  const written = new WrittenBytes();
  for (const { address, size } of image?.segments ?? []) written.add(address, size);
  memory.setSpy({
    wrote: (address, length) => written.add(address, length),
    read(index, address, size) {
      if (written.hasAny(address, size) || ['async', 'rom'].includes(memory.bankAt(address)?.kind ?? '')) return;
      const { core, places, report } = scenes[index];
      report(
        core.pc,
        'Read of memory that was never written',
        `Nothing has written the ${size === 1 ? 'byte' : `${size} bytes`} at ${places.annotate(address)}`,
      );
    },
  });
}
