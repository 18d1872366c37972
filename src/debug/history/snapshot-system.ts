/** The peripherals in a snapshot file. Alarms and request lines, which a machine only numbers, go with their owners. */
import { alarmName } from '../../chip/peripherals/clocks';
import type { System, SystemState } from '../../chip/peripherals/system';
import { fromJson, toJson } from './plain-data';
import type { PeripheralText, SnapshotText } from './snapshot-schema';

type Alarms = Readonly<Record<string, number>>;
type SystemText = Pick<SnapshotText, 'alarms' | 'clocks' | 'interrupts' | 'pins' | 'peripherals' | 'scriptLinesDone'>;

/** Inputs that were sent and have not yet arrived are not saved. */
const isCoreAlarm = ([name]: [string, number]): boolean => name.startsWith('core ');

export function describeSystem({ owners }: System, state: SystemState, alarms: Alarms): SystemText {
  const { due, inSeconds, ...clocks } = state.clocks;
  const peripherals = owners.map((owner, index): [string, PeripheralText] => [
    owner.name,
    {
      registers: state.peripherals[index]?.registers ?? {},
      state: toJson(state.peripherals[index]?.hidden),
      alarms: owner.alarms.map((each) =>
        due[each] === Infinity ? null : { cycle: alarms[alarmName(each)], due: due[each], inSeconds: inSeconds[each] },
      ),
      requests: owner.lines.map((each) => state.interrupts.lines[each]),
    },
  ]);
  return {
    alarms: Object.fromEntries(Object.entries(alarms).filter(isCoreAlarm)),
    clocks,
    interrupts: state.interrupts.asserted,
    pins: state.pins,
    peripherals: Object.fromEntries(peripherals),
    scriptLinesDone: state.inputs.scripted,
  };
}

export function systemStateFrom(
  text: SystemText,
  { owners }: System,
  atReset: SystemState,
): { system: SystemState; alarms: Alarms } {
  const alarms = Object.fromEntries(Object.entries(text.alarms).filter(isCoreAlarm));
  const { due, inSeconds } = structuredClone(atReset.clocks);
  const lines = [...atReset.interrupts.lines];
  const saved = owners.map(({ name }): PeripheralText | undefined => text.peripherals[name]);
  for (const [index, owner] of owners.entries()) {
    for (const [ordinal, each] of owner.lines.entries()) lines[each] = saved[index]?.requests[ordinal] ?? lines[each];
    for (const [ordinal, each] of owner.alarms.entries()) {
      const alarm = saved[index]?.alarms[ordinal];
      due[each] = alarm?.due ?? Infinity;
      inSeconds[each] = alarm?.inSeconds ?? false;
      if (alarm?.cycle !== undefined) alarms[alarmName(each)] = alarm.cycle;
    }
  }
  const system: SystemState = {
    clocks: { ...atReset.clocks, ...text.clocks, due, inSeconds },
    interrupts: {
      lines,
      asserted: atReset.interrupts.asserted.map((words, core) =>
        words.map((word, bank) => text.interrupts[core]?.[bank] ?? word),
      ),
    },
    pins: { ...atReset.pins, ...text.pins },
    inputs: { scripted: text.scriptLinesDone, sent: 0 },
    peripherals: atReset.peripherals.map(({ registers, hidden }, index) => ({
      registers: { ...registers, ...saved[index]?.registers },
      hidden: fromJson(saved[index]?.state, hidden, owners[index].name),
    })),
  };
  return { system, alarms };
}
