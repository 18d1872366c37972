/** Everything outside the cores but memory: the system MMRs, and the peripherals behind them. */

import { clone } from '../../core/clone';
import { MmrSpace } from '../../core/mmr-space';
import { type Part, systemRegistersOf } from '../../parts/part';
import type { World } from '../world/world';
import type { Chip } from './chip';
import { Clocks, type ClocksState } from './clocks';
import { Flags, type PinState } from './flags';
import { Inputs, type InputsState } from './inputs';
import { MODELS } from './models';
import type { Peripheral, PeripheralState } from './peripheral';
import { Power } from './power';
import { ResetControl } from './reset';
import { Sic } from './sic';
import type { SystemHost } from './system-host';
import { Timers } from './timers';
import { Interrupts, type InterruptsState, type Level, Pins } from './wires';

export interface SystemState {
  readonly clocks: ClocksState;
  readonly interrupts: InterruptsState;
  readonly pins: Record<string, Level>;
  readonly inputs: InputsState;
  readonly peripherals: readonly PeripheralState<unknown>[];
}

/** The indexes of the alarms and request lines that one peripheral has made. */
export interface Owner {
  readonly name: string;
  readonly alarms: readonly number[];
  readonly lines: readonly number[];
}

/** A part whose PLL is not modelled runs at the rates that the others have after reset, in multiples of CLKIN. */
const RATES_AT_RESET = { core: 10, system: 2 };

export class System implements Chip {
  readonly mmrs: MmrSpace;
  readonly clocks: Clocks;
  readonly interrupts: Interrupts;
  readonly pins = new Pins();
  readonly dmaPorts = new Map<number, { serve(): void }>();
  readonly inputs: Inputs;
  /** One for each peripheral, in their order, and then one for the script. */
  readonly owners: Owner[] = [];
  private readonly peripherals: Peripheral<unknown>[];
  private readonly byModel = new Map<unknown, unknown[]>();

  constructor(
    readonly part: Part,
    readonly host: SystemHost,
    readonly world: World,
  ) {
    this.mmrs = new MmrSpace(systemRegistersOf(part));
    this.clocks = new Clocks(host.scheduler);
    this.clocks.setRates(RATES_AT_RESET.core * world.clockInput, RATES_AT_RESET.system * world.clockInput);
    this.interrupts = new Interrupts(part.cores);
    this.peripherals = Object.entries(MODELS).flatMap(([kind, Model]) =>
      part
        .peripherals()
        .flatMap((block) => (block.kind === kind ? [this.make(block.name, () => new Model(block, this))] : [])),
    );
    for (const peripheral of this.peripherals) this.bind(peripheral);
    this.resetPeripherals();
    this.inputs = this.make('script', () => new Inputs(this));
    this.clocks.started = true;
  }

  get resetControl(): ResetControl {
    return this.all(ResetControl)[0];
  }

  /** Call once the core is idle. */
  enterIdle(core: number): void {
    this.all(Power)[0]?.coreWentIdle();
    this.all(Sic)[core].wakeIfAsked();
  }

  pinStates(): PinState[] {
    return [...this.all(Flags), ...this.all(Timers)].flatMap((owner) => owner.pins());
  }

  save(): SystemState {
    return {
      clocks: clone(this.clocks.state),
      interrupts: clone(this.interrupts.state),
      pins: { ...this.pins.levels },
      inputs: clone(this.inputs.state),
      peripherals: this.peripherals.map(({ registers, hidden }) => ({
        registers: { ...registers },
        hidden: clone(hidden),
      })),
    };
  }

  /** Call after the event queue is restored. Inputs that were sent since the snapshot come again, at their times. */
  restore(saved: SystemState): void {
    const state = clone(saved);
    this.clocks.state = state.clocks;
    this.pins.levels = state.pins;
    Object.assign(this.interrupts.state, state.interrupts);
    for (const [index, peripheral] of this.peripherals.entries())
      Object.assign(peripheral, state.peripherals[index]).restored();
    this.inputs.state = state.inputs;
    this.inputs.planLog();
  }

  forgetFuture(): void {
    this.inputs.forgetFuture();
    for (const peripheral of this.peripherals) peripheral.forgetFuture();
  }

  all<T>(model: abstract new (...parameters: never[]) => T): readonly T[] {
    let found = this.byModel.get(model);
    if (!found) {
      found = this.peripherals.filter((peripheral) => peripheral instanceof model);
      this.byModel.set(model, found);
    }
    return found as T[];
  }

  warn(message: string): void {
    this.host.warn(message);
  }

  resetPeripherals(): void {
    for (const peripheral of this.peripherals) peripheral.reset();
  }

  private make<T>(name: string, construct: () => T): T {
    const [{ due }, { lines }] = [this.clocks.state, this.interrupts.state];
    const [firstAlarm, firstLine] = [due.length, lines.length];
    const made = construct();
    this.owners.push({ name, alarms: [...due.keys()].slice(firstAlarm), lines: [...lines.keys()].slice(firstLine) });
    return made;
  }

  private bind(peripheral: Peripheral<unknown>): void {
    for (const [key, register] of Object.entries(peripheral.block.registers)) {
      // Where registers share an address, the peripheral tells them apart.
      if (this.mmrs.at(register.address)?.register !== register) continue;
      const steady = peripheral.isSteady(key);
      const read = (): number => {
        this.host.noteAccess(steady);
        return peripheral.read(key);
      };
      const write = (value: number, size: number): void => {
        this.host.noteAccess(false);
        // A narrow write to a wide register leaves the rest of it.
        const written = -1 >>> (32 - Math.min(8 * size, register.width));
        const kept = register.access === 'rw' && 8 * size < register.width ? peripheral.peek(key) & ~written : 0;
        peripheral.write(key, (kept | (value & written)) >>> 0);
      };
      this.mmrs.bind(register, { peek: () => peripheral.peek(key), read, write });
    }
  }
}
