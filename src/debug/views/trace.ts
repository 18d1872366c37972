import { placeNode, type ViewNodes } from './node';

/** The last jumps, newest first. The emulator records them even while the program has the trace unit off. */
export const traceNodes: ViewNodes = (session, core) => {
  const jumps = core.lastJumps?.();
  if (!jumps) return [{ name: 'Trace', value: 'not read from a remote target, as reading TBUF would empty it' }];
  if (jumps.length === 0) return [{ name: 'Trace', value: 'no jumps yet' }];
  const { places } = session;
  return jumps.map(({ from, to }, age) => ({
    name: `${age}`,
    value: `${places.describe(from)} -> ${places.describe(to)}`,
    description: `From ${places.annotate(from)} to ${places.annotate(to)}`,
    address: from,
    children: () => [placeNode(session, 'From', from), placeNode(session, 'To', to)],
  }));
};
