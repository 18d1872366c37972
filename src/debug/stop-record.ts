import { namesIn } from './breakpoints/comparators';
import { wordsForHalt, wordsForPlace } from './explain';
import type { Places } from './places';
import type { Outcome } from './run/runner';
import type { Stop, StopReason } from './stop';
import type { Target } from './target';

const TITLES: Partial<Record<StopReason, string>> = {
  entry: 'Entry',
  step: 'Stepped',
  pause: 'Paused',
  'history-start': 'The recorded history begins',
};

export function recordStop(outcome: Outcome, target: Target, places: Places): Stop {
  const { reason, halt, breakpoints = [], hiddenFrames = 0 } = outcome;
  const core = target.cores[outcome.core];
  const words = halt
    ? wordsForHalt(halt, core, places, breakpoints, outcome.isBackwards)
    : wordsForPlace(TITLES[reason] ?? 'Stopped', core, places);
  const facts = { reason, core: core.index, halt, breakpoints, hiddenFrames, ...words };

  // A remote server may be gone once the program has ended.
  if (halt?.kind === 'disconnected' || (halt?.kind === 'exit' && !target.unit)) {
    const status = halt.kind === 'exit' ? halt.status : undefined;
    return { ...facts, status, pc: halt.pc, seqstat: 0, eventLevel: undefined, comparators: [], lastJumps: [] };
  }
  const event = halt && 'event' in halt ? halt.event : undefined;
  return {
    ...facts,
    pc: core.pc,
    seqstat: core.readRegister('SEQSTAT'),
    eventLevel: core.eventLevel,
    event,
    comparators: halt?.kind === 'comparator' ? namesIn(halt.debuggerMask | halt.programMask) : [],
    access: halt && 'access' in halt ? halt.access : event?.access,
    status: halt?.kind === 'exit' ? halt.status : undefined,
    lastJumps: core.lastJumps?.() ?? [],
  };
}
