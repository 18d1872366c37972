/** What is recorded, and snapshot files. */
import { resolve } from 'node:path';
import { InputError } from '../../parts/input-error';
import { EmulatorTarget } from '../emulator-target';
import { recorderOf } from '../history/reverser';
import { loadSnapshot, saveSnapshot } from '../history/snapshot-file';
import type { Command } from './command';

const megabytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(1).replace(/\.0$/, '');

export const HISTORY_COMMANDS: readonly Command[] = [
  {
    name: 'history',
    usage: 'history',
    summary: 'How far back the program can go, and the memory that this takes',
    run({ session }) {
      const recorder = recorderOf(session.target);
      const { start, frontier, machine, usage, budget } = recorder;
      const cycle = (position: number): number => Math.floor(position / machine.cores.length);
      const where = machine.position < frontier ? `at cycle ${machine.clock}` : 'at its end';
      return [
        `The history covers cycles ${cycle(start)} to ${cycle(frontier)}, and the program is ${where}`,
        `Snapshots: ${usage.checkpoints}, in ${megabytes(usage.bytes)} MB of ${megabytes(budget)} MB`,
      ].join('\n');
    },
  },
  {
    name: 'snapshot',
    usage: 'snapshot save|load FILE',
    summary: 'Write the whole machine to a file, or replace it with one',
    run({ session, text }) {
      const [, action, name] = /^(save|load)\s+(.+)$/i.exec(text) ?? [];
      if (name === undefined) return undefined;
      const { target, image } = session;
      if (!(target instanceof EmulatorTarget)) throw new InputError('A remote target has no snapshots');
      if (session.running) throw new InputError('The program is running: pause it first');
      const path = resolve(session.folder, name.replace(/^"(.+)"$/, '$1'));
      if (action.toLowerCase() === 'save') {
        saveSnapshot(path, target.machine, image);
        return `Saved cycle ${target.clock()} to ${path}`;
      }
      loadSnapshot(path, target.machine, image);
      session.startOver();
      return `Loaded cycle ${target.clock()}, at ${session.places.describe(session.lastStop.pc)}`;
    },
  },
];
