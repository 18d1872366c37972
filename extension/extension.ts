/** The entry point. A feature is a function that registers itself and returns what there is to dispose of. */
import type * as vscode from 'vscode';
import { chipViews } from './features/chip-views';
import { cycles } from './features/cycles';
import { debugging } from './features/debugging';
import { detection } from './features/detection';
import { diagnostics } from './features/diagnostics';
import { examples } from './features/examples';
import { language } from './features/language';
import { lastWrite } from './features/last-write';
import { liveWatch } from './features/live-watch';
import { pins } from './features/pins';
import { rowCommands } from './features/row-commands';
import { uart } from './features/uart';
import { type Feature, Services } from './services';

const FEATURES: readonly Feature[] = [
  detection,
  diagnostics,
  language,
  debugging,
  chipViews,
  liveWatch,
  rowCommands,
  lastWrite,
  uart,
  pins,
  cycles,
  examples,
];

export function activate(context: vscode.ExtensionContext): void {
  const services = new Services(context);
  context.subscriptions.push(services, ...FEATURES.flatMap((feature) => feature(services)));
}
