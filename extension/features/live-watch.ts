/** Expressions whose values refresh while the program runs. */
import * as vscode from 'vscode';
import { Command, LIVE_WATCH_VIEW } from '../names';
import type { Feature } from '../services';
import { type Element, RowTree } from '../views/row-tree';
import { liveWatchSource } from '../views/sources';

const STORED = 'liveWatch.v1';

export const liveWatch: Feature = ({ context: { workspaceState }, sessions }) => {
  const expressions = (): string[] => workspaceState.get(STORED, []);
  const tree = new RowTree(LIVE_WATCH_VIEW, liveWatchSource(sessions, expressions), sessions);
  const store = async (all: readonly string[]): Promise<void> => {
    await workspaceState.update(STORED, [...new Set(all)]);
    tree.refresh();
  };
  const add = async (expression = ''): Promise<void> => {
    if (!expression.trim()) return;
    await store([...expressions(), expression.trim()]);
    await vscode.commands.executeCommand(`${LIVE_WATCH_VIEW}.focus`);
  };
  const prompt = 'An expression to watch while the program runs';
  const placeHolder = 'A global, a register, an MMR or its field, W[address]';
  return [
    tree,
    vscode.commands.registerCommand(Command.AddLiveWatch, async () =>
      add(await vscode.window.showInputBox({ prompt, placeHolder })),
    ),
    vscode.commands.registerCommand(Command.WatchRow, (element?: Element) => add(element?.row.expression)),
    vscode.commands.registerCommand(Command.RemoveLiveWatch, (element?: Element) => {
      if (element) tree.forget(element.path);
      return store(expressions().filter((expression) => expression !== element?.path[0]));
    }),
  ];
};
