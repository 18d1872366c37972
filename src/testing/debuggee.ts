import type { Machine, MachineSnapshot } from '../chip/machine';
import type { Core } from '../core/core';
import { REGISTER_NAMES } from '../core/registers';
import type { BreakpointRequest } from '../debug/breakpoints/breakpoint';
import { compileOptions } from '../debug/breakpoints/source-options';
import { EVENT_FILTERS } from '../debug/event-filters';
import { OPTIONS, optionsFromAttributes } from '../debug/options';
import type { Session } from '../debug/session';
import type { Variable } from '../debug/source/api';
import type { Motion, Stop as StopRecord } from '../debug/stop';
import { argumentOf, beginCall } from '../debug/tests/call';
import { Level } from '../parts/causes';
import { hex } from '../parts/hex';
import { InputError } from '../parts/input-error';
import type { ArrayType, CallResult, Debuggee, NumberArray, Options, Place, Snapshot, Stop, Wait } from './api';
import { DEFAULT_BUDGET, Harness } from './harness';
import { addressesOf, dataAddressOf, publicStop } from './places';

const OWN_OPTIONS = ['program', 'source', 'args', 'cwd', 'budget'];
const CONTINUE: Motion = { kind: 'continue' };
/** A pipelined loop reads past the end of its array, and the stack may end where memory does. */
const READ_AHEAD_BYTES = 32;
const KEPT_BY_A_CALL = REGISTER_NAMES.filter((name) => !name.startsWith('CYCLES') && name !== 'SYSCFG');

const bytesOf = ({ buffer, byteOffset, byteLength }: NumberArray): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** How the program ended, and where that left the core. */
interface Exit {
  readonly record: StopRecord;
  readonly pc: number;
}

interface Saved {
  readonly exit: Exit | undefined;
  readonly machine: MachineSnapshot;
  readonly console: { readonly text: string; readonly dropped: number };
  readonly matchedTo: number;
}

class EmulatedDebuggee implements Debuggee {
  private readonly session: Session;
  private readonly machine: Machine;
  private readonly snapshots = new WeakMap<Snapshot, Saved>();
  /** Where in the output the last match ended. */
  private matchedTo = 0;
  private exit: Exit | undefined;

  constructor(
    private readonly harness: Harness,
    private readonly budget: number,
  ) {
    this.session = harness.session;
    this.machine = harness.target.machine;
  }

  get cycles(): number {
    return this.machine.clock;
  }
  get output(): string {
    return this.harness.console.text;
  }
  get warnings(): readonly string[] {
    return this.harness.console.warnings;
  }

  continue(wait?: Wait): Promise<Stop> {
    return this.await('a stop', CONTINUE, wait, ({ reason }) => reason !== 'pause');
  }

  step(wait?: Wait): Promise<Stop> {
    return this.await(
      'a step',
      { kind: 'instruction', core: this.core.index },
      wait,
      ({ reason }) => reason !== 'pause',
    );
  }

  async runTo(place: Place, wait?: Wait): Promise<Stop> {
    const trigger = { kind: 'code', addresses: addressesOf(this.session, place), software: true } as const;
    return this.awaitBreakpoint(typeof place === 'number' ? hex(place) : place, { trigger }, wait);
  }

  async waitForAccess(
    what: string | { address: number; length: number },
    access = 'write',
    wait?: Wait,
  ): Promise<Stop> {
    const { address, length } = typeof what === 'string' ? this.extentOf(what) : what;
    const label = typeof what === 'string' ? what : hex(address);
    const trigger = { kind: 'data', address, length, read: access !== 'write', write: access !== 'read' } as const;
    return this.awaitBreakpoint(
      `${access === 'any' ? 'an access' : `a ${access}`} of ${label}`,
      { trigger, label },
      wait,
    );
  }

  async waitForException(wait?: Wait): Promise<Stop> {
    const { eventFilters } = this.session;
    const added = EVENT_FILTERS.filter(({ id }) => !eventFilters.has(id));
    for (const { id } of added) eventFilters.set(id, undefined);
    return this.await('an exception', CONTINUE, wait, ({ reason }) => reason === 'exception').finally(() => {
      for (const { id } of added) eventFilters.delete(id);
    });
  }

