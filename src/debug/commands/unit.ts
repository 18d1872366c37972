/** The watchpoint unit's ranges and counts, which GDB has no packet for. */
import { InputError } from '../../parts/input-error';
import type { Breakpoint, Trigger } from '../breakpoints/breakpoint';
import type { Session } from '../session';
import { type Command, parseInteger } from './command';

/** Ends the label of each breakpoint that was set here. The others belong to the front end. */
const MARK = ' (by command)';
const FORM = /^(\S+?)(?:\s*\.\.\s*(\S+))?(\s+outside)?(?:\s+count\s+(\S+))?$/i;
const ARGUMENTS = 'PLACE[..LAST] [outside] [count N]';

interface Place {
  readonly address: number;
  /** Of a symbol that is named with no offset; else 0. */
  readonly size: number;
}

function parsePlace(session: Session, text: string): Place {
  if (/^\d/.test(text)) return { address: parseInteger(text), size: 0 };
  const [, name = text, offset] = /^(.+)\+(.+)$/.exec(text) ?? [];
  const symbol = session.image?.symbols.named(name);
  if (!symbol) throw new InputError(`No symbol is named "${name}"${session.image ? '' : ': no program was given'}`);
  return offset === undefined ? symbol : { address: symbol.address + parseInteger(offset), size: 0 };
}

type MakeTrigger = (first: number, last: number, inverted: boolean, isRange: boolean) => Trigger;

const breakpointCommand = (name: string, summary: string, makeTrigger: MakeTrigger): Command => ({
  name,
  usage: `${name} ${ARGUMENTS}`,
  summary,
  run({ session, text }) {
    const match = FORM.exec(text);
    if (!match) return undefined;
    const [, firstText, lastText, outside, countText] = match;
    const { address, size } = parsePlace(session, firstText);
    const last = lastText ? parsePlace(session, lastText).address : address + Math.max(size, 1) - 1;
    const count = countText === undefined ? 1 : parseInteger(countText);
    if (count === 0) throw new InputError('A count starts at 1');
    const breakpoint = session.breakpoints.add({
      trigger: makeTrigger(address, last, Boolean(outside), Boolean(lastText || outside)),
      label: `${outside ? 'outside ' : ''}${firstText}${lastText ? `..${lastText}` : ''}${MARK}`,
      ...(count > 1 && { hitCondition: { test: 'every', count } }),
    });
    return `#${breakpoint.id}: ${breakpoint.placement}`;
  },
});

const codeTrigger: MakeTrigger = (first, last, inverted, isRange) =>
  isRange ? { kind: 'code-range', first, last, inverted } : { kind: 'code', addresses: [first] };

const dataTrigger =
  (read: boolean, write: boolean): MakeTrigger =>
  (address, last, inverted) => ({ kind: 'data', address, length: last - address + 1, read, write, inverted });

const isByCommand = ({ label }: Breakpoint): boolean => label.endsWith(MARK);

export const UNIT_COMMANDS: readonly Command[] = [
  breakpointCommand('hbreak', 'Stop at an instruction, or in or outside a range; at every Nth match', codeTrigger),
  breakpointCommand('watch', 'The same for writes', dataTrigger(false, true)),
  breakpointCommand('rwatch', 'The same for reads', dataTrigger(true, false)),
  breakpointCommand('awatch', 'The same for reads and writes', dataTrigger(true, true)),
  {
    name: 'delete',
    usage: 'delete NUMBER|all',
    summary: 'Remove what these four commands set',
    run({ session: { breakpoints }, text }) {
      if (text === '') return undefined;
      const id = text.toLowerCase() === 'all' ? undefined : parseInteger(text.replace(/^#/, ''));
      const chosen = breakpoints.all.filter((one) => isByCommand(one) && (id === undefined || one.id === id));
      if (id !== undefined && chosen.length === 0)
        throw new InputError(`No command has set #${id}; "units" lists them`);
      for (const breakpoint of chosen) breakpoints.remove(breakpoint);
      return `Deleted ${chosen.map((one) => `#${one.id}`).join(', ') || 'nothing'}`;
    },
  },
];
