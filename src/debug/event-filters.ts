/** The groups of exceptions and errors that a user can choose to stop at, before the program's handler runs. */
import type { CoreEvent } from '../core/halt';
import { Excause } from '../parts/causes';
import { hex } from '../parts/hex';

export interface EventFilter {
  readonly id: string;
  readonly label: string;
  readonly description: string;
  /** Whether a new session has it on. */
  readonly default: boolean;
  matches(event: CoreEvent, hasHandler: boolean): boolean;
}

function causes(id: string, label: string, description: string, ...codes: number[]): EventFilter {
  const matches = (event: CoreEvent): boolean => event.type === 'exception' && codes.includes(event.cause);
  return { id, label, description, default: false, matches };
}

export const EVENT_FILTERS: readonly EventFilter[] = [
  {
    id: 'unhandled',
    label: 'Exceptions with no handler',
    description: 'An exception, hardware error or NMI for which the program has set no vector',
    default: true,
    matches: (_, hasHandler) => !hasHandler,
  },
  causes(
    'misaligned',
    'Misaligned access',
    'Of data or of an instruction (EXCAUSE 0x24, 0x2A)',
    Excause.DataMisaligned,
    Excause.FetchMisaligned,
  ),
  causes(
    'illegal',
    'Illegal instruction',
    'An undefined instruction or an illegal bundle (EXCAUSE 0x21, 0x22)',
    Excause.Undefined,
    Excause.IllegalCombination,
  ),
  causes(
    'protection',
    'Protection violation',
    'A forbidden access or fetch, or a supervisor resource in user mode (EXCAUSE 0x23, 0x29, 0x2B, 0x2E)',
    Excause.DataProtection,
    Excause.FetchError,
    Excause.FetchProtection,
    Excause.SupervisorResource,
  ),
  causes(
    'cplb',
    'CPLB miss or multiple hit',
    'For data or for an instruction (EXCAUSE 0x26, 0x27, 0x2C, 0x2D)',
    Excause.DataCplbMiss,
    Excause.DataCplbMultiple,
    Excause.FetchCplbMiss,
    Excause.FetchCplbMultiple,
  ),
  causes('excpt', 'EXCPT instruction', 'EXCAUSE 0x00 to 0x0F', ...Array(16).keys()),
  causes(
    'debug',
    'Single step, trace and watchpoint exceptions',
    "The program's own use of the debug units (EXCAUSE 0x10, 0x11, 0x28)",
    Excause.SingleStep,
    Excause.TraceFull,
    Excause.Watchpoint,
  ),
  {
    id: 'hardware-error',
    label: 'Hardware error',
    description: 'Any HWERRCAUSE',
    default: false,
    matches: ({ type }) => type === 'hardware-error',
  },
  {
    id: 'nmi',
    label: 'NMI',
    description: 'Non-maskable interrupt',
    default: false,
    matches: ({ type }) => type === 'nmi',
  },
];

/** The id of the filter for one value of EXCAUSE. */
export const excauseFilter = (excause: number): string => hex(excause, 2);

export function filtersMatching(event: CoreEvent, hasHandler: boolean): string[] {
  const groups = EVENT_FILTERS.filter((filter) => filter.matches(event, hasHandler)).map(({ id }) => id);
  return event.type === 'exception' ? [...groups, excauseFilter(event.cause)] : groups;
}
