import { OPERANDS } from '../operands';

const NAMES: ReadonlySet<string> = new Set([
  ...['reg', 'acc', 'dbyte', 'reglo', 'reghi'].flatMap((kind) => {
    const operand = OPERANDS[kind];
    return operand.type === 'choice' ? operand.texts.filter((text) => text !== undefined) : [];
  }),
  ...['A0.L', 'A0.H', 'A1.L', 'A1.H', 'CC', 'PC'],
]);

/** `key` is in upper case. */
export const isRegister = (key: string): boolean => NAMES.has(key);

/** `R0 R1 R2` becomes `R0 to R2`. */
export function registerRanges(names: Iterable<string>): string[] {
  const all = new Set(names);
  const step = (name: string, by: number): string => name.replace(/(?<=^[A-Z]+)\d(?=$|\.)/, (n) => `${Number(n) + by}`);
  const has = (name: string, by: number): boolean => step(name, by) !== name && all.has(step(name, by));
  return [...all].flatMap((name) => {
    if (has(name, -1)) return [];
    let last = name;
    while (has(last, 1)) last = step(last, 1);
    return last === name ? [name] : last === step(name, 1) ? [name, last] : [`${name} to ${last}`];
  });
}
