import { hex } from '../../parts/hex';
import { fieldOf, isSet, maskOf } from '../../parts/register';
import { DMA_CHANNEL, Flow } from '../../parts/tables/dma';
import { Peripheral } from './peripheral';

const { DMAEN, WNR, WDSIZE, DMA2D, RESTART, DI_SEL, DI_EN, NDSIZE, FLOW } = DMA_CHANNEL.CONFIG.fields;
const { DMA_DONE, DMA_ERR, DMA_RUN } = DMA_CHANNEL.IRQ_STATUS.fields;
const RESERVED_CONFIG = 0x8000;

type Element = readonly [register: string, shift: number];

const ARRAY_ELEMENTS: readonly Element[] = [
  ['START_ADDR', 0],
  ['START_ADDR', 16],
  ['CONFIG', 0],
  ['X_COUNT', 0],
  ['X_MODIFY', 0],
  ['Y_COUNT', 0],
  ['Y_MODIFY', 0],
];

/** The words of a whole descriptor, for each flow. */
const DESCRIPTORS: Readonly<Record<number, readonly Element[]>> = {
  [Flow.Stop]: [],
  [Flow.Autobuffer]: [],
  [Flow.Array]: ARRAY_ELEMENTS,
  [Flow.SmallList]: [['NEXT_DESC_PTR', 0], ...ARRAY_ELEMENTS],
  [Flow.LargeList]: [['NEXT_DESC_PTR', 0], ['NEXT_DESC_PTR', 16], ...ARRAY_ELEMENTS],
};

function faultIn(config: number): string | undefined {
  const [flow, words] = [fieldOf(config, FLOW), fieldOf(config, NDSIZE)];
  const most = DESCRIPTORS[flow]?.length;
  if (config & RESERVED_CONFIG) return 'bit 15 of its configuration is set';
  if (fieldOf(config, WDSIZE) === 3) return 'WDSIZE is 3';
  if (most === undefined) return `FLOW is ${flow}`;
  return words > most || (words === 0 && most > 0) ? `NDSIZE ${words} does not go with FLOW ${flow}` : undefined;
}

const signed = (half: number): number => (half << 16) >> 16;

interface Hidden {
  /** A work unit is under way. */
  active: boolean;
  /** Elements between memory and the peripheral. */
  fifo: number[];
  /** The peripheral's request, which is the interrupt while the channel is off. */
  request: boolean;
}

/** The memory side of a DMA channel: descriptors, addresses, counts and status. */
export abstract class DmaChannel extends Peripheral<Hidden> {
  private readonly dataInterrupt = this.chip.interrupts.line(this.block.interrupts.data);
  private readonly errorInterrupt = this.chip.interrupts.line(this.block.interrupts.error);

  /** The channel was started or stopped by the program. */
  protected abstract configured(): void;

  override reset(): void {
    super.reset();
    this.hidden = { active: false, fifo: [], request: false };
    this.signal();
  }

  override isSteady(): boolean {
    return true;
  }

  override peek(key: string): number {
    if (key !== 'IRQ_STATUS') return super.peek(key);
    const running = this.hidden.active || (this.hidden.fifo.length > 0 && !this.writesMemory);
    return this.registers.IRQ_STATUS | (running ? maskOf(DMA_RUN) : 0);
  }

  override write(key: string, value: number): void {
    const stops = key === 'CONFIG' && !isSet(value, DMAEN);
    if (key === 'IRQ_STATUS') this.store(key, value);
    else if (this.hidden.active && !stops) this.fail(`${this.nameOf(key)} was written while it ran`);
    else if (key === 'CONFIG') this.configure(value);
    else this.store(key, value);
    this.signal();
  }

  get enabled(): boolean {
    return isSet(this.registers.CONFIG, DMAEN);
  }

  get writesMemory(): boolean {
    return isSet(this.registers.CONFIG, WNR);
  }

  get elementSize(): number {
    return 1 << fieldOf(this.registers.CONFIG, WDSIZE);
  }

  /** Elements to the end of the row, which is the soonest that the status can change. */
  get leftInRow(): number {
    return this.registers.CURR_X_COUNT || 0x10000;
  }

  /** Reads the next element. Undefined when it cannot. */
  load(): number | undefined {
    if (!this.hidden.active) return undefined;
    const value = this.fetch(this.registers.CURR_ADDR, this.elementSize);
    if (value !== undefined) this.advance();
    return value;
  }

