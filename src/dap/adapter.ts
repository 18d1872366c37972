/** The debug adapter: takes requests in turn, and answers each exactly once. */
import type { Writable } from 'node:stream';
import { DebugSession, Event, Response } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { InputError } from '../parts/input-error';
import { Client } from './client';
import type { Handlers } from './request';
import { BREAKPOINT_REQUESTS } from './requests/breakpoints';
import { DATA_BREAKPOINT_REQUESTS } from './requests/data-breakpoints';
import { EVALUATE_REQUESTS } from './requests/evaluate';
import { LIFECYCLE_REQUESTS } from './requests/lifecycle';
import { MEMORY_REQUESTS } from './requests/memory';
import { REVERSE_REQUESTS } from './requests/reverse';
import { RUN_REQUESTS } from './requests/run';
import { STACK_REQUESTS } from './requests/stack';
import { VARIABLE_REQUESTS } from './requests/variables';
import { VIEW_REQUESTS } from './requests/views';
import { UART_REQUESTS } from './uart-terminal';
import { describeError, Workbench } from './workbench';

const HANDLERS: Handlers = {
  ...LIFECYCLE_REQUESTS,
  ...BREAKPOINT_REQUESTS,
  ...DATA_BREAKPOINT_REQUESTS,
  ...RUN_REQUESTS,
  ...REVERSE_REQUESTS,
  ...STACK_REQUESTS,
  ...VARIABLE_REQUESTS,
  ...EVALUATE_REQUESTS,
  ...MEMORY_REQUESTS,
  ...VIEW_REQUESTS,
  ...UART_REQUESTS,
};

/** The client shows the failure of these by itself, or in place. Of the others it must be told to. */
const ANNOUNCED_FAILURES: readonly string[] = ['launch', 'attach', 'restart', 'stepOut', 'goto'];
const ErrorId = { BadInput: 1, Internal: 2 } as const;

export class Adapter extends DebugSession {
  private readonly client = new Client((event, body) => this.sendEvent(new Event(event, body)));
  private readonly bench = new Workbench(this.client, () => this.emit('ended'));
  private waiting: DebugProtocol.Request[] = [];
  private isServing = false;

  constructor() {
    super();
    // The library would end the session at a message that is not JSON, and reports a broken stream the same way.
    this.removeAllListeners('error').on('error', ({ body }: DebugProtocol.Event) => {
      if (/^(in|out)Stream/.test(body)) this.shutdown();
      else this.refuse({ seq: 0, type: 'request', command: '' }, new InputError('The message is not a JSON object'));
    });
  }

  override start(requests: NodeJS.ReadableStream, replies: Writable): void {
    this.client.isBehind = () => replies.writableNeedDrain;
    super.start(requests, replies);
  }

  /** Emits `ended`; it is for the owner of the process to exit. */
  override shutdown(): void {
    this.bench.end();
  }

  override dispose(): void {
    this.shutdown();
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    if (request.command === 'cancel') {
      const cancelled = this.waiting.filter(({ seq }) => seq === request.arguments?.requestId);
      this.waiting = this.waiting.filter((other) => !cancelled.includes(other));
      for (const each of cancelled) this.refuse(each, new InputError('cancelled'));
    }
    this.waiting.push(request);
    // Requests that came in one read are all queued first, so that a cancellation among them can take effect.
    if (!this.isServing) queueMicrotask(() => this.serveWaiting());
    this.isServing = true;
  }

  private async serveWaiting(): Promise<void> {
    for (let request = this.waiting.shift(); request; request = this.waiting.shift()) {
      try {
        if (!Object.hasOwn(HANDLERS, request.command)) throw new InputError(`Unknown request '${request.command}'`);
        const body = await HANDLERS[request.command](this.bench, request.arguments);
        this.client.flush();
        this.sendResponse(Object.assign(new Response(request), { body }));
      } catch (error) {
        this.refuse(request, error);
      }
      this.bench.followUp();
    }
    this.isServing = false;
  }

  private refuse(request: DebugProtocol.Request, error: unknown): void {
    const message = describeError(error);
    const id = error instanceof InputError ? ErrorId.BadInput : ErrorId.Internal;
    // The text goes in as a variable, because braces in a format have a meaning.
    const details = {
      id,
      format: '{_text}',
      variables: { _text: message },
      showUser: ANNOUNCED_FAILURES.includes(request.command),
    };
    this.client.flush();
    this.sendResponse(Object.assign(new Response(request, message), { body: { error: details } }));
  }
}
