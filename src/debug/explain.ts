/** Puts a stop into words. It needs no session, so that a plain run can explain a fault too. */
import type { DebugData } from '../image/image';
import { hex } from '../parts/hex';
import { BLACKFIN } from './blackfin';
import type { Breakpoint } from './breakpoints/breakpoint';
import { namesIn } from './breakpoints/comparators';
import { describeAccess, describeLevel, eventDetails, eventTitle, type Scene } from './explain-event';
import { Places } from './places';
import type { TargetCore, TargetHalt } from './target';

export interface Words {
  readonly title: string;
  readonly explanation: string;
}

/** Several lines for a person, with no newline at the end. */
export const explainHalt = (halt: TargetHalt, core: TargetCore, program: DebugData | undefined): string =>
  wordsForHalt(halt, core, new Places(program), []).explanation;

/** For a stop with nothing more to it than its title and its place. */
export function wordsForPlace(title: string, core: TargetCore, places: Places): Words {
  return { title, explanation: headline(title, sceneAt(core.pc, core, places)) };
}

export function wordsForHalt(
  halt: TargetHalt,
  core: TargetCore,
  places: Places,
  breakpoints: readonly Breakpoint[],
  isBackwards = false,
): Words {
  const title = titleOf(halt, breakpoints);
  if (halt.kind === 'exit' || halt.kind === 'disconnected') return { title, explanation: title };
  const scene = sceneAt(halt.pc, core, places);
  return {
    title,
    explanation: [headline(title, scene), ...detailsOf(halt, scene, breakpoints, isBackwards)].join('\n'),
  };
}

function sceneAt(pc: number, core: TargetCore, places: Places): Scene {
  return { core, places, pc, instruction: pc % 2 ? undefined : BLACKFIN.disassemble(core, pc, places.symbolize) };
}

function headline(title: string, { places, pc, instruction }: Scene): string {
  const text = instruction ? `, ${instruction.text.replace(/;( \/\*.*)?$/, '')}` : '';
  return `${title} at ${places.describe(pc)}${text}`;
}

function titleOf(halt: TargetHalt, breakpoints: readonly Breakpoint[]): string {
  switch (halt.kind) {
    case 'exit':
      return `The program exited with status ${halt.status}`;
    case 'event':
      return eventTitle(halt.event);
    case 'double-fault':
      return 'Double fault (EXCAUSE 0x25)';
    case 'emuexcpt':
      return halt.counter === undefined ? 'Emulation event' : `Overflow of performance counter ${halt.counter}`;
    case 'check':
      return halt.title;
    case 'assertion':
      return 'Failed assertion';
    case 'abort':
      return 'The program aborted';
    case 'asleep':
      return 'Idle, with nothing scheduled to wake the core,';
    case 'cycle-limit':
      return 'The cycle limit was reached';
    case 'signal':
      return `Signal ${halt.signal} from the remote server`;
    case 'disconnected':
      return 'The remote server closed the connection';
    default: {
      if (breakpoints.length > 0) return breakpoints.map(breakpointTitle).join('; ');
      if (halt.kind === 'watch') return 'The last write';
      const own = halt.kind === 'comparator' ? namesIn(halt.programMask) : [];
      return own.length > 0 ? `The program's own ${own.join(' and ')} matched` : 'Breakpoint';
    }
  }
}

function breakpointTitle({ trigger, label, placement }: Breakpoint): string {
  if (trigger.kind === 'code') return `Breakpoint [${placement}]`;
  return `${trigger.kind === 'data' ? 'Watchpoint' : 'Breakpoint'} on ${label} [${placement}]`;
}

function detailsOf(halt: TargetHalt, scene: Scene, breakpoints: readonly Breakpoint[], isBackwards: boolean): string[] {
  switch (halt.kind) {
    case 'event':
      return [...eventDetails(halt.event, scene), ...wayHere(scene)];
    case 'double-fault':
      return [
        `${eventTitle(halt.event)} came in ${describeLevel(scene.core.eventLevel)}, which no exception may interrupt`,
        ...eventDetails(halt.event, scene),
        ...wayHere(scene),
      ];
    case 'check':
      return [halt.detail];
    case 'assertion':
      return [`The value is ${hex(halt.actual, 4)}, and ${hex(halt.expected, 4)} was expected`];
    case 'abort':
    case 'asleep':
      return wayHere(scene);
    case 'watch':
    case 'comparator': {
      if (!halt.access) return [];
      // A remote server tells neither the width nor the direction.
      if (breakpoints.some(({ placement }) => placement.startsWith('remote')))
        return [`The program accessed ${scene.places.annotate(halt.access.address)}`];
      const actor = (halt.kind === 'watch' && halt.master) || 'The instruction';
      const verb = isBackwards ? 'is about to make' : 'made';
      return [`${actor} ${verb} ${describeAccess(halt.access)} at ${scene.places.annotate(halt.access.address)}`];
    }
    default:
      return [];
  }
}

/** After a wild jump, where it came from is the only clue. */
function wayHere({ core, places }: Scene): string[] {
  const jump = core.lastJumps?.()[0];
  if (!jump) return [];
  return [`The last jump went from ${places.describe(jump.from)} to ${places.describe(jump.to)}`];
}
