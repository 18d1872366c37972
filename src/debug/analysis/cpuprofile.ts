/** A profile in the format of the Chrome DevTools protocol, which VS Code opens. One cycle is written as one microsecond. */
import { pathToFileURL } from 'node:url';
import type { DebugData } from '../../image/image';
import { CallNode } from './call-tree';
import type { Profile } from './profile';
import { totalsOf } from './totals';

/** Of the `blackfin` member, which holds what the format has no place for. */
const VERSION = 1;

interface ProfileNode {
  readonly id: number;
  readonly callFrame: { functionName: string; scriptId: string; url: string; lineNumber: number; columnNumber: number };
  readonly hitCount: number;
  readonly children: number[];
  readonly positionTicks: { line: number; ticks: number }[];
}

function describe(node: CallNode, id: number, program: DebugData | undefined): ProfileNode {
  const [first] = node.cyclesAt.keys();
  const start = first === undefined ? undefined : program?.lines.at(program.symbols.routineAt(first)?.start ?? first);
  const ticks = new Map<number, number>();
  for (const [address, cycles] of node.cyclesAt) {
    const line = program?.lines.at(address);
    if (line && line.file === start?.file) ticks.set(line.line, (ticks.get(line.line) ?? 0) + cycles);
  }
  const url = start ? pathToFileURL(start.file).href : '';
  return {
    id,
    callFrame: {
      functionName: node.name,
      scriptId: '0',
      url,
      lineNumber: (start?.line ?? 0) - 1,
      columnNumber: start ? 0 : -1,
    },
    hitCount: node.cycles,
    children: [],
    positionTicks: Array.from(ticks, ([line, cycles]) => ({ line, ticks: cycles })),
  };
}

function rootOf(profiles: readonly Profile[]): CallNode {
  if (profiles.length === 1) return profiles[0].tree.root;
  const root = new CallNode('(root)', 0);
  for (const { core, tree } of profiles) {
    const { children } = root.child(`Core ${'AB'[core.index]}`);
    for (const [name, child] of tree.root.children) children.set(name, child);
  }
  return root;
}

export function cpuprofileOf(profiles: readonly Profile[], program: DebugData | undefined): string {
  const totals = totalsOf(profiles, program);
  const nodes: ProfileNode[] = [];
  const add = (node: CallNode): number => {
    const described = describe(node, nodes.length + 1, program);
    nodes.push(described);
    for (const child of node.children.values()) described.children.push(add(child));
    return described.id;
  };
  add(rootOf(profiles));
  // Each node is one sample that lasts as long as its cycles. Viewers end a sample where the next begins, so one closes the list.
  const busy = nodes.filter(({ hitCount }) => hitCount > 0);
  return JSON.stringify({
    nodes,
    startTime: 0,
    endTime: busy.reduce((sum, { hitCount }) => sum + hitCount, 0),
    samples: [...busy.map(({ id }) => id), 1],
    timeDeltas: [0, ...busy.map(({ hitCount }) => hitCount)],
    blackfin: { version: VERSION, ...totals },
  });
}
