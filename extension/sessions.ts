/** Follows the debug sessions, and says when what the active one shows may have changed. */
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { BLACKFIN, IS_DEBUGGING } from './names';

const REFRESH_WHILE_RUNNING_MS = 250;
const MOTIONS = [
  'continue',
  'next',
  'stepIn',
  'stepOut',
  'stepBack',
  'reverseContinue',
  'restart',
  'blackfin/lastWrite',
];

export class Sessions {
  private readonly changes = new vscode.EventEmitter<void>();
  /** Fires at a stop, after a write, when the session or core in focus changes, and on and on while it runs. */
  readonly onDidChange = this.changes.event;
  /** By id, of those that have a program. */
  private readonly states = new Map<string, 'running' | 'stopped'>();
  private readonly subscriptions: vscode.Disposable[];
  private timer: NodeJS.Timeout | undefined;
  private isShown = false;

  constructor() {
    this.subscriptions = [
      this.changes,
      vscode.debug.registerDebugAdapterTrackerFactory(BLACKFIN, {
        createDebugAdapterTracker: ({ id }) => ({ onDidSendMessage: (message) => this.follow(id, message) }),
      }),
      vscode.debug.onDidTerminateDebugSession(({ id }) => this.enter(id, undefined)),
      vscode.debug.onDidChangeActiveDebugSession(() => this.announce()),
      vscode.debug.onDidChangeActiveStackItem(() => this.announce()),
    ];
  }

  get active(): vscode.DebugSession | undefined {
    const session = vscode.debug.activeDebugSession;
    return session && this.states.has(session.id) ? session : undefined;
  }

  get isRunning(): boolean {
    return this.states.get(this.active?.id ?? '') === 'running';
  }

  /** Asks the active session, about the core in focus. */
  async request<Body>(command: string, args: object = {}): Promise<Body> {
    const { active } = this;
    if (!active) throw new Error('No Blackfin program is being debugged');
    const focus = vscode.debug.activeStackItem;
    const threadId = focus?.session.id === active.id ? focus.threadId : undefined;
    return active.customRequest(command, { threadId, ...args });
  }

  dispose(): void {
    clearTimeout(this.timer);
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private follow(id: string, message: Partial<DebugProtocol.Event & DebugProtocol.Response>): void {
    const { event, command = '', success } = message;
    if (event === 'stopped') this.enter(id, 'stopped');
    else if (event === 'terminated') this.enter(id, undefined);
    else if (event === 'initialized' || event === 'continued') this.enter(id, 'running');
    else if (event === 'blackfin/changed') this.announce();
    else if (success && MOTIONS.includes(command)) {
      // Most steps end before the first refresh is due.
      this.states.set(id, 'running');
      this.refreshLater();
    }
  }

  private enter(id: string, state: 'running' | 'stopped' | undefined): void {
    if (state) this.states.set(id, state);
    else this.states.delete(id);
    this.announce();
  }

  private announce(): void {
    const isShown = this.active !== undefined && !this.active.configuration.noDebug;
    if (isShown !== this.isShown) void vscode.commands.executeCommand('setContext', IS_DEBUGGING, isShown);
    this.isShown = isShown;
    this.changes.fire();
    this.refreshLater();
  }

  private refreshLater(): void {
    clearTimeout(this.timer);
    if (this.isRunning) this.timer = setTimeout(() => this.announce(), REFRESH_WHILE_RUNNING_MS);
  }
}
