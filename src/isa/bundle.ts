/** Which instructions may be issued together. */
import type { Operation } from './decode';
import type { BundleSlot } from './row';

const ORDINALS = ['first', 'second', 'third'];

function writtenRegisters({ row, fields }: Operation): string[] {
  return row.placeholders.filter(({ written }) => written).map((placeholder) => row.chosen(placeholder, fields) ?? '');
}

/** The two halves of a register can be written apart. */
const overlap = (a: string, b: string): boolean => a.startsWith(b) || b.startsWith(a);

/** Why the processor refuses these three as a bundle, if it does. */
export function bundleFault(slots: readonly (Operation | undefined)[]): string | undefined {
  const misplaced = slots.findIndex((operation, slot) => !operation?.row.source.slots?.includes(slot as BundleSlot));
  if (misplaced >= 0) return `the ${ORDINALS[misplaced]} instruction cannot stand in that slot of a bundle`;
  const operations = slots as readonly Operation[];
  const [first, second, third] = operations.map(({ row }) => row.source);
  if (second.kind === 'store' && third.kind === 'store') return 'a bundle can hold only one store';
  if (first.kind === 'search' && !second.feedsSearch) {
    return 'SEARCH can be issued only with a load through a pointer register, with no offset or modifier';
  }
  if (second.kind === 'nop' && third.kind === 'nop') return undefined;
  const written: string[] = [];
  for (const operation of operations) {
    const names = writtenRegisters(operation);
    const twice = names.find((name) => written.some((other) => overlap(name, other)));
    if (twice) return `two of its instructions write ${twice}`;
    written.push(...names);
  }
  return undefined;
}
