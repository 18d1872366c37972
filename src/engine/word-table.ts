/** Opens single words of a page that must stay closed, because a watchpoint or translated code lies beside them. */
import type { Arena } from './arena';
import { Op } from './ir';
import { type FunctionWriter, type Label, Wasm } from './wasm';

export const WORD_BYTES = 4;
const INDEX_MASK = 0xfffc;
/** Memories start at whole megabytes, so their first pages would share entries without these bits. */
const [MIXED_FROM, MIXED_TO] = [20, 10];

/** An entry is the address of the word's last byte, so that 0 matches none, and what a page table would hold. */
export class WordTable {
  static readonly BYTES = 2 * (INDEX_MASK + WORD_BYTES);
  private readonly offset: number;
  private readonly words: Int32Array;

  constructor(arena: Arena) {
    this.offset = arena.allocate(WordTable.BYTES);
    this.words = arena.words;
  }

  has(address: number): boolean {
    return this.words[this.indexOf(address)] === (address | (WORD_BYTES - 1));
  }

  /** They may take the place of other words' entries. */
  open(first: number, length: number, distance: number): void {
    for (let address = first; address < first + length; address += WORD_BYTES) {
      this.words[this.indexOf(address)] = address | (WORD_BYTES - 1);
      this.words[this.indexOf(address) + 1] = distance;
    }
  }

  close(first: number, length: number): void {
    for (let address = first; address < first + length; address += WORD_BYTES)
      if (this.has(address)) this.words[this.indexOf(address)] = 0;
  }

  /** `has` in WebAssembly, for the local `address`: sets the local `distance`, or branches to `missing`. */
  find(out: FunctionWriter, address: number, distance: number, missing: Label): void {
    out.get(address).get(address).compute(Op.ShrU, MIXED_FROM).compute(Op.Shl, MIXED_TO).apply(Op.Xor);
    out.compute(Op.And, INDEX_MASK).compute(Op.Shl, 1).tee(distance).access(Wasm.Load, this.offset);
    out.get(address).compute(Op.Or, WORD_BYTES - 1);
    out.apply(Op.Ne).hint(false).branchIf(missing);
    out
      .get(distance)
      .access(Wasm.Load, this.offset + 4)
      .set(distance);
  }

  private indexOf(address: number): number {
    return (this.offset + (((address ^ ((address >>> MIXED_FROM) << MIXED_TO)) & INDEX_MASK) << 1)) >> 2;
  }
}
