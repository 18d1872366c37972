import type { Board } from '../../chip/board';
import type { PinState } from '../../chip/peripherals/flags';
import { InputError } from '../../parts/input-error';
import { EmulatorTarget } from '../emulator-target';
import type { Session } from '../session';
import type { ViewNode, ViewNodes } from './node';

/** Undefined for a remote target, whose pins are out of reach. */
export const boardOf = ({ target }: Session): Board | undefined =>
  target instanceof EmulatorTarget ? target.machine.board : undefined;

function pinNode(board: Board, { name, output, level }: PinState): ViewNode {
  if (output) return { name, value: level ? '● 1, output' : '○ 0, output', description: 'The chip drives it' };
  const waiting = board.system.inputs.levelToCome(name) ?? level;
  return {
    name,
    value: waiting === level ? `${level}, input` : `${waiting} from the next cycle, input`,
    description: 'Set it to 0 or 1, as a button would',
    set(value) {
      if (value !== 0 && value !== 1) throw new InputError('A pin is 0 or 1');
      board.send({ kind: 'pin', name, level: value });
    },
  };
}

/** The flags and timer pins: outputs as LEDs, inputs as buttons. */
export const pinNodes: ViewNodes = (session) => {
  const board = boardOf(session);
  return board ? board.system.pinStates().map((pin) => pinNode(board, pin)) : [];
};
