import { type Command, runCommand } from '../../debug/commands/commands';
import { InputError } from '../../parts/input-error';
import { textFromHex } from '../../rsp/hex';
import type { Client } from '../client';
import { Failure, type Handlers, OK } from './handler';

const exitCommand = (client: Client): Command => ({
  name: 'exit',
  usage: 'exit',
  summary: 'End the server',
  run: () => {
    client.farewell = 'exit';
    return 'The server has ended.';
  },
});

export const MONITOR_PACKETS: Handlers = {
  qRcmd: (client, text) => {
    const { session, console } = client;
    const line = textFromHex(text);
    const before = session.lastStop;
    try {
      console.warn(runCommand(session, line, client.core, [exitCommand(client)]));
      if (session.lastStop !== before) {
        console.warn('GDB still shows the old registers: type "maintenance flush register-cache".');
      }
      return OK;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      console.warn(error.message);
      return Failure.Refused;
    } finally {
      console.flush();
    }
  },
};