  async waitForOutput(text: string | RegExp, wait?: Wait): Promise<Stop> {
    const { console } = this.harness;
    const pattern =
      typeof text === 'string'
        ? new RegExp(text.replace(/\W/g, '\\$&'))
        : new RegExp(text, text.flags.replace(/[gy]/g, ''));
    const from = (): number => Math.max(this.matchedTo - console.dropped, 0);
    let seen: { text?: string; match?: RegExpExecArray | null } = {};
    const isDone = (): boolean => {
      if (seen.text !== console.text) seen = { text: console.text, match: pattern.exec(console.text.slice(from())) };
      return Boolean(seen.match);
    };
    const stop = await this.await(
      `the output ${typeof text === 'string' ? JSON.stringify(text) : text}`,
      CONTINUE,
      wait,
      isDone,
      isDone,
    );
    this.matchedTo = console.dropped + from() + (seen.match ? seen.match.index + seen.match[0].length : 0);
    return stop;
  }

  breakAt(place: Place, condition?: string): () => void {
    const { breakpoints, source } = this.session;
    const trigger = { kind: 'code', addresses: addressesOf(this.session, place) } as const;
    const breakpoint = breakpoints.add({ trigger, ...compileOptions({ condition }, trigger, source) });
    return () => breakpoints.remove(breakpoint);
  }

  register(name: string): number {
    return this.core.readRegister(name);
  }
  setRegister(name: string, value: number): void {
    this.core.writeRegister(name, value);
  }
  read(expression: string): number {
    return Number(this.variable(expression).number());
  }
  write(expression: string, value: number): void {
    this.variable(expression).set(`${value}`);
  }

  addressOf(place: Place): number {
    return (
      (typeof place === 'string' ? this.session.source.symbols.named(place)?.address : undefined) ??
      addressesOf(this.session, place)[0]
    );
  }

  readArray<T extends NumberArray>(at: number | string, type: ArrayType<T>, length: number): T {
    const [address, size] = [dataAddressOf(this.session, this.core, at), length * type.BYTES_PER_ELEMENT];
    const bytes = this.core.peek(address, size);
    if (bytes.length < size) throw new InputError(`There is no memory at ${hex(address + bytes.length)}`);
    return new type(new Uint8Array(bytes).buffer);
  }

  writeArray(at: number | string, values: NumberArray): void {
    const address = dataAddressOf(this.session, this.core, at);
    const written = this.core.poke(address, bytesOf(values));
    if (written < values.byteLength) throw new InputError(`There is no memory at ${hex(address + written)}`);
  }

  async call(place: Place, args: readonly (number | NumberArray)[] = [], wait?: Wait): Promise<CallResult> {
    const { core } = this;
    const address = this.addressOf(place);
    const kept = KEPT_BY_A_CALL.map((name) => core.readRegister(name));
    let stack = core.readRegister('SP');
    const words = args.map((argument) => {
      if (typeof argument === 'number' && Number.isInteger(argument)) return argument;
      if (typeof argument === 'number')
        throw new InputError(`An argument is a 32-bit word or an array, and ${argument} is neither`);
      stack = ((stack - READ_AHEAD_BYTES - argument.byteLength) & ~7) >>> 0;
      this.writeArray(stack, argument);
      return stack;
    });
    const { returnAddress, hasReturned } = beginCall(core, address, words, stack);
    const trigger = { kind: 'code', addresses: [returnAddress], software: true } as const;
    const { cycles } = await this.awaitBreakpoint(`the return of ${place}`, { trigger, condition: hasReturned }, wait);
    const result = core.readRegister('R0') | 0;
    args.forEach((argument, index) => {
      if (typeof argument !== 'number') bytesOf(argument).set(core.peek(words[index], argument.byteLength));
    });
    for (const [index, name] of KEPT_BY_A_CALL.entries()) core.writeRegister(name, kept[index]);
    return { result, cycles };
  }

