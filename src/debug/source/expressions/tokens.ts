/** The words of an expression, and the values of its literals. */
import { InputError } from '../../../parts/input-error';
import type { Scalar } from '../values/scalars';
import { DOUBLE, FLOAT, INT, LONG_LONG, type ScalarType, UNSIGNED, UNSIGNED_LONG_LONG } from '../values/types';

export const MAX_LENGTH = 2000;

export interface Token {
  readonly kind: 'name' | 'number' | 'character' | 'operator' | 'end';
  readonly text: string;
  readonly start: number;
}

export const NAME = /(?:::)?[\p{L}_$][\p{L}\p{N}_$]*(?:::[\p{L}_~][\p{L}\p{N}_$]*)*/u;
/** A point belongs to a number unless it starts the `..` of a slice. */
const NUMBER = /0[xX]\w*|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]\d)?\w*/;
const OPERATOR = /\.\.|->|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|[~?:()[\].,@]/;
const TOKEN = new RegExp(
  `(?<name>${NAME.source})|(?<number>${NUMBER.source})|(?<character>'(?:\\\\.[^']*|[^'\\\\])')|(?<operator>${OPERATOR.source})|\\S`,
  'gu',
);
const KINDS = ['name', 'number', 'character', 'operator'] as const;

export function tokenize(text: string): Token[] {
  if (text.length > MAX_LENGTH) throw new InputError(`An expression may have at most ${MAX_LENGTH} characters`);
  const tokens = Array.from(text.matchAll(TOKEN), ({ 0: found, index, groups }): Token => {
    const kind = KINDS.find((each) => groups?.[each] !== undefined);
    if (found === '"') throw new InputError('Strings are not supported in expressions; compare characters instead');
    if (!kind) throw new InputError(`Unexpected ${found} at column ${index + 1}`);
    return { kind, text: found, start: index };
  });
  return [...tokens, { kind: 'end', text: '', start: text.length }];
}

export interface Literal {
  readonly type: ScalarType;
  readonly value: Scalar;
}

export function numberLiteral(text: string): Literal {
  const whole = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/i.exec(text);
  if (whole) return integerLiteral(whole[1].toLowerCase(), whole[2].toLowerCase());
  const real = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)([flr]?)$/i.exec(text);
  if (!real || /^\d+$/.test(text)) throw new InputError(`${text} is not a number`);
  const [value, suffix] = [Number(real[1]), real[2].toLowerCase()];
  if (suffix === 'f') return { type: FLOAT, value: Math.fround(value) };
  return { type: suffix === 'r' ? { ...DOUBLE, isFraction: true } : DOUBLE, value };
}

/** The first type that holds it, as in C. */
function integerLiteral(digits: string, suffix: string): Literal {
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const isUnsigned = suffix.includes('u');
  const type = [INT, UNSIGNED, LONG_LONG, UNSIGNED_LONG_LONG].find(
    (each) =>
      value < 1n << BigInt(8 * each.size - (each.signed ? 1 : 0)) &&
      (each.size === 8 || !suffix.includes('ll')) &&
      (each.signed ? !isUnsigned : isUnsigned || digits.startsWith('0') || each.size === 8),
  );
  if (!type) throw new InputError(`${digits} does not fit in 64 bits`);
  return { type, value: type.size === 8 ? value : Number(value) };
}

const ESCAPES: ReadonlyMap<string, number> = new Map(
  Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27, '\\': 92, "'": 39, '"': 34, '?': 63 }),
);

export function characterLiteral(text: string): Literal {
  const inside = text.slice(1, -1);
  const digits = /^\\(?:x([\da-f]{1,2})|([0-7]{1,3}))$/i.exec(inside);
  const plain = inside.startsWith('\\') ? ESCAPES.get(inside.slice(1)) : inside.codePointAt(0);
  const code = digits ? Number.parseInt(digits[1] ?? digits[2], digits[1] ? 16 : 8) : plain;
  if (code === undefined || code > 255) throw new InputError(`${text} is not a character of one byte`);
  return { type: INT, value: (code << 24) >> 24 };
}
