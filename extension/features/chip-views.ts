/** One tree for each of the adapter's views. The manifest lists them, so the emulator is not loaded here. */
import { CHIP_VIEW_PREFIX } from '../names';
import type { Feature } from '../services';
import { type Look, RowTree } from '../views/row-tree';
import { chipViewSource } from '../views/sources';

const LOOKS: Readonly<Record<string, Look>> = { registers: { marksChanges: true, opened: 3 } };

export const chipViews: Feature = ({ context, sessions }) =>
  Object.values<{ id: string }[]>(context.extension.packageJSON.contributes.views)
    .flat()
    .filter(({ id }) => id.startsWith(CHIP_VIEW_PREFIX))
    .map(({ id }) => {
      const name = id.slice(CHIP_VIEW_PREFIX.length);
      return new RowTree(id, chipViewSource(sessions, name), sessions, LOOKS[name]);
    });
