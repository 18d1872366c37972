/** Where the GNU simulator and the manuals disagree. docs/instruction-set.md gives each one's reason. */

export interface Settled {
  /** Matches the text of a single instruction. */
  text: RegExp;
  /** The flags that may differ, or `all` where the result does. */
  differs: RegExp | 'all';
  /** The registers before it, where only some values are affected. */
  when?: (state: Record<string, number>, match: string[]) => boolean;
}

const OVERFLOW = /^V/;

export const SETTLED: Settled[] = [
  { text: /^R\d = R\d \+ R\d, /, differs: /^AC/ },
  { text: /^R\d = -R\d \(N?S\)/, differs: /^(AC0|V)/ },
  { text: /^A1 = -A1, A0 = -A0/, differs: /^A[ZNCV]/ },
  { text: /^R\d = A\d \+ A\d, /, differs: /^(V|AZ)/ },
  { text: /^R\d = LSHIFT R\d BY R\d.L$/, differs: OVERFLOW },
  { text: /^R\d >>= R/, differs: /^(AZ|AN|V)/ },
  { text: /^R\d (?:>>>|>>|<<)= (R\d)/, differs: 'all', when: (state, [, count]) => state[count] >= 2 ** 31 },
  { text: /\|.*AS[RL]\)/, differs: 'all' },
  { text: /^A0 .= A1 \(W32\)/, differs: 'all' },
  { text: /^A0 -= A1$/, differs: /^AC0/, when: (state) => state['A0.W'] === state['A1.W'] },
  { text: /- (R\d) \(RND20\)/, differs: 'all', when: (state, [, term]) => state[term] === 2 ** 31 },
  { text: /A1 [-+]= .*\(M.*IU\)/, differs: 'all', when: (state) => [0x7f, 0x80].includes(state['A1.X']) },
  { text: /^R\d = VIT_MAX .*ASR/, differs: 'all', when: (state) => state['A0.X'] !== 0 },
  { text: /DEPOSIT \(R\d, (R\d)\) \(X\)/, differs: 'all', when: (state, [, field]) => (state[field] & 31) > 16 },
  { text: /LSHIFT R\d.[LH] BY (R\d)/, differs: 'all', when: (state, [, count]) => (state[count] & 63) === 32 },
  // Constant counts past the manuals' ranges.
  { text: /^R\d.[LH] = .*(>|<) 0x[123].\b|(>|<) 0x[123]. \(V|^R\d = R\d >>>? 0x[23].\b/, differs: 'all' },
];

/** Encodings that silicon takes and the GNU simulator refuses. */
export const gnuRefuses = (text: string, [first]: number[]) =>
  /= A1 \(M|^R\d = R.*IU\)/.test(text) || (text.startsWith('MNOP') && (first & 0x1e0) !== 0);
