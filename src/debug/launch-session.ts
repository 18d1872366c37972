/** The two ways to begin a session. Both throw InputError. */
import { findPart } from '../parts/catalog';
import { EmulatorTarget } from './emulator-target';
import { type Host, launch, readProgram } from './launch';
import type { LaunchOptions } from './options';
import type { AttachOptions } from './remote-target';
import { Session } from './session';

export async function launchSession(options: LaunchOptions, host: Host): Promise<Session> {
  const { machine, image } = await launch(options, host);
  return new Session(new EmulatorTarget(machine, options.maxCycles), image, options.breakpoints);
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
