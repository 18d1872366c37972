/** From the API's names for places to addresses, and from a stop record to the API's stop. */
import type { Session } from '../debug/session';
import type { Stop as StopRecord } from '../debug/stop';
import type { TargetCore } from '../debug/target';
import { InputError } from '../parts/input-error';
import type { Place, Stop } from './api';
import type { Harness } from './harness';

const FILE_AND_LINE = /^(.+):(\d+)$/;

/** Where a breakpoint on the place goes. */
export function addressesOf({ source }: Session, place: Place): number[] {
  if (typeof place === 'number') return [place >>> 0];
  const [, file, line] = FILE_AND_LINE.exec(place) ?? [];
  const addresses = file
    ? source.breakpointsAtLine(file, Number(line))?.addresses
    : source.breakpointsAtFunction(place);
  if (!addresses?.length)
    throw new InputError(`The program has no ${file ? 'code at' : 'function or label named'} ${place}`);
  return addresses;
}

export function dataAddressOf({ source }: Session, core: TargetCore, at: number | string): number {
  if (typeof at === 'number') return at >>> 0;
  const address = source.evaluate(at, core, { readOnly: true }).memoryAddress;
  if (address === undefined) throw new InputError(`${at} is not in memory`);
  return address;
}

export function publicStop(harness: Harness, record: StopRecord, cycles: number): Stop {
  const { session } = harness;
  const { core, pc, event, access, status } = record;
  const { lines, symbols } = session.source;
  const { file, line } = lines.at(pc) ?? {};
  return {
    // No other reason can end a wait.
    reason: record.reason === 'pause' ? 'output' : (record.reason as Stop['reason']),
    core,
    pc,
    file,
    line,
    symbol: session.source.functionAt(pc)?.name ?? symbols.at(pc)?.symbol.name,
    excause: event?.type === 'exception' ? event.cause : undefined,
    address: access?.address ?? event?.fetchAddress,
    status,
    cycles,
    explanation: [record.explanation, ...harness.stackOf(record)].join('\n'),
    isAt(place) {
      const [, path, number] = FILE_AND_LINE.exec(`${place}`) ?? [];
      if (path && line === Number(number) && lines.filesMatching(path).includes(file ?? '')) return true;
      return addressesOf(session, place).includes(pc) || symbols.named(`${place}`)?.address === pc;
    },
  };
}
