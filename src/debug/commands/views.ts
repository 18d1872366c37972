import { InputError } from '../../parts/input-error';
import { bufferNodes } from '../views/buffers';
import { comparatorNodes } from '../views/comparators';
import { eventNodes } from '../views/events';
import { loopNodes } from '../views/loops';
import { mmrGroups, mmrNodes, registerNode } from '../views/mmrs';
import { nodesToText, type ViewNode, type ViewNodes } from '../views/node';
import { traceNodes } from '../views/trace';
import { type Command, type Invocation, parseInteger } from './command';

const viewCommand = (name: string, summary: string, nodes: ViewNodes): Command => ({
  name,
  usage: name,
  summary,
  run: ({ session, core }) => nodesToText(nodes(session, core)),
});

const isNamed =
  (text: string) =>
  ({ name }: { name: string }): boolean =>
    name.toUpperCase() === text.toUpperCase();

/** A register, a field of one, or else a unit. */
function findMmr({ session, core }: Invocation, path: string): ViewNode {
  const [name, ...fields] = path.split('.');
  const register = mmrGroups(session)
    .flatMap(({ registers }) => registers)
    .find(isNamed(name));
  const first = register ? registerNode(session, core, register) : mmrNodes(session, core).find(isNamed(name));
  const node = fields.reduce((parent, field) => parent?.children?.().find(isNamed(field)), first);
  if (!node) throw new InputError(`No unit, MMR or field is named "${path}"; "mmr" lists the units`);
  return node;
}

function mmr(invocation: Invocation): string | undefined {
  const { session, text } = invocation;
  if (text === '')
    return nodesToText(mmrGroups(session).map(({ name, description }) => ({ name, value: description })));
  const [path, value, ...extra] = text.split('=').map((part) => part.trim());
  if (extra.length > 0) return undefined;
  if (value !== undefined) {
    const node = findMmr(invocation, path);
    if (!node.set) throw new InputError(`${node.name} cannot be written`);
    node.set(parseInteger(value));
  }
  return nodesToText([findMmr(invocation, path)], 1);
}

export const VIEW_COMMANDS: readonly Command[] = [
  viewCommand('units', 'The comparators of the watchpoint unit, and what holds each', comparatorNodes),
  viewCommand('trace', 'The last jumps, newest first', traceNodes),
  viewCommand('loops', 'The hardware loops', loopNodes),
  viewCommand('buffers', 'The circular buffers', bufferNodes),
  viewCommand('events', 'What is masked, latched and in service', eventNodes),
  {
    name: 'mmr',
    usage: 'mmr [UNIT|REGISTER[.FIELD] [= VALUE]]',
    summary: 'Decode or write memory-mapped registers; alone, list the units',
    run: mmr,
  },
];
