import { EVENTS, Level } from '../../parts/causes';
import { EVT, ILAT, IMASK, IPEND } from '../../parts/core-registers';
import { readMmr, UNREADABLE } from './mmr-access';
import type { ViewNode, ViewNodes } from './node';

/** The core event controller: a row for each level. */
export const eventNodes: ViewNodes = (session, core) => {
  const [mask, latched, pending] = [IMASK, ILAT, IPEND].map((register) => readMmr(core, register));
  if (mask === undefined || latched === undefined || pending === undefined) {
    return [{ name: 'Event controller', value: UNREADABLE }];
  }
  const serving = core.eventLevel;
  return EVENTS.map(({ name, description }, level): ViewNode => {
    const isIn = (register: number): boolean => (register & (1 << level)) !== 0;
    if (level === Level.Disable) {
      return { name, description, value: isIn(pending) ? 'set: interrupts wait' : 'clear' };
    }
    const handler = level === Level.Emulation ? undefined : readMmr(core, EVT[level]);
    const states = [
      level < Level.Disable ? 'always enabled' : isIn(mask) ? 'enabled' : 'masked',
      isIn(latched) && 'latched',
      isIn(pending) && (level === serving || level === Level.Emulation ? 'in service' : 'interrupted'),
      handler && `handler ${session.places.annotate(handler)}`,
    ];
    return { name, description, value: states.filter(Boolean).join(', '), ...(handler ? { address: handler } : {}) };
  });
};
