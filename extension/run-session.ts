/** Runs a debug session to its end. */
import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import type { Launch } from './launches';

/** False if it did not start; the editor has then said why. Cancelling stops it. */
export async function runSession(launch: Launch, noDebug: boolean, token: vscode.CancellationToken): Promise<boolean> {
  const mark = randomUUID();
  const isOurs = ({ configuration }: vscode.DebugSession): boolean => configuration.__run === mark;
  const subscriptions: vscode.Disposable[] = [];
  let session: vscode.DebugSession | undefined;
  const stopIfCancelled = (): unknown =>
    session && token.isCancellationRequested && vscode.debug.stopDebugging(session);
  const ended = new Promise<void>((resolve) => {
    subscriptions.push(
      token.onCancellationRequested(stopIfCancelled),
      vscode.debug.onDidTerminateDebugSession((each) => isOurs(each) && resolve()),
      vscode.debug.onDidStartDebugSession((each) => {
        if (isOurs(each)) session = each;
        stopIfCancelled();
      }),
    );
  });
  try {
    const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(launch.cwd));
    // The console is where a failed assertion or a fault is explained.
    const configuration = { internalConsoleOptions: 'openOnSessionStart', ...launch, __run: mark };
    const hasStarted = await vscode.debug.startDebugging(folder, configuration, { noDebug });
    if (hasStarted) await ended;
    return hasStarted;
  } finally {
    vscode.Disposable.from(...subscriptions).dispose();
  }
}
