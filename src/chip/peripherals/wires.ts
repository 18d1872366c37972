/** Signals between peripherals: the system interrupt requests, and the levels that the world puts on pins. */

/** Drives one request line. Requests are levels: they last until the peripheral withdraws them. */
export type InterruptLine = (asserted: boolean) => void;

export interface InterruptsState {
  /** For each line that a peripheral holds. */
  lines: boolean[];
  /** For each core, 32 sources to a word. */
  asserted: number[][];
}

/** Sources may be shared, so each is the OR of the lines that drive it. */
export class Interrupts {
  readonly state: InterruptsState;
  /** By core: told when that core's sources change. */
  readonly listeners: (() => void)[] = [];
  private readonly drivers = new Map<number, number[]>();

  constructor(cores: number) {
    this.state = { lines: [], asserted: Array.from({ length: cores }, () => [0, 0]) };
  }

  /** With `core`, the line reaches only that core's controller. */
  line(source: number | undefined, core?: number): InterruptLine {
    if (source === undefined) return () => {};
    const { state } = this;
    const index = state.lines.push(false) - 1;
    const key = core === undefined ? source : source + 64 * (core + 1);
    const sharing = this.drivers.get(key) ?? [];
    this.drivers.set(key, sharing);
    sharing.push(index);
    const cores = core === undefined ? state.asserted.map((_, each) => each) : [core];
    const [bank, bit] = [source >> 5, 1 << (source & 31)];
    return (asserted) => {
      if (state.lines[index] === asserted) return;
      state.lines[index] = asserted;
      const level = asserted || sharing.some((line) => state.lines[line]);
      for (const each of cores) {
        const words = state.asserted[each];
        words[bank] = (level ? words[bank] | bit : words[bank] & ~bit) >>> 0;
        this.listeners[each]?.();
      }
    };
  }
}

export type Level = 0 | 1;

export class Pins {
  /** By name. A pin that nothing has driven is absent, and reads low. */
  levels: Record<string, Level> = {};
  private readonly listeners = new Map<string, ((level: Level) => void)[]>();

  /** Makes the pin exist. The listener hears each change of level. */
  listen(name: string, listener: (level: Level) => void): void {
    this.listeners.set(name, [...(this.listeners.get(name) ?? []), listener]);
  }

  has(name: string): boolean {
    return this.listeners.has(name);
  }

  drive(name: string, level: Level): void {
    const before = this.levels[name] ?? 0;
    this.levels[name] = level;
    if (level !== before) for (const listener of this.listeners.get(name) ?? []) listener(level);
  }
}
