import { InputError } from '../../parts/input-error';
import type { HitCondition } from './breakpoint';

/** A bare N means every Nth hit, as a counter of the unit that is reloaded after it fires. */
export function parseHitCondition(text: string): HitCondition {
  const [, operator = '%', digits] = /^\s*(==?|>=?|<=?|%)?\s*(0x[\da-f]+|\d+)\s*$/i.exec(text) ?? [];
  const number = Number(digits);
  const count = number + (operator === '>' ? 1 : operator === '<' ? -1 : 0);
  if (!Number.isSafeInteger(count) || count < 1)
    throw new InputError(`'${text}' is not a hit count: write N, == N, > N, >= N, < N or <= N, counting from 1`);
  if (operator === '%') return { test: 'every', count };
  return { test: operator[0] === '=' ? '==' : operator[0] === '>' ? '>=' : '<=', count };
}

export function isWantedHit({ test, count }: HitCondition, hit: number): boolean {
  if (test === 'every') return hit % count === 0;
  if (test === '==') return hit === count;
  return test === '>=' ? hit >= count : hit <= count;
}
