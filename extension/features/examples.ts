/** Gives the user a copy of the examples to play with. */
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { Command } from '../names';
import type { Feature } from '../services';

export const examples: Feature = ({ context }) => [
  vscode.commands.registerCommand(Command.OpenExamples, async () => {
    const title = 'Where to make the folder blackfin-examples';
    const [parent] =
      (await vscode.window.showOpenDialog({ title, canSelectFiles: false, canSelectFolders: true })) ?? [];
    if (!parent) return;
    const folder = join(parent.fsPath, 'blackfin-examples');
    // What the user has changed in an earlier copy stays.
    await cp(context.asAbsolutePath('examples'), folder, { recursive: true, force: false });
    const forceNewWindow = vscode.workspace.workspaceFolders !== undefined;
    await vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(folder), { forceNewWindow });
  }),
];
