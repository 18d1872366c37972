import { parseAction } from '../../chip/world/script';
import { InputError } from '../../parts/input-error';
import { nodesToText } from '../views/node';
import { boardOf, pinNodes } from '../views/pins';
import type { Command, Invocation } from './command';

function send({ session }: Invocation, action: string): string {
  const board = boardOf(session);
  if (!board) throw new InputError('The pins of a remote target are out of reach');
  board.send(parseAction(action, board.system.part));
  return 'It takes effect when the program goes on';
}

export const WORLD_COMMANDS: readonly Command[] = [
  {
    name: 'pins',
    usage: 'pins [PIN = 0|1]',
    summary: 'The flags and timer pins, or drive one',
    run(invocation) {
      const { session, core, text } = invocation;
      if (text === '' && boardOf(session)) return nodesToText(pinNodes(session, core));
      return text === '' || /^\w+\s*=/.test(text) ? send(invocation, text) : undefined;
    },
  },
  {
    name: 'uart',
    usage: 'uart "TEXT"',
    summary: 'Send characters to the UART; \\r is Enter',
    run: (invocation) => (/^".*"$/.test(invocation.text) ? send(invocation, `uart ${invocation.text}`) : undefined),
  },
];
