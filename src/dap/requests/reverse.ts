/** Going backwards. */
import * as v from 'valibot';
import { recorderOf } from '../../debug/history/reverser';
import type { ReverseMotion } from '../../debug/stop';
import { type Handlers, handler, integer, optional, optionalText } from '../request';
import type { Workbench } from '../workbench';
import { bytesMeant } from './data-breakpoints';
import { go, stoppedCore } from './run';

function goBack(bench: Workbench, motion: ReverseMotion): undefined {
  // Having no history must fail the request, and not the motion that follows it.
  recorderOf(bench.debuggee.session.target);
  return go(bench, motion);
}

export const REVERSE_REQUESTS: Handlers = {
  stepBack: handler({ threadId: integer, granularity: optionalText }, (bench, { threadId, granularity }) => {
    const core = stoppedCore(bench, threadId).index;
    return goBack(bench, { kind: 'back', core, to: granularity === 'instruction' ? 'instruction' : 'line' });
  }),

  reverseContinue: handler({ threadId: optional(integer) }, (bench, { threadId }) =>
    goBack(bench, { kind: 'back', core: stoppedCore(bench, threadId).index, to: 'breakpoint' }),
  ),

  /** Names its variable as `dataBreakpointInfo` does. */
  'blackfin/lastWrite': handler(
    { name: v.string(), variablesReference: optional(integer), frameId: optional(integer) },
    (bench, query) => {
      const core = stoppedCore(bench, undefined).index;
      const { address, size } = bytesMeant(bench, query);
      return goBack(bench, { kind: 'back', core, to: 'write', address, length: size });
    },
  ),
};
