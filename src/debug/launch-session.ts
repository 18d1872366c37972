/** The two ways to begin a session. Both throw InputError. */
import { findPart } from '../parts/catalog';
import { EmulatorTarget } from './emulator-target';
import { type Host, launch, readProgram } from './launch';
import type { LaunchOptions } from './options';
import type { AttachOptions } from './remote-target';
import { Session } from './session';

const DEFAULT_HISTORY_MB = 128;

export async function launchSession(options: LaunchOptions, host: Host): Promise<Session> {
  const { machine, image, analysis } = await launch(options, host);
  const historyBytes = (options.history ?? DEFAULT_HISTORY_MB) * 2 ** 20;
  const session = new Session(
    new EmulatorTarget(machine, options.maxCycles, historyBytes, analysis),
    image,
    options.breakpoints,
  );
  session.folder = options.cwd ?? session.folder;
  if (options.test !== undefined) {
    const { findAssertions, plantAssertions } = await import('./tests/assertions');
    plantAssertions(session, findAssertions(session.source), {
      failed: (_, message) => session.emit('notice', message),
    });
  }
  return session;
}

/** The program gives only symbols and lines: it is not loaded. */
export async function attachSession(
  address: Pick<AttachOptions, 'host' | 'port'>,
  options: LaunchOptions,
  host: Host,
): Promise<Session> {
  const image = await readProgram(options, host);
  const { connectTarget } = await import('./remote-target');
  const model = options.model ?? (image?.model && findPart(image.model)?.name);
  const target = connectTarget({ ...address, model }, (bytes) => host.output('stdout', bytes));
  return new Session(target, image, options.breakpoints);
}