  replace(place: Place, standIn: (...args: number[]) => unknown): () => void {
    const address = this.addressOf(place);
    for (const core of this.machine.cores) {
      core.pod.setHook(address, () => {
        const result = standIn(...Array.from({ length: standIn.length }, (_, index) => argumentOf(core, index)));
        if (typeof result === 'number') core.writeRegister('R0', result);
        core.jump(address, core.readRegister('RETS'));
        core.engine.spend(core.model.jumpCycles);
        return false;
      });
    }
    return () => {
      for (const { pod } of this.machine.cores) pod.setHook(address, undefined);
    };
  }

  raise(level: number): void {
    if (!Number.isInteger(level) || (level !== Level.Nmi && (level < Level.HardwareError || level > 15))) {
      throw new InputError(`The events that can be raised are 2 and 5 to 15, not ${level}`);
    }
    this.core.raise(level);
  }

  type(text: string): void {
    this.machine.board.send({ kind: 'uart', bytes: [...Buffer.from(text)] });
  }

  snapshot(): Snapshot {
    const snapshot = { cycles: this.cycles };
    const { text, dropped } = this.harness.console;
    this.snapshots.set(snapshot, {
      machine: this.machine.save(),
      console: { text, dropped },
      matchedTo: this.matchedTo,
      exit: this.exit,
    });
    return snapshot;
  }

  restore(snapshot: Snapshot): void {
    const saved = this.snapshots.get(snapshot);
    if (!saved) throw new InputError('The snapshot is of another debuggee');
    this.machine.restore(saved.machine);
    this.machine.board.forgetFuture();
    Object.assign(this.harness.console, saved.console);
    this.matchedTo = saved.matchedTo;
    this.exit = saved.exit;
    this.session.startOver();
    this.session.showStop('step');
  }

  close(): void {
    this.session.close();
  }

  /** The one that stopped last. */
  private get core(): Core {
    return this.machine.cores[this.session.lastStop.core];
  }

  private variable(expression: string): Variable {
    return this.session.source.evaluate(expression, this.core);
  }

  private extentOf(expression: string): { address: number; length: number } {
    const { address, size } = this.variable(expression);
    if (address === undefined) throw new InputError(`${expression} is not in memory, so it cannot be watched`);
    return { address, length: size };
  }

  private async awaitBreakpoint(wanted: string, request: BreakpointRequest, wait: Wait | undefined): Promise<Stop> {
    const { breakpoints } = this.session;
    const breakpoint = breakpoints.add(request);
    return this.await(wanted, CONTINUE, wait, (stop) => stop.breakpoints.includes(breakpoint)).finally(() =>
      breakpoints.remove(breakpoint),
    );
  }

  private async await(
    wanted: string,
    motion: Motion,
    wait: Wait | undefined,
    isWanted: (stop: StopRecord) => boolean,
    isDone?: () => boolean,
  ): Promise<Stop> {
    const start = this.cycles;
    // Nothing follows an exit, but a call can still be made from there.
    const record =
      this.exit?.pc === this.core.pc
        ? this.exit.record
        : await this.harness.resume(motion, wait?.budget ?? this.budget, isDone);
    if (record.reason === 'exit') this.exit = { record, pc: this.core.pc };
    const stop = publicStop(this.harness, record, this.cycles - start);
    if (isWanted(record)) return stop;
    const output = isDone ? `\nThe output ends with ${JSON.stringify(this.output.slice(-200))}` : '';
    throw new Error(`While waiting for ${wanted}: ${stop.explanation}${output}`);
  }
}

export async function startDebuggee(options: Options): Promise<Debuggee> {
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(OPTIONS, name) && !OWN_OPTIONS.includes(name));
  if (unknown) throw new InputError(`There is no option "${unknown}"`);
  const { source, program = source === undefined ? undefined : 'source.s' } = options;
  if (program === undefined) throw new InputError('launch needs "program" or "source"');
  const harness = await Harness.start(optionsFromAttributes({ ...options, program }), source);
  return new EmulatedDebuggee(harness, options.budget ?? DEFAULT_BUDGET);
}