  /** Writes the next element. */
  save(value: number): void {
    const [address, size] = [this.registers.CURR_ADDR, this.elementSize];
    if (!this.reaches(address, size)) return;
    if (this.chip.host.dmaWrite(address, size, value, this.block.name)) this.advance();
    else this.failAt(address);
  }

  protected reaches(address: number, size: number): boolean {
    if (address & (size - 1)) this.fail(`${hex(address)} is not a multiple of ${size}`);
    return (address & (size - 1)) === 0;
  }

  protected signal(): void {
    const status = this.registers.IRQ_STATUS;
    this.dataInterrupt(isSet(status, DMA_DONE) || (this.hidden.request && !this.enabled));
    this.errorInterrupt(isSet(status, DMA_ERR));
  }

  protected failAt(address: number): void {
    this.fail(`it reaches no memory at ${hex(address)}`);
  }

  private fetch(address: number, size: number): number | undefined {
    if (!this.reaches(address, size)) return undefined;
    const value = this.chip.host.dmaRead(address, size, this.block.name);
    if (value === undefined) this.failAt(address);
    return value;
  }

  private configure(config: number): void {
    const { hidden } = this;
    const continues = this.enabled && isSet(config, DMAEN) && !isSet(config, RESTART);
    if (!continues) hidden.fifo = [];
    this.registers.CONFIG = config;
    hidden.active = false;
    if (this.enabled && this.accepts(config)) this.beginWorkUnit();
    this.configured();
  }

  private accepts(config: number): boolean {
    const fault = faultIn(config);
    if (fault) this.fail(fault);
    return !fault;
  }

  private beginWorkUnit(): void {
    const { registers } = this;
    this.hidden.active = false;
    if (fieldOf(registers.CONFIG, FLOW) >= Flow.Array && !this.fetchDescriptor()) return;
    registers.CURR_ADDR = registers.START_ADDR;
    registers.CURR_X_COUNT = registers.X_COUNT;
    registers.CURR_Y_COUNT = registers.Y_COUNT;
    this.hidden.active = true;
  }

  /** Returns whether the channel goes on. */
  private fetchDescriptor(): boolean {
    const { registers } = this;
    const flow = fieldOf(registers.CONFIG, FLOW);
    if (flow !== Flow.Array) registers.CURR_DESC_PTR = registers.NEXT_DESC_PTR;
    for (const [register, shift] of DESCRIPTORS[flow].slice(0, fieldOf(registers.CONFIG, NDSIZE))) {
      const half = this.fetch(registers.CURR_DESC_PTR, 2);
      if (half === undefined) return false;
      registers[register] = ((registers[register] & ~(0xffff << shift)) | (half << shift)) >>> 0;
      registers.CURR_DESC_PTR = (registers.CURR_DESC_PTR + 2) >>> 0;
    }
    return this.enabled && this.accepts(registers.CONFIG);
  }

  private advance(): void {
    const { registers } = this;
    const config = registers.CONFIG;
    registers.CURR_X_COUNT = (registers.CURR_X_COUNT - 1) & 0xffff;
    const rowEnds = registers.CURR_X_COUNT === 0;
    const rowFollows = rowEnds && isSet(config, DMA2D) && registers.CURR_Y_COUNT !== 1;
    registers.CURR_ADDR = (registers.CURR_ADDR + signed(rowFollows ? registers.Y_MODIFY : registers.X_MODIFY)) >>> 0;
    if (!rowEnds) return;
    if (isSet(config, DI_EN) && (!rowFollows || isSet(config, DI_SEL))) registers.IRQ_STATUS |= maskOf(DMA_DONE);
    if (rowFollows) {
      registers.CURR_X_COUNT = registers.X_COUNT;
      registers.CURR_Y_COUNT = (registers.CURR_Y_COUNT - 1) & 0xffff;
    } else if (fieldOf(config, FLOW) === Flow.Stop) this.hidden.active = false;
    else this.beginWorkUnit();
    // The interrupt comes last, so that whatever it wakes finds the status complete.
    this.signal();
  }

  private fail(cause: string): void {
    this.hidden.active = false;
    this.hidden.fifo = [];
    this.registers.IRQ_STATUS |= maskOf(DMA_ERR);
    this.chip.warn(`${this.block.name} stopped with a DMA error: ${cause}`);
    this.signal();
  }
}
