/** The text commands of GDB's `monitor` and of the debug console. */
import { InputError } from '../../parts/input-error';
import type { Session } from '../session';
import type { TargetCore } from '../target';
import { nodesToText } from '../views/node';
import type { Command } from './command';
import { CORE_COMMANDS } from './core';
import { EVENT_COMMANDS } from './events';
import { HISTORY_COMMANDS } from './history';
import { MACHINE_COMMANDS, MONITOR_COMMAND } from './machine';
import { PROFILE_COMMAND } from './profile';
import { UNIT_COMMANDS } from './unit';
import { VIEW_COMMANDS } from './views';
import { WORLD_COMMANDS } from './world';

export type { Command } from './command';

const helpFor = (commands: () => readonly Command[]): Command => ({
  name: 'help',
  usage: 'help',
  summary: 'This list',
  run: () => nodesToText(commands().map(({ usage, summary }) => ({ name: usage, value: summary }))),
});

function commandsWith(extra: readonly Command[]): readonly Command[] {
  const all: readonly Command[] = [
    helpFor(() => all),
    ...EVENT_COMMANDS,
    ...VIEW_COMMANDS,
    ...UNIT_COMMANDS,
    ...WORLD_COMMANDS,
    ...MACHINE_COMMANDS,
    ...HISTORY_COMMANDS,
    ...CORE_COMMANDS,
    PROFILE_COMMAND,
    ...extra,
  ];
  return all;
}

export const COMMANDS = commandsWith([MONITOR_COMMAND]);

/** Throws InputError. A front end that is itself a server gives its `own` commands in the place of `monitor`. */
export function runCommand(session: Session, line: string, core: TargetCore, own?: readonly Command[]): string {
  const [word] = line.trim().split(/\s/, 1);
  const text = line.trim().slice(word.length).trim();
  const command = (own ? commandsWith(own) : COMMANDS).find(({ name }) => name === (word.toLowerCase() || 'help'));
  if (!command) throw new InputError(`Unknown command "${word}"; "help" lists the commands`);
  const result = text === '' || command.usage !== command.name ? command.run({ session, core, text }) : undefined;
  if (result === undefined) throw new InputError(`Usage: ${command.usage}`);
  return result;
}
