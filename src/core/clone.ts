/** A deep copy of a unit's state. `structuredClone` takes several times as long, and a debugger saves often. */
export function clone<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(clone) as T;
  if (value instanceof Uint8Array) return new Uint8Array(value) as T;
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, clone(item)])) as T;
  const copy = { ...value };
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = clone(copy[key]);
  return copy;
}
