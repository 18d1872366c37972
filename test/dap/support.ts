import { spawn } from 'node:child_process';
import { PassThrough } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { afterAll, expect, onTestFinished } from 'vitest';
import { Adapter } from '../../src/dap/adapter';
import { fixture, lineOf } from '../debug/session-support';
import { mismatchesIn } from './protocol-types';

export const SOURCE = fixture('shapes.c');
export const PROGRAM = fixture('shapes.elf');
export const THREAD = { threadId: 1 };

const everyMessage = [];
afterAll(() => expect(mismatchesIn(everyMessage)).toEqual([]));

/** What a person at an editor does and sees. */
export class User extends DebugClient {
  /** Every message from the adapter, in order. */
  readonly messages = [];
  private readonly taken = new Set();

  constructor() {
    super(process.execPath, '', 'blackfin');
    // The library's five seconds for an event are too few on a busy machine.
    this.defaultTimeout = 120_000;
  }

  /** An adapter in this process, at the other end of two streams. */
  static connected() {
    const [requests, replies] = [new PassThrough(), new PassThrough()];
    const adapter = new Adapter();
    adapter.start(requests, replies);
    onTestFinished(() => adapter.shutdown());
    return new User().over(replies, requests);
  }

  /** The adapter of a built command, in a process of its own. */
  static started(cli: string) {
    const child = spawn(process.execPath, [cli, 'dap']);
    onTestFinished(() => void child.kill());
    return new User().over(child.stdout, child.stdin);
  }

  over(replies, requests) {
    this.connect(replies, requests);
    return this;
  }

  dispatch(text: string) {
    this.messages.push(JSON.parse(text));
    everyMessage.push(JSON.parse(text));
    super.dispatch(text);
    this.emit('message');
  }

  async ask(command: string, args?) {
    const { body } = await this.send(command, args);
    // Streams within one process never yield to the event loop, which runs the program.
    await setImmediate();
    return body;
  }

  /** The oldest event of that name that has not been taken yet. */
  async event(name: string) {
    for (;;) {
      const found = this.messages.find((message) => message.event === name && !this.taken.has(message));
      if (found) return this.taken.add(found) && found.body;
      await new Promise((resolve) => this.once('message', resolve));
    }
  }

  printed(category: string) {
    const outputs = this.messages.filter(({ event, body }) => event === 'output' && body.category === category);
    return outputs.map(({ body }) => body.output).join('');
  }

  async load(attributes = {}, features = {}, request = 'launch') {
    this.capabilities = await this.ask('initialize', { adapterID: 'blackfin', pathFormat: 'path', ...features });
    await this.ask(request, { program: PROGRAM, ...attributes });
    await this.event('initialized');
    return this;
  }

  /** Each breakpoint's `line` may be a comment of shapes.c. */
  async breakAt(...breakpoints) {
    const asked = breakpoints.map((each) => (typeof each === 'object' ? each : { line: each }));
    const numbered = asked.map((each) => ({
      ...each,
      line: typeof each.line === 'string' ? lineOf(each.line) : each.line,
    }));
    return (await this.ask('setBreakpoints', { source: { path: SOURCE }, breakpoints: numbered })).breakpoints;
  }

  /** Sends a request that lets the program go, and waits for its stop. */
  async until(command: string, args = {}) {
    await this.ask(command, { ...THREAD, ...args });
    return this.event('stopped');
  }

  async exitCodeAfter(command: string) {
    await this.ask(command, THREAD);
    return (await this.event('exited')).exitCode;
  }

  async stack(args = {}) {
    return (await this.ask('stackTrace', { ...THREAD, ...args })).stackFrames;
  }

  async top() {
    return (await this.stack({ levels: 1 }))[0];
  }

  async evaluate(expression: string, args = {}) {
    return this.ask('evaluate', { expression, context: 'watch', frameId: (await this.top()).id, ...args });
  }

  async value(expression: string, args = {}) {
    return (await this.evaluate(expression, args)).result;
  }

  async type(expression: string) {
    return (await this.ask('evaluate', { expression, context: 'repl' })).result;
  }

  /** Opens a scope and then the named rows below it. Returns the last, with its children by name. */
  async open(path: string[], depth = 0) {
    let rows = (await this.ask('scopes', { frameId: (await this.stack())[depth].id })).scopes;
    let variablesReference = 0;
    for (const name of path) {
      ({ variablesReference } = rows.find((row) => row.name === name));
      rows = (await this.ask('variables', { variablesReference })).variables;
    }
    return { variablesReference, rows, values: Object.fromEntries(rows.map(({ name, value }) => [name, value])) };
  }
}

export const launched = (attributes = {}, features = {}) => User.connected().load(attributes, features);

/** shapes.c, stopped at the line with a comment, with no breakpoint left. */
export async function stoppedAt(comment: string, attributes = {}, features = {}) {
  const user = await launched(attributes, features);
  await user.breakAt(comment);
  await user.until('configurationDone');
  await user.breakAt();
  return user;
}

/** shapes.c, running in its endless loop. */
export async function spinning(features = {}) {
  const user = await stoppedAt('main: return', {}, features);
  await user.type('spin = 1');
  const { targets } = await user.ask('gotoTargets', { source: { path: SOURCE }, line: lineOf('main: spin') });
  await user.until('goto', { targetId: targets[0].id });
  await user.ask('continue', THREAD);
  return user;
}
