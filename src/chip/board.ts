/** Joins the peripherals to the cores, to memory, and to the world outside. */

import type { Core } from '../core/core';
import { l1StartOf } from '../core/memory/l1';
import type { Bank } from '../core/memory/memory';
import type { Scheduler } from '../core/surroundings';
import { ExternalUse } from './external-use';
import type { Machine } from './machine';
import { System, type SystemState } from './peripherals/system';
import type { SystemHost } from './peripherals/system-host';
import { consoleOf, Uart } from './peripherals/uart';
import { PollingWatch } from './polling';
import { ParallelFlash, type ParallelFlashState } from './world/parallel-flash';
import type { Input, World } from './world/world';

/** Where a core's instruction memory begins, from the start of its L1 memories. */
const L1_CODE_OFFSET = 0x200000;
/** Characters taken from the terminal at a time, and only when the UART has used up the last ones. */
const TYPED_AT_ONCE = 64;

export interface BoardState {
  /** Undefined while nothing has used a peripheral. */
  readonly system: SystemState | undefined;
  readonly flash: ParallelFlashState | undefined;
}

export class Board implements SystemHost {
  readonly scheduler: Scheduler;
  readonly polling = new PollingWatch(() => this.machine.interruptCore());
  /** Known once the peripherals are made. */
  atPowerUp: SystemState | undefined;
  private readonly external: ExternalUse;
  private readonly flash: ParallelFlash | undefined;
  /** DMA mostly stays in a bank, so the search for it starts there. */
  private lastRead: Bank | undefined;
  private lastWritten: Bank | undefined;
  private built: System | undefined;
  /** The latest cycle that was run and then left for an earlier one. */
  private frontier = 0;

  constructor(
    private readonly machine: Machine,
    readonly world: World,
  ) {
    this.scheduler = machine.scheduler;
    const start = machine.part.memories.find(({ kind }) => kind === 'async')?.start ?? 0;
    this.flash = world.flash && new ParallelFlash(machine.memory, start, world.flash, (message) => this.warn(message));
    machine.memory.flash = this.flash;
    this.external = new ExternalUse(machine);
    machine.memory.onSharedUse = (bank, address) => this.external.note(bank, address);
    // A script has events to come, whether or not the program uses a peripheral.
    if (world.script.length > 0) this.build();
  }

  /** Made on first use, since most programs for a simulator never touch a peripheral. */
  get system(): System {
    return this.built ?? this.build();
  }

  /** The peripherals, if anything has used them yet. */
  get systemInUse(): System | undefined {
    return this.built;
  }

  /** Whether the program has a UART on, whose terminal may yet send something. */
  get listens(): boolean {
    return this.built !== undefined && consoleOf(this.built).listens;
  }

  /** An input from outside. During a replay it waits for the end, so that what has happened stays as it was. */
  send(input: Input): void {
    this.machine.listener?.willEdit();
    const now = Math.max(this.frontier, ...this.machine.cores.map(({ engine }) => engine.clock));
    this.system.inputs.send(input, now + 1);
  }

  /** Takes what has been typed at the UART's terminal. Returns whether there was anything. */
  poll(): boolean {
    const { built } = this;
    if (this.machine.barrier < Number.POSITIVE_INFINITY) return false;
    if (!built || built.inputs.waiting || !consoleOf(built).wantsInput) return false;
    const bytes = this.world.terminal.read(TYPED_AT_ONCE);
    if (bytes.length > 0) this.send({ kind: 'uart', bytes: [...bytes] });
    return bytes.length > 0;
  }

  /** The machine has stopped: the terminal and the files get all that is on its way to them. */
  flush(): void {
    for (const uart of this.built?.all(Uart) ?? []) uart.flush();
    for (const { output } of [...this.world.sports, ...this.world.ppis]) output?.flush();
  }

  save(): BoardState {
    return { system: this.built?.save(), flash: this.flash && { ...this.flash.state } };
  }

