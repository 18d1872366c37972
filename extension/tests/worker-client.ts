/** Has a job done in a process of its own, which can be ended whatever the program does. */
import { fork } from 'node:child_process';
import type { Job, Report } from './jobs';

export interface Message {
  readonly report?: Report;
  readonly failure?: string;
}

/** Resolves also when it is aborted. */
export function performApart(
  script: string,
  job: Job,
  onReport: (report: Report) => void,
  signal: AbortSignal,
): Promise<void> {
  return new Promise((resolve, reject) => {
    // The editor's own flags may hold a debugging port.
    const child = fork(script, { execArgv: [], stdio: 'ignore', signal });
    const fail = (cause: string): void => (signal.aborted ? resolve() : reject(new Error(cause)));
    child.on('error', ({ message }) => fail(message));
    child.on('close', (status, killer) => fail(`The test runner ended early, with ${killer ?? `status ${status}`}`));
    child.on('message', ({ report, failure }: Message) => {
      if (signal.aborted) return;
      if (report) return onReport(report);
      if (failure === undefined) resolve();
      else fail(failure);
      child.kill();
    });
    child.send(job);
  });
}
