/** Source names for linker symbols, where there is no DWARF to ask. */

/**
 * `__ZN3dsp6Filter3runEi` gives `dsp::Filter::run`. Plain, nested, constructor and destructor names are understood;
 * any other symbol, such as a template's or an operator's, gives undefined.
 */
export function demangle(symbol: string): string | undefined {
  const start = /^__?Z(N[rVK]*[RO]?)?(St)?/.exec(symbol);
  if (!start) return undefined;
  const isNested = start[1] !== undefined;
  const names = start[2] ? ['std'] : [];
  let rest = symbol.slice(start[0].length);
  do {
    const part = /^L?(\d+)|^([CD])[0-5]/.exec(rest);
    if (!part) return undefined;
    const end = part[0].length + Number(part[1] ?? 0);
    if (end > rest.length) return undefined;
    const name = part[1] ? rest.slice(part[0].length, end) : `${part[2] === 'D' ? '~' : ''}${names.at(-1) ?? ''}`;
    names.push(name.startsWith('_GLOBAL__N') ? '(anonymous namespace)' : name);
    rest = rest.slice(end);
  } while (isNested && !rest.startsWith('E'));
  return rest.startsWith('I') ? undefined : names.join('::');
}
