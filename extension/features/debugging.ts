/** Starting a session: F5 with no launch.json, the editor's run buttons, and values under the pointer. */
import { basename, dirname, resolve } from 'node:path';
import * as vscode from 'vscode';
import { isAssemblySource } from '../../src/debug/assembler-options';
import { rangeOf } from '../documents';
import { expressionAt } from '../language/text';
import { BLACKFIN, Command } from '../names';
import type { Feature } from '../services';

const activeFile = (): vscode.Uri | undefined => vscode.window.activeTextEditor?.document.uri;

function configurationFor(file: vscode.Uri | undefined): vscode.DebugConfiguration | undefined {
  if (file?.scheme !== 'file' || !isAssemblySource(file.fsPath)) {
    void vscode.window.showErrorMessage(
      'Open an assembly source that is saved as .s or .asm, or name a program in launch.json.',
    );
    return undefined;
  }
  const program = file.fsPath;
  return { type: BLACKFIN, request: 'launch', name: basename(program), program, stopOnEntry: true };
}

const configurations: vscode.DebugConfigurationProvider = {
  resolveDebugConfiguration(_folder, given) {
    if (given.request) return given;
    const made = configurationFor(activeFile());
    return made && { ...given, ...made };
  },

  resolveDebugConfigurationWithSubstitutedVariables(folder, given) {
    const { cwd = '.' } = given;
    const base = folder?.uri.fsPath ?? (typeof given.program === 'string' ? dirname(given.program) : undefined);
    return { ...given, cwd: base && typeof cwd === 'string' ? resolve(base, cwd) : cwd };
  },
};

const values: vscode.EvaluatableExpressionProvider = {
  provideEvaluatableExpression(document, { line, character }) {
    const found = expressionAt(document.lineAt(line).text, character + 1);
    return found && new vscode.EvaluatableExpression(rangeOf({ ...found, line: line + 1 }), found.expression);
  },
};

const starter =
  (noDebug: boolean) =>
  async (file = activeFile()) => {
    const configuration = configurationFor(file);
    if (!file || !configuration) return;
    await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(file), configuration, { noDebug });
  };

export const debugging: Feature = () => [
  vscode.debug.registerDebugConfigurationProvider(BLACKFIN, configurations),
  vscode.languages.registerEvaluatableExpressionProvider(BLACKFIN, values),
  vscode.commands.registerCommand(Command.DebugFile, starter(false)),
  vscode.commands.registerCommand(Command.RunFile, starter(true)),
];
