/** The UART on a terminal, which opens when the program first writes to it. */
import * as vscode from 'vscode';
import { BLACKFIN, Command } from '../names';
import type { Feature } from '../services';

/** A program that floods the UART must not fill the memory while its terminal opens. */
const MOST_EARLY_CHARACTERS = 1 << 20;

const usesTerminal = ({ request, uart = 'stdio' }: vscode.DebugConfiguration): boolean =>
  request === 'launch' && String(uart).toLowerCase() === 'stdio';

class UartPty implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  readonly onDidWrite = this.written.event;
  readonly terminal = vscode.window.createTerminal({
    name: 'UART',
    pty: this,
    iconPath: new vscode.ThemeIcon('plug'),
    isTransient: true,
  });
  /** What came before the terminal was ready. */
  private early: string | undefined = '';

  /** `session` is undefined once it has ended. */
  constructor(
    public session: vscode.DebugSession | undefined,
    readonly close: () => void,
  ) {}

  open(): void {
    this.written.fire(this.early ?? '');
    this.early = undefined;
  }

  write(text: string): void {
    // Firmware often ends a line with a bare line feed.
    const lines = text.replaceAll('\n', '\r\n');
    if (this.early === undefined) this.written.fire(lines);
    else this.early = (this.early + lines).slice(-MOST_EARLY_CHARACTERS);
  }

  handleInput(text: string): void {
    // The Backspace key sends DEL, which serial consoles seldom know.
    this.session
      ?.customRequest('blackfin/uartInput', { text: text.replaceAll('\x7f', '\b') })
      .then(undefined, () => {});
  }
}

export const uart: Feature = ({ sessions }) => {
  const ptys = new Set<UartPty>();
  /** Sessions whose terminal the user has closed. It comes back only when asked for. */
  const dismissed = new WeakSet<vscode.DebugSession>();
  const ptyOf = (session?: vscode.DebugSession): UartPty | undefined =>
    [...ptys].find((pty) => pty.session === session);

  /** The terminal of an earlier run serves again. */
  const openFor = (session: vscode.DebugSession): UartPty => {
    const used = ptyOf(undefined);
    used?.write('\x1b[0m\n');
    const pty: UartPty =
      used ?? new UartPty(session, () => ptys.delete(pty) && pty.session && dismissed.add(pty.session));
    pty.session = session;
    ptys.add(pty);
    pty.terminal.show(true);
    return pty;
  };

  return [
    vscode.debug.registerDebugConfigurationProvider(BLACKFIN, {
      resolveDebugConfigurationWithSubstitutedVariables: (_folder, given) => ({
        ...given,
        __uartTerminal: usesTerminal(given),
      }),
    }),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (event !== 'blackfin/uart') return;
      (ptyOf(session) ?? (dismissed.has(session) ? undefined : openFor(session)))?.write(body.text);
    }),
    vscode.debug.onDidTerminateDebugSession((session) => {
      const pty = ptyOf(session);
      if (pty) pty.session = undefined;
    }),
    vscode.commands.registerCommand(Command.ShowUart, () => {
      const { active } = sessions;
      if (active && usesTerminal(active.configuration)) (ptyOf(active) ?? openFor(active)).terminal.show();
      else void vscode.window.showErrorMessage('The UART is on a terminal only in a launch whose "uart" is stdio.');
    }),
  ];
};
