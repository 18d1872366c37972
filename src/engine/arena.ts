const WASM_PAGE = 0x10000;

/** The one `WebAssembly.Memory` that holds a machine. The host commits its pages only when they are touched. */
export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly bytes: Uint8Array;
  readonly halves: Uint16Array;
  readonly words: Int32Array;
  /** From an address to its offset, for most memories. Translated code is quicker while a program uses no other. */
  usualDistance = -1;
  /** Offset 0 stays free: it means "none". */
  private used = WASM_PAGE;
  private end: number;

  constructor(size: number) {
    const pages = Math.ceil(size / WASM_PAGE) + 2;
    // No thread shares it. V8 takes the whole size of any other memory for used, and collects all garbage at each launch.
    this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    this.bytes = new Uint8Array(this.memory.buffer);
    this.halves = new Uint16Array(this.memory.buffer);
    this.words = new Int32Array(this.memory.buffer);
    // The last page stays free too, for the interpreter reads ahead of its instruction.
    this.end = this.bytes.length - WASM_PAGE;
  }

  /** Returns the offset of zeroed bytes, aligned to 1 KB. */
  allocate(size: number): number {
    const offset = this.used;
    this.used += this.spaceFor(size);
    return offset;
  }

  allocateWords(count: number): Int32Array {
    const first = this.allocate(4 * count) >> 2;
    return this.words.subarray(first, first + count);
  }

  /** As `allocate`, from the other end, for what differs between machines: the first engine is then at one place in all. */
  allocateLast(size: number): number {
    this.end -= this.spaceFor(size);
    return this.end;
  }

  write(offset: number, size: number, value: number): void {
    if (size === 4) this.words[offset >> 2] = value;
    else if (size === 2) this.halves[offset >> 1] = value;
    else this.bytes[offset] = value;
  }

  /** For a few aligned words, which this copies sooner than `copyWithin` can start. */
  copyWords(to: number, from: number, bytes: number): void {
    const { words } = this;
    for (let at = 0; at < bytes; at += 4) words[(to + at) >> 2] = words[(from + at) >> 2];
  }

  private spaceFor(size: number): number {
    const space = Math.ceil(size / 1024) * 1024;
    if (this.used + space > this.end) throw new Error('the arena is too small');
    return space;
  }
}
