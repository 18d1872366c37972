/** Types that casts can name without the program's help. */
import { FRACTION_TYPEDEFS } from '../values/dwarf-types';
import { CHAR, DOUBLE, FLOAT, integer, type Type, VOID } from '../values/types';

export const TYPE_KEYWORDS: ReadonlySet<string> = new Set(
  'void char short int long signed unsigned float double _Bool'.split(' '),
);

/** Undefined for a list such as `short char`. */
export function keywordType(words: readonly string[]): Type | undefined {
  const name = words.join(' ');
  const signs = words.filter((word) => word.endsWith('signed'));
  const signed = signs[0] !== 'unsigned';
  const rest = words.filter((word) => !word.endsWith('signed')).sort();
  const key = rest.join(' ');
  if (signs.length > 1) return undefined;
  if (key === 'char') return { ...CHAR, name, signed };
  const size = /^(int )?short$/.test(key)
    ? 2
    : /^(int|(int )?long|)$/.test(key)
      ? 4
      : /^(int )?long long$/.test(key)
        ? 8
        : 0;
  if (size > 0) return integer(name, size, signed);
  if (signs.length > 0) return undefined;
  if (key === '_Bool') return integer(name, 1, false, { style: 'bool' });
  return key === 'void'
    ? VOID
    : key === 'float'
      ? FLOAT
      : /^double( long)?$/.test(key)
        ? { ...DOUBLE, name }
        : undefined;
}

/** `uint16_t`, `fract16` and their kin. */
export function standardType(name: string): Type | undefined {
  const fractionBits = FRACTION_TYPEDEFS.get(name);
  if (fractionBits) return integer(name, (fractionBits + 1) / 8, true, { fractionBits });
  const sized = /^(u?)int(8|16|32|64)_t$/.exec(name);
  return sized ? integer(name, Number(sized[2]) / 8, !sized[1]) : undefined;
}
