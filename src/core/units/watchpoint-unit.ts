import { CORE_REGISTER_GROUPS, WPDACTL, WPIACTL, WPSTAT } from '../../parts/core-registers';
import { fieldOf, type Register } from '../../parts/register';
import type { Cell, MmrSpace } from '../mmr-space';
import { type Armed, armedBy, type Comparator, covers, registersFor, seesAccess, statusOf } from './comparators';

/** The comparators that fired, as bits of WPSTAT. */
export interface Fired {
  emulation: number;
  exception: number;
}

type Matcher = (armed: Armed) => boolean;

export const atInstruction =
  (address: number): Matcher =>
  (armed) =>
    armed.bus === 'instruction' && covers(armed, address);

export const atAccess =
  (address: number, write: boolean, dag1: boolean): Matcher =>
  (armed) =>
    seesAccess(armed, write, dag1) && covers(armed, address);

/** The watchpoint unit. The program's settings are in its registers; a debugger's are an overlay on them. */
export class WatchpointUnit {
  program: readonly Armed[] = [];
  overlay: readonly Armed[] = [];
  private settings: readonly Comparator[] = [];
  private overlayValues = new Map<Register, number>();
  /** Matches since each of the debugger's settings last fired. */
  private counted = new Map<string, number>();
  private readonly cells = new Map<Register, Cell>();
  private readonly status: Cell;

  /** `changed` follows any change of what the unit looks for. */
  constructor(
    mmrs: MmrSpace,
    private readonly changed: () => void,
  ) {
    for (const register of CORE_REGISTER_GROUPS['Watchpoint unit']) {
      this.cells.set(register, mmrs.bind(register, { written: () => this.restored() }));
    }
    this.status = mmrs.bind(WPSTAT, {
      write: () => {
        this.status.value = 0;
      },
    });
  }

  /** An event then needs an instruction match and a data match by the same instruction. */
  get isCombined(): boolean {
    return fieldOf(this.cell(WPIACTL).value, WPIACTL.fields.WPAND) === 1;
  }

  restored(): void {
    const before = this.program;
    this.program = armedBy((register) => this.cell(register).value);
    if (before.length + this.program.length > 0) this.changed();
  }

  setOverlay(settings: readonly Comparator[]): void {
    if (settings.length + this.settings.length === 0) return;
    this.counted = new Map(settings.map((setting) => [keyOf(setting), this.matchesCounted(setting)]));
    const status = this.overlayValues.get(WPSTAT) ?? 0;
    this.settings = settings;
    this.overlayValues = registersFor(settings).set(WPSTAT, status);
    this.overlay = armedBy((register) => this.overlayValues.get(register) ?? 0);
    this.changed();
  }

  matchesCounted(setting: Comparator): number {
    return this.counted.get(keyOf(setting)) ?? 0;
  }

  /** What a debugger reads from any MMR. */
  withOverlay(cell: Cell): number {
    const { register } = cell;
    const overlaid = this.overlayValues.get(register);
    if (overlaid === undefined) return cell.peek();
    if (register === WPIACTL || register === WPDACTL || register === WPSTAT) return (cell.peek() | overlaid) >>> 0;
    const counter = this.overlay.find((armed) => armed.counter === register);
    return counter ? overlaid - this.matchesCounted(this.settingOf(counter)) : overlaid;
  }

  /** Counts the matches of the program's comparators, and sets WPSTAT for those that fire. */
  fireProgram(matches: Matcher): Fired {
    const fired = { emulation: 0, exception: 0 };
    for (const armed of this.program) {
      if (!matches(armed)) continue;
      const counter = armed.counter && this.cell(armed.counter);
      if (counter && counter.value > 0) counter.value--;
      else fired[armed.isEmulation ? 'emulation' : 'exception'] |= armed.status;
    }
    this.status.value |= fired.emulation | fired.exception;
    return fired;
  }

  /** The same for the debugger's, whose counters reload. Returns those that fire. */
  fireOverlay(matches: Matcher): number {
    let fired = 0;
    for (const armed of this.overlay) {
      if (!matches(armed)) continue;
      if (armed.counter) {
        const setting = this.settingOf(armed);
        const count = (this.matchesCounted(setting) + 1) % (setting.count ?? 1);
        this.counted.set(keyOf(setting), count);
        if (count > 0) continue;
      }
      fired |= armed.status;
    }
    if (fired) this.overlayValues.set(WPSTAT, fired);
    return fired;
  }

  private settingOf({ status }: Armed): Comparator {
    return this.settings.filter((setting) => statusOf(setting) === status)[0];
  }

  private cell(register: Register): Cell {
    return this.cells.get(register) as Cell;
  }
}

/** A setting keeps its count when it moves to another comparator. */
function keyOf({ bus, address, range, count, read, write }: Comparator): string {
  return [bus, address, range?.last, range?.inverted, count, read, write].join();
}
