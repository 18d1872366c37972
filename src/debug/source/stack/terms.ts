/** Values in terms of the state at some earlier point: the language of unwinding rules. */

export type Base = { readonly key: string } & (
  | { readonly kind: 'register' }
  /** The word at a stack address. */
  | { readonly kind: 'memory'; readonly address: Term }
  | { readonly kind: 'shifted'; readonly register: string; readonly count: number }
  | { readonly kind: 'sum'; readonly first: Base; readonly second: Base }
);

/** `base + offset`, or a constant. Undefined stands for a value of which nothing is known. */
export interface Term {
  readonly base?: Base;
  readonly offset: number;
  /** The bits of a constant that are not known, as between `P1.H = ...` and `P1.L = ...`. */
  readonly unknownBits?: number;
}

/** How to find the caller of a frame, in terms of that frame's registers. */
export interface Rule {
  readonly cfa: Term;
  /** The caller's registers, as far as they differ from the frame's. */
  readonly saved: ReadonlyMap<string, Term | undefined>;
  /** Where the frame's routine was entered, if known. */
  readonly entry?: number;
  /** The register that it returns through, if known. */
  readonly returnsBy?: string;
}

export const registerTerm = (name: string, offset = 0): Term => ({ base: { kind: 'register', key: name }, offset });

export const keyOf = ({ base, offset }: Term): string => `${base?.key ?? ''}+${offset}`;

export const memoryTerm = (address: Term): Term => ({
  base: { kind: 'memory', key: `[${keyOf(address)}]`, address },
  offset: 0,
});

export const plus = ({ base, offset }: Term, more: number): Term => ({ base, offset: (offset + more) | 0 });

export function sum(a: Term | undefined, b: Term | undefined): Term | undefined {
  if (!a || !b || a.unknownBits || b.unknownBits) return undefined;
  if (!b.base) return plus(a, b.offset);
  if (!a.base) return plus(b, a.offset);
  if ([a.base, b.base].some(({ kind }) => kind === 'sum' || kind === 'memory')) return undefined;
  const base: Base = { kind: 'sum', key: `${a.base.key}+${b.base.key}`, first: a.base, second: b.base };
  return plus({ base, offset: a.offset }, b.offset);
}

/** Compilers make the size of a large frame with a shift. */
export function shifted({ base, offset, unknownBits }: Term, count: number): Term | undefined {
  if (unknownBits || (base && base.kind !== 'register')) return undefined;
  return {
    base: base && { kind: 'shifted', key: `${base.key}<<${count}`, register: base.key, count },
    offset: offset << count,
  };
}

/** A register or a word of the stack, as it was. */
export const isCopy = (term: Term | undefined): boolean =>
  term?.offset === 0 && (term.base?.kind === 'register' || term.base?.kind === 'memory');

/** Whether an address is made from SP or FP, or from a frame pointer that was saved there. */
export function isOnStack(base: Base | undefined): boolean {
  if (base?.kind === 'sum') return isOnStack(base.first) || isOnStack(base.second);
  return (
    base?.key === 'SP' || base?.key === 'FP' || (base?.kind === 'memory' && base.address.base?.kind === 'register')
  );
}
