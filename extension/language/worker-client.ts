/** Calls the language service in its thread, one question at a time, so that stale ones can be dropped. */
import { Worker } from 'node:worker_threads';
import type { LanguageService } from './service';

type Method = keyof LanguageService;

export interface Call {
  readonly method: Method;
  readonly args: readonly unknown[];
}

export interface Reply {
  readonly answer?: unknown;
  readonly failure?: string;
}

export class WorkerClient {
  private worker: Worker | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly script: string) {}

  /** `prepare` runs when the question's turn has come. It gives the arguments, or undefined to withdraw. */
  ask<M extends Method>(
    method: M,
    prepare: () => Parameters<LanguageService[M]> | undefined,
  ): Promise<ReturnType<LanguageService[M]> | undefined> {
    const turn = this.lastTurn.then(() => {
      const args = prepare();
      return args && this.call({ method, args });
    });
    this.lastTurn = turn.catch(() => {});
    return turn as Promise<ReturnType<LanguageService[M]> | undefined>;
  }

  dispose(): void {
    void this.worker?.terminate();
  }

  private call(call: Call): Promise<unknown> {
    const worker = this.worker ?? this.start();
    return new Promise((resolve, reject) => {
      const settle = ({ answer, failure }: Reply): void => {
        worker.off('message', settle).off('exit', onExit);
        if (failure === undefined) resolve(answer);
        else reject(new Error(failure));
      };
      const onExit = (): void => settle({ failure: 'The Blackfin language service has stopped' });
      worker.on('message', settle).on('exit', onExit).postMessage(call);
    });
  }

  /** One that has died, as by running out of memory, is replaced at the next question. */
  private start(): Worker {
    this.worker = new Worker(this.script).on('error', console.error).on('exit', () => {
      this.worker = undefined;
    });
    return this.worker;
  }
}
