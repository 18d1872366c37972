/** A target behind a GDB remote server. */
import type { CoreEvent, Watch } from '../core/halt';
import { DEFAULT_MODEL, findPart, partNamed } from '../parts/catalog';
import { EXCAUSE_NAMES, HWERRCAUSE_NAMES, SEQSTAT_FIELDS } from '../parts/causes';
import { InputError } from '../parts/input-error';
import { fieldOf } from '../parts/register';
import { BREAKPOINT_OPCODE, type Insertion, Insertions } from '../remote/insertions';
import type { ServerAddress } from '../remote/link';
import { RemoteMemory } from '../remote/memory';
import { RemoteRegisters } from '../remote/registers';
import { RemoteServer } from '../remote/server';
import type { StopPacket } from '../remote/stop-packet';
import { isHexBytes, textFromHex } from '../rsp/hex';
import { Signal, signalOfExcause } from '../rsp/signals';
import { ZType } from '../rsp/z-packets';
import { RemoteCore } from './remote-core';
import type { Target, TargetHalt, Traps } from './target';

export interface AttachOptions extends ServerAddress {
  /** Default: what the server calls its first thread, if that names a part. */
  readonly model?: string;
}

type Output = (bytes: Uint8Array) => void;

const POLL_MS = 1;
/** A step that takes longer is waiting for an interrupt, and the user must be able to pause it. */
const STEP_MS = 500;
/** Servers differ in how they report a halt that was asked for. */
const INTERRUPT_SIGNALS: readonly number[] = [Signal.NONE, Signal.SIGINT, Signal.SIGTRAP, Signal.SIGSTOP];

/** `output` gets what the server prints. Throws InputError. */
export function connectTarget(options: AttachOptions, output: Output): RemoteTarget {
  const model = options.model && partNamed(options.model).name;
  const server = new RemoteServer(options, output);
  return new RemoteTarget(server, model || modelOf(server), output);
}

function modelOf(server: RemoteServer): string {
  const info = server.threads[0] === undefined ? '' : server.request(`qThreadExtraInfo,${server.threads[0]}`);
  const named = isHexBytes(info) ? findPart(textFromHex(info).split(' ')[0]) : undefined;
  return named?.name ?? DEFAULT_MODEL;
}

export class RemoteTarget implements Target {
  readonly cores: readonly RemoteCore[];
  readonly insertions: Insertions;
  private watches: readonly Watch[] = [];
  private running = false;
  /** A stop that came while the target was being halted for a look. */
  private kept: TargetHalt | undefined;
  /** How the program or the connection ended. */
  private end: TargetHalt | undefined;
  /** An interrupt crossed a real stop, so the server may still act on it. */
  private interruptOwed = false;
  private readonly passing = new Set<number>();

  constructor(
    private readonly server: RemoteServer,
    readonly model: string,
    private readonly output: Output,
  ) {
    const registers = server.threads.map((_, index) => new RemoteRegisters(server, index));
    const memories = server.threads.map((_, index) => new RemoteMemory(server, index, partNamed(model)));
    this.cores = memories.map((memory, index) => new RemoteCore(index, this, registers[index], memory));
    this.insertions = new Insertions(server, memories);
    // Another processor's layout is refused now, rather than at the first look.
    for (const each of registers) each.read('PC');
  }

  /** Halts the program for a look, if it runs. False if there is nothing left to look at. */
  hold(): boolean {
    if (this.running) this.kept = this.guarded(() => this.interrupt());
    return this.end === undefined && this.server.link.open;
  }

  plant({ breakpoints, comparators, watches }: Traps): void {
    const code = (type: number, address: number): Insertion => ({ type, address, length: BREAKPOINT_OPCODE.length });
    if (!this.hold()) return;
    this.watches = watches;
    this.insertions.replace([
      ...breakpoints.map((address) => code(ZType.Software, address)),
      ...comparators.map(({ address }) => code(ZType.Hardware, address)),
      ...watches
        .filter(({ dmaOnly }) => !dmaOnly)
        .map(({ address, length, read, write }) => ({
          type: read ? (write ? ZType.Access : ZType.Read) : ZType.Write,
          address,
          length,
        })),
    ]);
  }

  passBreakpoint(core: number): void {
    this.passing.add(core);
  }

  run(): TargetHalt | undefined {
    return this.guarded(() => {
      const early = this.running ? undefined : this.start();
      if (early) return early;
      const stop = this.server.awaitStop(performance.now() + POLL_MS);
      const halt = stop && this.stopped(stop);
      return this.isOwedInterrupt(halt) ? undefined : halt;
    });
  }

  halt(): TargetHalt | undefined {
    this.hold();
    return this.takeKept();
  }

  step(core: number): TargetHalt | undefined {
    return this.guarded(() => this.halt() ?? this.stepOver(core));
  }

  /** One of the server's own commands. */
  monitor(command: string): string {
    this.hold();
    this.forget();
    return this.server.monitor(command);
  }

  withoutBreakpoints<T>(address: number, length: number, action: () => T): T {
    const before = this.insertions.all;
    this.insertions.lift(address, length);
    const result = action();
    this.forget();
    if (this.hold()) this.insertions.replace(before);
    return result;
  }

  /** Detaches, which lets the program run on. */
  close(): void {
    try {
      if (!this.hold()) return;
      this.insertions.replace([]);
      this.server.request('D');
    } catch (error) {
      // Some servers hang up in place of an answer.
      if (!(error instanceof InputError)) throw error;
    } finally {
      this.server.link.fail('is no longer attached');
    }
  }

