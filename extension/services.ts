/** What the features share. */
import type * as vscode from 'vscode';
import { WorkerClient } from './language/worker-client';
import { Bundle } from './names';
import { Sessions } from './sessions';

export type Feature = (services: Services) => vscode.Disposable[];

export class Services {
  readonly sessions = new Sessions();
  readonly language: WorkerClient;

  constructor(readonly context: vscode.ExtensionContext) {
    this.language = new WorkerClient(context.asAbsolutePath(Bundle.Language));
  }

  dispose(): void {
    this.sessions.dispose();
    this.language.dispose();
  }
}
