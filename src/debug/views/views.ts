/** The views made for this chip. Front ends only show them. */
import { bufferNodes } from './buffers';
import { comparatorNodes } from './comparators';
import { eventNodes } from './events';
import { loopNodes } from './loops';
import { mmrNodes } from './mmrs';
import type { ViewNodes } from './node';
import { pinNodes } from './pins';
import { traceNodes } from './trace';

export type { ViewNode } from './node';

export interface View {
  readonly id: string;
  readonly title: string;
  readonly nodes: ViewNodes;
}

export const VIEWS: readonly View[] = [
  { id: 'loops', title: 'Hardware Loops', nodes: loopNodes },
  { id: 'buffers', title: 'Circular Buffers', nodes: bufferNodes },
  { id: 'events', title: 'Event Controller', nodes: eventNodes },
  { id: 'comparators', title: 'Watchpoint Unit', nodes: comparatorNodes },
  { id: 'trace', title: 'Trace', nodes: traceNodes },
  { id: 'pins', title: 'Pins', nodes: pinNodes },
  { id: 'mmrs', title: 'MMRs', nodes: mmrNodes },
];
