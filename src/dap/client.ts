/** The editor at the other end: what it can do, how it counts lines, and the events that it is sent. */
import type { DebugProtocol } from '@vscode/debugprotocol';

export type Category = 'console' | 'important' | 'stdout' | 'stderr';

/** A program that prints byte by byte would otherwise cost an event for each. */
const GATHER_MS = 20;

export class Client {
  features: Partial<DebugProtocol.InitializeRequestArguments> = {};
  /** Whether it has yet to read much of what it was sent. */
  isBehind = (): boolean => false;
  private gathered: { category: Category; output: string } | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly transmit: (event: string, body?: object) => void) {}

  send(event: string, body?: object): void {
    this.flush();
    this.transmit(event, body);
  }

  print(category: Category, output: string): void {
    if (output === '') return;
    if (this.gathered?.category !== category) this.flush();
    this.gathered = { category, output: (this.gathered?.output ?? '') + output };
    this.timer ??= setTimeout(() => this.flush(), GATHER_MS);
  }

  /** A line from the debugger itself. */
  tell(text: string): void {
    this.print('console', `${text}\n`);
  }

  flush(): void {
    const { gathered } = this;
    clearTimeout(this.timer);
    this.gathered = this.timer = undefined;
    if (gathered) this.transmit('output', gathered);
  }

  /** Returns the function that ends it. */
  startProgress(progressId: string, title: string, cancellable: boolean): () => void {
    if (!this.features.supportsProgressReporting) return () => {};
    this.send('progressStart', { progressId, title, cancellable });
    return () => this.send('progressEnd', { progressId });
  }

  toClientLine(line: number): number {
    return this.features.linesStartAt1 === false ? line - 1 : line;
  }

  fromClientLine(line: number): number {
    return this.features.linesStartAt1 === false ? line + 1 : line;
  }

  toClientColumn(column: number): number {
    return this.features.columnsStartAt1 === false ? column - 1 : column;
  }

  fromClientColumn(column: number): number {
    return this.features.columnsStartAt1 === false ? column + 1 : column;
  }
}
