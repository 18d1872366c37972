/** A cache in the arena, through which WebAssembly finds what is kept for an address in a context. */
import { Op } from './ir';
import { ENTRY_BYTES, ENTRY_COUNT, type Layout } from './layout';
import { type FunctionWriter, type Label, Wasm } from './wasm';

/** Byte offsets in an entry. */
export enum EntryField {
  Address = 0,
  /** Inverted, so that 0 matches none. */
  Context = 4,
  /** A region and its block, packed; or under `ANY_CONTEXT` the record of a shape. */
  Value = 8,
  /** How many more times the interpreter may run that shape. */
  Runs = 12,
}

/** For a shape that the interpreter has on loan for one address. */
export const ANY_CONTEXT = -2;

/** Puts each context far from the others, so that neighbouring code never shares an entry. */
const CONTEXT_SPREAD = 5063;

export class Entries {
  private readonly words: Int32Array;
  private readonly first: number;

  constructor({ arena, entries }: Layout) {
    this.words = arena.words;
    this.first = entries >> 2;
  }

  /** It may take the place of another address's entry. */
  put(address: number, context: number, value: number, runs = 0): void {
    const { words } = this;
    const at = this.indexOf(address, context);
    words[at + (EntryField.Address >> 2)] = address;
    words[at + (EntryField.Context >> 2)] = ~context;
    words[at + (EntryField.Value >> 2)] = value;
    words[at + (EntryField.Runs >> 2)] = runs;
  }

  has(address: number, context: number): boolean {
    const { words } = this;
    const at = this.indexOf(address, context);
    return words[at + (EntryField.Address >> 2)] === address && words[at + (EntryField.Context >> 2)] === ~context;
  }

  /** Only where it `has` one. */
  get(address: number, context: number): number {
    return this.words[this.indexOf(address, context) + (EntryField.Value >> 2)];
  }

  remove(address: number, context: number): void {
    if (this.has(address, context)) this.words[this.indexOf(address, context) + (EntryField.Context >> 2)] = 0;
  }

  private indexOf(address: number, context: number): number {
    return this.first + (((address >>> 1) + context * CONTEXT_SPREAD) & (ENTRY_COUNT - 1)) * (ENTRY_BYTES >> 2);
  }
}

/** The locals of a lookup. The table is at `offset`, past the value of `base` if there is one. */
export interface Lookup {
  readonly address: number;
  readonly context: number;
  readonly entry: number;
  readonly base?: number;
  readonly offset: number;
}

export const loadEntry = (out: FunctionWriter, { entry, offset }: Lookup, field: EntryField): FunctionWriter =>
  out.get(entry).access(Wasm.Load, offset + field);

/** `Entries.has` in WebAssembly: sets `entry`, or branches to `missing`. */
export function findEntry(out: FunctionWriter, lookup: Lookup, missing: Label): void {
  const { address, context, entry, base } = lookup;
  out.get(address).compute(Op.ShrU, 1).get(context).compute(Op.Mul, CONTEXT_SPREAD).apply(Op.Add);
  out.compute(Op.And, ENTRY_COUNT - 1).compute(Op.Mul, ENTRY_BYTES);
  if (base !== undefined) out.get(base).apply(Op.Add);
  out.set(entry);
  loadEntry(out, lookup, EntryField.Address).get(address).apply(Op.Ne).hint(false).branchIf(missing);
  loadEntry(out, lookup, EntryField.Context)
    .get(context)
    .compute(Op.Xor, -1)
    .apply(Op.Ne)
    .hint(false)
    .branchIf(missing);
}
