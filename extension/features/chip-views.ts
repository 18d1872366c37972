/** One tree for each of the adapter's views. The manifest lists them, so the emulator is not loaded here. */
import * as vscode from 'vscode';
import { CHIP_VIEW_PREFIX } from '../names';
import type { Feature } from '../services';
import { type Look, RowTree } from '../views/row-tree';
import { chipViewSource } from '../views/sources';

const LOOKS: Readonly<Record<string, Look>> = { registers: { marksChanges: true, opened: 3 } };

const trees: Feature = ({ context, sessions }) =>
  Object.values<{ id: string }[]>(context.extension.packageJSON.contributes.views)
    .flat()
    .filter(({ id }) => id.startsWith(CHIP_VIEW_PREFIX))
    .map(({ id }) => {
      const name = id.slice(CHIP_VIEW_PREFIX.length);
      return new RowTree(id, chipViewSource(sessions, name), sessions, LOOKS[name]);
    });

const INTRODUCED = 'registersIntroduced.v1';

/** VS Code starts an extension's views closed in its own side bars. This opens Registers once; then it is the user's. */
const introduction: Feature = ({ context: { workspaceState }, sessions }) => [
  sessions.onDidChange(() => {
    if (
      workspaceState.get(INTRODUCED) ||
      !sessions.active ||
      !(vscode.debug.activeStackItem instanceof vscode.DebugStackFrame)
    )
      return;
    void workspaceState.update(INTRODUCED, true);
    void vscode.commands.executeCommand(`${CHIP_VIEW_PREFIX}registers.focus`, { preserveFocus: true });
  }),
];

export const chipViews: Feature = (services) => [...trees(services), ...introduction(services)];
