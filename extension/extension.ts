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
import { plots } from './plots/plots';
import { profile } from './profile/profile';
import { type Feature, Services } from './services';
import { tests } from './tests/tests';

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
  plots,
  profile,
  tests,
];

export function activate(context: vscode.ExtensionContext): void {
  const services = new Services(context);
  context.subscriptions.push(services, ...FEATURES.flatMap((feature) => feature(services)));
}
