import { WPDA, WPIA, WPSTAT } from '../../parts/core-registers';
import type { Breakpoint } from '../breakpoints/breakpoint';
import { readMmr } from './mmr-access';
import type { ViewNode, ViewNodes } from './node';

const ADDRESS_REGISTERS = [...WPIA, ...WPDA];

function breakpointNode(name: string, { id, label, trigger, hits, hitCondition, placement }: Breakpoint): ViewNode {
  const access = trigger.kind === 'data' && (trigger.read ? (trigger.write ? 'accesses' : 'reads') : 'writes');
  const details = [
    `#${id} ${access ? `${access} of` : 'code at'} ${label}`,
    hitCondition &&
      `stops at hit ${hitCondition.test === 'every' ? 'multiples of' : hitCondition.test} ${hitCondition.count}`,
    hits > 0 && `${hits} ${hits === 1 ? 'hit' : 'hits'}`,
  ];
  const address =
    trigger.kind === 'code' ? trigger.addresses[0] : trigger.kind === 'code-range' ? trigger.first : undefined;
  return { name, value: details.filter(Boolean).join(', '), description: placement, address };
}

/** Each comparator of the watchpoint unit with its owner, then the breakpoints that hold none. */
export const comparatorNodes: ViewNodes = (session, core) => {
  const { breakpoints, target, places } = session;
  const elsewhere = (breakpoint: Breakpoint): ViewNode => breakpointNode(breakpoint.placement, breakpoint);
  if (!target.unit) {
    const note = { name: 'Comparators', value: 'the remote server shares them out' };
    return [note, ...breakpoints.all.map(elsewhere)];
  }
  const matched = readMmr(core, WPSTAT) ?? 0;
  const held = breakpoints.holders().map(({ name, holder }, bit): ViewNode => {
    if (holder === undefined) return { name, value: 'free' };
    if (holder !== 'program') return breakpointNode(name, holder);
    const address = readMmr(core, ADDRESS_REGISTERS[bit]) ?? 0;
    return {
      name,
      value: `the program, at ${places.annotate(address)}${matched & (1 << bit) ? ', matched' : ''}`,
      ...(bit < WPIA.length && { address }),
    };
  });
  return [...held, ...breakpoints.all.filter(({ comparators }) => comparators.length === 0).map(elsewhere)];
};