  /** Call before the cores are restored. */
  restore(state: BoardState, alarms: Readonly<Record<string, number>>): void {
    this.frontier = Math.max(this.frontier, this.machine.clock);
    this.external.forget();
    const wanted = state.system ?? this.atPowerUp;
    if (this.flash && state.flash) this.flash.state = { ...state.flash };
    // The peripherals make their alarms, so they must exist before the queue is filled.
    const system = wanted && this.system;
    this.machine.scheduler.restore(alarms);
    if (wanted) system?.restore(wanted);
  }

  /** The run will take another course than it did before the last restore: later inputs and outputs no longer count. */
  forgetFuture(): void {
    this.frontier = 0;
    this.built?.forgetFuture();
  }

  setInterrupts(core: number, levels: number): void {
    this.machine.cores[core].events.setRequests(levels);
  }

  raise(core: number, level: number): void {
    this.machine.cores[core].raise(level);
  }

  wake(core: number): void {
    this.machine.cores[core].state.isIdle = false;
  }

  isIdle(core: number): boolean {
    const { isIdle, isHeld } = this.machine.cores[core].state;
    return isIdle || isHeld;
  }

  releaseCore(index: number): void {
    const core = this.machine.cores[index];
    if (!core.state.isHeld) return;
    core.reset(secondaryStartOf(core));
    core.state.isHeld = false;
  }

  resetCores(boot: boolean): void {
    this.machine.resetCores(boot);
  }

  dmaRead(address: number, size: number, master: string): number | undefined {
    const offset = this.reach(address, size, false, master);
    if (offset === undefined) return undefined;
    const { bytes } = this.machine.memory.arena;
    let value = 0;
    for (let index = size - 1; index >= 0; index--) value = (value << 8) | bytes[offset + index];
    return value >>> 0;
  }

  dmaWrite(address: number, size: number, value: number, master: string): boolean {
    const { memory } = this.machine;
    const offset = this.reach(address, size, true, master);
    if (offset === undefined) return false;
    const flash = memory.flashAt(address);
    flash?.write(address, size, value);
    if (flash) return true;
    memory.willWrite(address, offset, size);
    for (let index = 0; index < size; index++) memory.arena.bytes[offset + index] = value >>> (8 * index);
    return true;
  }

  externalBusChanged(): void {
    this.external.forget();
    this.machine.memory.noticeSharedUses();
  }

  noteAccess(steady: boolean): void {
    if (steady) this.polling.noteSteadyRead();
    else this.polling.noteOtherAccess();
  }

  finish(): void {
    this.machine.stopFromOutside({ kind: 'exit', status: 0 });
  }

  warn(message: string): void {
    this.machine.warn(message);
  }

  private build(): System {
    this.built = new System(this.machine.part, this, this.world);
    this.atPowerUp = this.built.save();
    return this.built;
  }

  /** Where an access lands in the arena. DMA reaches neither the scratchpad nor a bank that serves as a cache. */
  private reach(address: number, size: number, write: boolean, master: string): number | undefined {
    const { memory, cores } = this.machine;
    const last = write ? this.lastWritten : this.lastRead;
    const bank = last && address >= last.start && address - last.start < last.size ? last : memory.bankAt(address);
    if (write) this.lastWritten = bank;
    else this.lastRead = bank;
    if (!bank || bank.kind === 'scratchpad' || (write && bank.kind === 'rom')) return undefined;
    if (bank.core === undefined) this.external.note(bank, address);
    else if (cores[bank.core].data.isCache(bank, address)) return undefined;
    if (!write) for (const core of cores) core.data.cache.dmaReads(address, size, master);
    const watches = memory.watchesOn(address, size, write, true);
    if (watches.length > 0)
      this.machine.stopFromOutside({
        kind: 'watch',
        watches,
        master,
        access: { kind: write ? 'write' : 'read', address, size },
      });
    return bank.offset + address - bank.start;
  }
}

/** Where a core that was held begins. */
export const secondaryStartOf = ({ index }: Core): number => l1StartOf(index) + L1_CODE_OFFSET;
