import { lastAtOrBelow, RangeIndex } from './search';

/** A `label` is in code but not declared a function. An `absolute` symbol is a number that no section holds. */
export type SymbolKind = 'function' | 'label' | 'object' | 'absolute';

export interface ProgramSymbol {
  /** As the linker has it: C names start with an underscore. */
  readonly name: string;
  readonly address: number;
  /** 0 where the file does not say. */
  readonly size: number;
  readonly kind: SymbolKind;
  readonly global: boolean;
  readonly sectionEnd: number;
}

export interface SymbolOffset {
  readonly symbol: ProgramSymbol;
  readonly offset: number;
}

/** The code of one routine, by the symbols alone. */
export interface Routine {
  readonly symbol: ProgramSymbol;
  readonly start: number;
  readonly end: number;
}

/** Compilers' own labels, and the `name.end` that closes a routine in the VisualDSP++ dialect. */
const isClutter = ({ name }: ProgramSymbol): boolean => /^\.|^L\$|\.end$/i.test(name);

/** Of several symbols at one address, the highest names it. */
const rank = ({ size, global, kind }: ProgramSymbol): number =>
  (size > 0 ? 4 : 0) + (kind === 'function' ? 2 : 0) + (global ? 1 : 0);

export class SymbolTable {
  private list?: readonly ProgramSymbol[];
  private byName?: Map<string, ProgramSymbol>;
  private byAddress?: readonly ProgramSymbol[];
  private sizedRoutines?: RangeIndex<Routine>;

  constructor(private readonly read: () => readonly ProgramSymbol[]) {}

  get all(): readonly ProgramSymbol[] {
    this.list ??= this.read();
    return this.list;
  }

  /** By the linker's name (`_main`) or else by the C name (`main`). A global hides a local. */
  named(name: string): ProgramSymbol | undefined {
    if (!this.byName) {
      this.byName = new Map();
      for (const symbol of this.all) {
        if (symbol.global || !this.byName.has(symbol.name)) this.byName.set(symbol.name, symbol);
      }
    }
    return this.byName.get(name) ?? this.byName.get(`_${name}`);
  }

  /** The nearest symbol at or below an address of the same section. */
  at(address: number): SymbolOffset | undefined {
    const index = this.indexAt(address);
    if (index < 0) return undefined;
    const symbol = this.sorted[index];
    const offset = address - symbol.address;
    const isPast =
      address >= symbol.sectionEnd || (symbol.kind === 'object' && symbol.size > 0 && offset >= symbol.size);
    return offset > 0 && isPast ? undefined : { symbol, offset };
  }

  /** The function that holds an address; where none has a size, the code between two labels. */
  routineAt(address: number): Routine | undefined {
    this.sizedRoutines ??= new RangeIndex(
      this.sorted
        .filter(({ kind, size }) => kind !== 'object' && size > 0)
        .map((symbol) => ({ symbol, start: symbol.address, end: symbol.address + symbol.size })),
    );
    const sized = this.sizedRoutines.find(address);
    if (sized) return sized;
    const symbol = this.at(address)?.symbol;
    if (!symbol || symbol.kind === 'object' || symbol.size > 0) return undefined;
    return { symbol, start: symbol.address, end: this.endOf(symbol) };
  }

  /** Where the next symbol begins, or the section ends. */
  endOf({ address, sectionEnd }: ProgramSymbol): number {
    return Math.min(this.sorted.at(this.indexAt(address) + 1)?.address ?? sectionEnd, sectionEnd);
  }

  private indexAt(address: number): number {
    return lastAtOrBelow(this.sorted, address, (symbol) => symbol.address);
  }

  /** One symbol for each address. */
  private get sorted(): readonly ProgramSymbol[] {
    // A symbol at its section's end, such as `_etext`, must not hide the first one of the next section.
    const isInside = (symbol: ProgramSymbol): number => (symbol.address < symbol.sectionEnd ? 1 : 0);
    this.byAddress ??= this.all
      .filter((symbol) => symbol.kind !== 'absolute' && !isClutter(symbol))
      .sort((a, b) => a.address - b.address || isInside(b) - isInside(a) || rank(b) - rank(a))
      .filter((symbol, index, sorted) => index === 0 || sorted[index - 1].address !== symbol.address);
    return this.byAddress;
  }
}
