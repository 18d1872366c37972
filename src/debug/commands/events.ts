import { EVENTS, EXCAUSE_NAMES, HWERRCAUSE_NAMES, Level, SEQSTAT_FIELDS } from '../../parts/causes';
import { hex } from '../../parts/hex';
import { InputError } from '../../parts/input-error';
import { type Field, fieldOf } from '../../parts/register';
import { EVENT_FILTERS, excauseFilter } from '../event-filters';
import type { Session } from '../session';
import { nodesToText } from '../views/node';
import { type Command, parseInteger } from './command';

function parseFilter(text: string): string {
  if (!/^\d/.test(text)) {
    const filter = EVENT_FILTERS.find(({ id }) => id === text.toLowerCase());
    if (!filter) throw new InputError(`No group of events is named "${text}"; "catch" lists them`);
    return filter.id;
  }
  const cause = parseInteger(text);
  if (!(cause in EXCAUSE_NAMES)) throw new InputError(`No exception has EXCAUSE ${hex(cause, 2)}`);
  return excauseFilter(cause);
}

function listFilters({ eventFilters }: Session): string {
  const causes = Object.entries(EXCAUSE_NAMES).map(([cause, label]) => ({ id: excauseFilter(Number(cause)), label }));
  const filters = [...EVENT_FILTERS, ...causes.filter(({ id }) => eventFilters.has(id))];
  return nodesToText(
    filters.map(({ id, label }) => ({ name: id, value: `${eventFilters.has(id) ? 'on ' : 'off'}  ${label}` })),
  );
}

function parseLevel(text: string): number {
  const named = EVENTS.findIndex(({ name }) => name === text.toUpperCase());
  const level = /^\d/.test(text) ? parseInteger(text) : named;
  if (level === Level.Nmi || (level >= Level.HardwareError && level < EVENTS.length)) return level;
  throw new InputError(`"${text}" cannot be raised: give NMI, IVHW, IVTMR, IVG7 to IVG15, or its level`);
}

export const EVENT_COMMANDS: readonly Command[] = [
  {
    name: 'cause',
    usage: 'cause',
    summary: 'Explain the last stop, and decode SEQSTAT',
    run({ session: { lastStop }, core }) {
      const seqstat = core.readRegister('SEQSTAT');
      const decode = (name: string, field: Field, names: Readonly<Record<number, string>>): string => {
        const cause = fieldOf(seqstat, field);
        return `${name} ${hex(cause, 2)}${cause !== 0 && cause in names ? ` (${names[cause]})` : ''}`;
      };
      const causes = [
        decode('EXCAUSE', SEQSTAT_FIELDS.EXCAUSE, EXCAUSE_NAMES),
        decode('HWERRCAUSE', SEQSTAT_FIELDS.HWERRCAUSE, HWERRCAUSE_NAMES),
      ];
      const hasCause = fieldOf(seqstat, SEQSTAT_FIELDS.EXCAUSE) + fieldOf(seqstat, SEQSTAT_FIELDS.HWERRCAUSE) > 0;
      const level = core.eventLevel;
      return [
        lastStop.explanation,
        `SEQSTAT = ${hex(seqstat)}: ${causes.join(', ')}${hasCause && !lastStop.event ? ', from an earlier event' : ''}`,
        level === undefined ? 'User mode' : `Supervisor mode, serving ${EVENTS[level].name}`,
      ].join('\n');
    },
  },
  {
    name: 'catch',
    usage: 'catch [GROUP|EXCAUSE [on|off]]',
    summary: "Stop at exceptions before the program's handler runs; alone, list the groups",
    run({ session, text }) {
      if (!session.target.stopAtEvents) throw new InputError('The remote server decides which exceptions stop');
      if (text === '') return listFilters(session);
      const [, name, state = 'on'] = /^(\S+)(?:\s+(on|off))?$/i.exec(text) ?? [];
      if (name === undefined) return undefined;
      const id = parseFilter(name);
      if (state.toLowerCase() === 'on') session.eventFilters.set(id, undefined);
      else session.eventFilters.delete(id);
      return `${id}: ${state.toLowerCase()}`;
    },
  },
  {
    name: 'raise',
    usage: 'raise LEVEL',
    summary: 'Latch an interrupt, such as IVG9 or NMI',
    run({ core, text }) {
      if (text === '') return undefined;
      const level = parseLevel(text);
      if (!core.raise) throw new InputError('An interrupt cannot be raised on a remote target');
      core.raise(level);
      return `${EVENTS[level].name} is latched`;
    },
  },
];
