import { isDeepStrictEqual } from 'node:util';
import type { Session } from '../debug/session';
import type { Motion, Stop } from '../debug/stop';

/** Where the program's output and the session's notices go. */
export interface Console {
  output(stream: 'stdout' | 'stderr' | 'uart', bytes: Uint8Array): void;
  /** A line from the debugger. */
  warn(message: string): void;
}

/** What `run` in GDB asks for. What it leaves out is as on the command line. */
export interface RunRequest {
  readonly program?: string;
  readonly args?: readonly string[];
}

export type Launcher = (request: RunRequest, console: Console) => Promise<Session>;

/** The program being debugged. It outlives the clients, which take turns at it. */
export class Debuggee {
  session!: Session;
  /** The client's console while there is a client. */
  console: Console;
  private request: RunRequest = {};
  private freeRun: Promise<void> | undefined;

  private constructor(
    private readonly launcher: Launcher,
    readonly serverConsole: Console,
  ) {
    this.console = serverConsole;
  }

  static async launch(launcher: Launcher, serverConsole: Console): Promise<Debuggee> {
    const debuggee = new Debuggee(launcher, serverConsole);
    debuggee.session = await debuggee.open({});
    return debuggee;
  }

  get exited(): boolean {
    return this.session.lastStop.reason === 'exit';
  }

  /** Reads the program anew. If that fails, the one before it starts over. */
  async relaunch(request: RunRequest): Promise<void> {
    // The new machine needs the UART's port and the output files.
    this.session.close();
    try {
      this.succeed(await this.open(request));
    } catch (error) {
      await this.open(this.request).then(
        (session) => this.succeed(session),
        () => this.serverConsole.warn('The earlier program cannot be read again either, so it has no files or ports'),
      );
      throw error;
    }
  }

  /** Lets the program run on its own, until it stops by itself or is seized. */
  runFree(): void {
    const motion: Motion = { kind: 'continue' };
    this.console = this.serverConsole;
    if (this.exited || this.session.running) return;
    const report = ({ reason, halt, explanation }: Stop): void => {
      if (reason !== 'pause' || halt) this.serverConsole.warn(explanation);
    };
    this.freeRun = this.session.resume(motion).then(report, (error: Error) => this.serverConsole.warn(error.message));
  }

  /** Stops a free run. A program that has ended starts over, so that a client always finds one. */
  async seize(): Promise<void> {
    if (this.session.running) this.session.pause();
    await this.freeRun;
    if (this.exited) this.session.reset();
  }

  private async open(request: RunRequest): Promise<Session> {
    const warn = (message: string): void => this.console.warn(message);
    const session = await this.launcher(request, { output: (...chunk) => this.console.output(...chunk), warn });
    this.request = request;
    return session.on('notice', warn).on('log', warn);
  }

  /** What monitor commands have set carries over. */
  private succeed(session: Session): void {
    const previous = this.session;
    this.session = session;
    session.eventFilters.clear();
    for (const [id, condition] of previous.eventFilters) session.eventFilters.set(id, condition);
    const isSame = isDeepStrictEqual(session.image?.segments, previous.image?.segments);
    for (const { trigger, label, hitCondition } of previous.breakpoints.all) {
      if (isSame) session.breakpoints.add({ trigger, label, hitCondition });
      else this.console.warn(`The program has changed, so the breakpoint at ${label} is deleted`);
    }
  }
}
