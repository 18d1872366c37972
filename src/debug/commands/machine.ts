import { InputError } from '../../parts/input-error';
import { RemoteTarget } from '../remote-target';
import type { Command } from './command';

export const MACHINE_COMMANDS: readonly Command[] = [
  {
    name: 'cycles',
    usage: 'cycles',
    summary: 'The cycles since reset, and the CYCLES register',
    run({ session, core }) {
      const low = BigInt(core.readRegister('CYCLES'));
      const register = `CYCLES = ${(BigInt(core.readRegister('CYCLES2')) << 32n) | low}`;
      const clock = session.target.clock?.();
      return clock === undefined ? register : `${clock} cycles since reset; ${register}`;
    },
  },
  {
    name: 'reset',
    usage: 'reset',
    summary: 'Put the chip and the program back as they were at launch',
    run: ({ session }) => `Reset. ${session.reset().explanation}`,
  },
];

export const MONITOR_COMMAND: Command = {
  name: 'monitor',
  usage: 'monitor COMMAND',
  summary: "Run one of the remote server's own commands",
  run({ session: { target }, text }) {
    if (!(target instanceof RemoteTarget)) throw new InputError('No remote server is attached: type the command alone');
    return text === '' ? undefined : target.monitor(text);
  },
};
