import { alignUp, ByteWriter } from './byte-writer';
import type { Line, Statement } from './statement';

/** Something whose size is not known, or is too large to keep, while the source is read. */
export interface Gap {
  readonly statement: Statement;
  /** At this offset in the section. */
  size(offset: number): number;
  /** Looks at the addresses of the latest layout, and tells whether the size has changed. */
  update?(address: number, lastChance: boolean): boolean;
  /** Leaving this out gives zeros. */
  write?(into: Uint8Array, address: number): void;
}

/** A run of bytes of fixed size, and the gap after it. */
export interface Fragment {
  readonly section: Section;
  /** Where its bytes start among the section's fixed bytes. */
  readonly start: number;
  /** Where the layout has put it in the section. */
  offset: number;
  gap: Gap | undefined;
}

export interface Position {
  readonly fragment: Fragment;
  /** From the start of the fragment. */
  readonly offset: number;
}

/** Bytes of known size that wait for the addresses of symbols. */
interface Fixup {
  readonly position: Position;
  readonly statement: Statement;
  bytes(address: number): ArrayLike<number>;
}

export const addressOf = ({ fragment, offset }: Position): number =>
  fragment.section.address + fragment.offset + offset;

/** GNU as rounds every section to this. */
const MINIMUM_ALIGNMENT = 4;

/** What one source puts under one section name. */
export class Section {
  /** The name of the executable's section that it is part of. */
  outputName = '';
  address = 0;
  size = 0;
  /** The size without the padding at the end. */
  used = 0;
  alignment = MINIMUM_ALIGNMENT;
  holdsCode = false;
  holdsData = false;
  /** The source says that it is code, whatever it holds. */
  markedExecutable = false;
  /** It takes no room in the file if it holds only zeros. */
  zeroFilled = false;
  /** Debugging tables and notes, which are no part of the program. */
  discarded = false;
  /** Data may have left the next byte at an odd address. */
  mayBeOdd = false;
  lastInstruction: Position | undefined;
  readonly data = new ByteWriter();
  readonly fragments: Fragment[] = [{ section: this, start: 0, offset: 0, gap: undefined }];
  readonly fixups: Fixup[] = [];
  /** The first instruction of each source line. */
  readonly lines: { readonly position: Position; readonly line: Line }[] = [];

  constructor(
    readonly name: string,
    readonly openedBy: Statement,
    readonly subsection = 0,
  ) {}

  get here(): Position {
    const fragment = this.fragments[this.fragments.length - 1];
    return { fragment, offset: this.data.length - fragment.start };
  }

  get executable(): boolean {
    return this.holdsCode || this.markedExecutable;
  }

  defer(statement: Statement, size: number, bytes: Fixup['bytes']): void {
    this.fixups.push({ position: this.here, statement, bytes });
    this.data.skip(size);
  }

  addGap(gap: Gap): void {
    this.here.fragment.gap = gap;
    this.fragments.push({ section: this, start: this.data.length, offset: 0, gap: undefined });
  }

  align(statement: Statement, alignment: number, fill = 0, mostBytes = alignment): void {
    this.alignment = Math.max(this.alignment, alignment);
    const size = (offset: number): number => {
      const padding = alignUp(offset, alignment) - offset;
      return padding > mostBytes ? 0 : padding;
    };
    // Padding that is known now keeps the distances between labels known too.
    if (this.fragments.length === 1 && alignment <= 64) this.data.append(Buffer.alloc(size(this.data.length), fill));
    else this.addGap({ statement, size, write: (into) => into.fill(fill) });
  }

  /** Works out the fragments' offsets, and the size. */
  measure(): void {
    let shift = 0;
    this.fragments.forEach((fragment, index) => {
      fragment.offset = fragment.start + shift;
      shift += fragment.gap?.size(this.fragments[index + 1].start + shift) ?? 0;
    });
    this.used = this.data.length + shift;
    this.size = alignUp(this.used, MINIMUM_ALIGNMENT);
  }

  /** Each gap, with the offsets at which it starts and ends. */
  *gaps(): Generator<{ gap: Gap; start: number; end: number }> {
    for (const [index, { gap, start, offset }] of this.fragments.entries()) {
      const next = this.fragments[index + 1];
      if (gap) yield { gap, start: offset + next.start - start, end: next.offset };
    }
  }

  /** `attempt` runs each step that can fail, on behalf of its statement. */
  write(into: Uint8Array, attempt: (statement: Statement, step: () => void) => void): void {
    const { bytes } = this.data;
    for (const [index, { start, offset }] of this.fragments.entries()) {
      into.set(bytes.subarray(start, this.fragments[index + 1]?.start), offset);
    }
    for (const { gap, start, end } of this.gaps()) {
      attempt(gap.statement, () => gap.write?.(into.subarray(start, end), this.address + start));
    }
    for (const fixup of this.fixups) {
      const address = addressOf(fixup.position);
      attempt(fixup.statement, () => into.set(fixup.bytes(address), address - this.address));
    }
  }
}
