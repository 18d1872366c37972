import { type Register, type Writer, writerOf } from '../parts/register';

/** What a register does beyond holding its value. */
export interface Behaviour {
  /** The value, with no side effect. Default: the cell's. */
  peek?(): number;
  /** The program's read, where it has a side effect. Default: `peek`. */
  read?(size: number): number;
  /** Takes the place of `Cell.store`. */
  write?(value: number, size: number): void;
  /** Follows the write; `old` is the cell's value before it. */
  written?(old: number): void;
}

/** One MMR. Its `value` is part of every snapshot, and returns to the table's at reset. */
export class Cell {
  value: number;
  /** Absent while nothing models the register. */
  behaviour: Behaviour | undefined;
  private readonly writer: Writer;

  constructor(readonly register: Register) {
    this.writer = writerOf(register);
    this.value = register.reset;
  }

  /** Writes as the table says. */
  store(value: number): void {
    this.value = this.writer(this.value, value);
  }

  peek(): number {
    return (this.behaviour?.peek?.() ?? this.value) >>> 0;
  }

  takes(size: number): boolean {
    return size * 8 === this.register.width || (size > 1 && this.register.eitherWidth === true);
  }

  read(size: number): number {
    return (this.behaviour?.read?.(size) ?? this.peek()) >>> 0;
  }

  write(value: number, size = this.register.width / 8): void {
    const old = this.value;
    if (this.behaviour?.write) this.behaviour.write(value, size);
    else this.store(value);
    this.behaviour?.written?.(old);
  }
}

/** The MMRs of one core, or of the system. Registers that share an address share the first one's cell. */
export class MmrSpace {
  private readonly cells = new Map<number, Cell>();

  constructor(registers: Iterable<Register>) {
    for (const register of registers) {
      if (!this.cells.has(register.address | 0)) this.cells.set(register.address | 0, new Cell(register));
    }
  }

  at(address: number): Cell | undefined {
    return this.cells.get(address | 0);
  }

  /** Declares a register modelled, so that using it no longer warns, and returns its cell. */
  bind(register: Register, behaviour: Behaviour = {}): Cell {
    const cell = this.at(register.address);
    if (!cell) throw new Error(`${register.name} is not in this space`);
    cell.behaviour = { ...cell.behaviour, ...behaviour };
    return cell;
  }

  reset(): void {
    for (const cell of this.cells.values()) cell.value = cell.register.reset;
  }

  /** By name, and only those that have changed, so that a later table with more registers can read it. */
  save(): Record<string, number> {
    const values: Record<string, number> = {};
    for (const { register, value } of this.cells.values()) if (value !== register.reset) values[register.name] = value;
    return values;
  }

  restore(values: Readonly<Record<string, number>>): void {
    for (const cell of this.cells.values()) cell.value = values[cell.register.name] ?? cell.register.reset;
  }
}