  /** A connection that fails while the program moves is a stop. */
  private guarded(action: () => TargetHalt | undefined): TargetHalt | undefined {
    try {
      return this.end ?? action();
    } catch (error) {
      if (!(error instanceof InputError) || this.server.link.open) throw error;
      this.running = false;
      this.output(Buffer.from(`${error.message}\n`));
      this.end = { kind: 'disconnected', core: 0, pc: this.cores[0].pc };
      return this.end;
    }
  }

  private takeKept(): TargetHalt | undefined {
    const { kept } = this;
    this.kept = undefined;
    return kept;
  }

  /** Servers differ in what a resume at a breakpoint does, so none is asked to. */
  private start(): TargetHalt | undefined {
    if (this.kept) return this.takeKept();
    for (const core of this.cores) {
      const isAtBreakpoint = (): boolean => this.insertions.breakpointsAt(core.pc).length > 0;
      const halt = this.passing.delete(core.index) && isAtBreakpoint() ? this.stepOver(core.index) : undefined;
      if (halt) return halt;
      if (isAtBreakpoint()) return { kind: 'breakpoint', core: core.index, pc: core.pc };
    }
    this.resume();
    return undefined;
  }

  private stepOver(core: number): TargetHalt | undefined {
    const { pc } = this.cores[core];
    this.passing.delete(core);
    const halt = this.withoutBreakpoints(pc, 1, (): TargetHalt | undefined => {
      this.resume(core);
      const stop = this.server.awaitStop(performance.now() + STEP_MS);
      if (stop) return this.stopped(stop, core);
      return this.interrupt(core) ?? (this.cores[core].pc === pc ? { kind: 'asleep', core, pc } : undefined);
    });
    if (!this.isOwedInterrupt(halt)) return halt;
    return this.cores[core].pc === pc ? this.stepOver(core) : undefined;
  }

  private resume(steppedCore?: number): void {
    this.forget();
    this.server.resume(steppedCore);
    this.running = true;
  }

  private interrupt(steppedCore?: number): TargetHalt | undefined {
    const halt = this.stopped(this.server.interrupt(), steppedCore);
    const isAnswer = halt?.kind === 'signal' && INTERRUPT_SIGNALS.includes(halt.signal);
    this.interruptOwed = !isAnswer;
    return isAnswer ? undefined : halt;
  }

  private isOwedInterrupt(halt: TargetHalt | undefined): boolean {
    if (!this.interruptOwed || halt?.kind !== 'signal' || halt.signal !== Signal.SIGINT) return false;
    this.interruptOwed = false;
    return true;
  }

  private forget(): void {
    for (const core of this.cores) core.forget();
  }

  /** What a stop reply means. Undefined for the end of a step. */
  private stopped(stop: StopPacket, steppedCore?: number): TargetHalt | undefined {
    this.running = false;
    if (stop.kind === 'exit') {
      this.server.link.fail('has no program any more');
      this.end = { kind: 'exit', status: stop.status, core: 0, pc: this.cores[0].pc };
      return this.end;
    }
    const core = this.cores[this.server.coreOf(stop.thread) ?? steppedCore ?? 0];
    const at = { core: core.index, pc: core.pc };
    if (stop.signal !== Signal.SIGTRAP) {
      const event = eventOf(stop.signal, core.readRegister('SEQSTAT'));
      return event ? { ...at, kind: 'event', event, handled: false } : { ...at, kind: 'signal', signal: stop.signal };
    }
    const address = stop.watchAddress ?? -1;
    const watches = this.watches.filter((watch) => address >= watch.address && address < watch.address + watch.length);
    if (watches.length > 0) {
      // A server names one byte of the access, and tells neither its width nor, for `awatch`, its direction.
      const kind = watches.some(({ write }) => write) ? 'write' : 'read';
      return { ...at, kind: 'watch', watches, access: { kind, address, size: 1 } };
    }
    if (steppedCore !== undefined && !stop.atBreakpoint) return undefined;
    const behind = core.pc - BREAKPOINT_OPCODE.length;
    const wasPassed = this.insertions.breakpointsAt(behind).some(({ type }) => type === ZType.Software);
    if (wasPassed && !this.server.reportsBreakpoints) core.pc = behind;
    if (this.insertions.breakpointsAt(core.pc).length > 0) return { ...at, kind: 'breakpoint', pc: core.pc };
    // The server has put the PC on a breakpoint opcode of the program's own, which it would never get past.
    const isOwn =
      stop.atBreakpoint && Buffer.from(core.peek(at.pc, BREAKPOINT_OPCODE.length)).equals(BREAKPOINT_OPCODE);
    if (isOwn) core.pc += BREAKPOINT_OPCODE.length;
    return { ...at, kind: 'signal', signal: stop.signal };
  }
}

/** SEQSTAT keeps old causes, so it is believed only where the signal fits exactly one of its two. */
function eventOf(signal: number, seqstat: number): CoreEvent | undefined {
  const excause = fieldOf(seqstat, SEQSTAT_FIELDS.EXCAUSE);
  const errorCause = fieldOf(seqstat, SEQSTAT_FIELDS.HWERRCAUSE);
  const isException = excause !== 0 && excause in EXCAUSE_NAMES && signalOfExcause(excause) === signal;
  const isError = signal === Signal.SIGBUS && errorCause in HWERRCAUSE_NAMES;
  if (isException === isError) return undefined;
  return isException ? { type: 'exception', cause: excause } : { type: 'hardware-error', cause: errorCause };
}
