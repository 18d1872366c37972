/** DMA between memory and a peripheral. */

import { fieldOf } from '../../parts/register';
import { DMA_CHANNEL, dmaRequest } from '../../parts/tables/dma';
import type { Chip } from './chip';
import { DmaChannel } from './dma-channel';
import type { InterruptLine } from './wires';

export class PeripheralChannel extends DmaChannel {
  /** The request line that PERIPHERAL_MAP connects it to. */
  get line(): number {
    return dmaRequest(
      this.block.wiring.controller,
      fieldOf(this.registers.PERIPHERAL_MAP, DMA_CHANNEL.PERIPHERAL_MAP.fields.PMAP),
    );
  }

  /** Elements that the FIFO holds. */
  get depth(): number {
    return this.elementSize === 4 ? 2 : 4;
  }

  override write(key: string, value: number): void {
    super.write(key, value);
    if (key !== 'PERIPHERAL_MAP') return;
    this.request(false);
    for (const port of this.chip.dmaPorts.values()) port.serve();
  }

  request(asserted: boolean): void {
    if (this.hidden.request === asserted) return;
    this.hidden.request = asserted;
    this.signal();
  }

  take(): number | undefined {
    if (this.writesMemory) return undefined;
    const value = this.hidden.fifo.shift();
    this.prefetch();
    return value;
  }

  /** Returns whether there was room. A paused channel keeps what its FIFO can hold. */
  give(value: number): boolean {
    const { active, fifo } = this.hidden;
    if (!this.enabled || !this.writesMemory || (!active && fifo.length >= this.depth)) return false;
    if (active) this.save(value);
    else fifo.push(value);
    return true;
  }

  protected configured(): void {
    const { hidden } = this;
    if (this.writesMemory) while (hidden.active && hidden.fifo.length > 0) this.save(hidden.fifo.shift() as number);
    else this.prefetch();
    this.chip.dmaPorts.get(this.line)?.serve();
  }

  private prefetch(): void {
    while (this.hidden.fifo.length < this.depth) {
      const value = this.load();
      if (value === undefined) return;
      this.hidden.fifo.push(value);
    }
  }
}

/**
 * A peripheral's end of a request line. While its channel is off the request is that channel's interrupt.
 * On a part without such channels the request is wired to `interrupt` alone.
 */
export class DmaPort {
  private readonly direct: InterruptLine;
  private last: PeripheralChannel | undefined;

  /** `serve` is called when the channel may be able to move data that it could not before. */
  constructor(
    private readonly chip: Chip,
    private readonly line: number | undefined,
    interrupt: number | undefined,
    readonly serve: () => void,
  ) {
    this.direct = chip.interrupts.line(interrupt);
    if (line !== undefined) chip.dmaPorts.set(line, this);
  }

  get channel(): PeripheralChannel | undefined {
    if (this.line === undefined) return undefined;
    const { last } = this;
    if (last?.enabled && last.line === this.line) return last;
    // Of several channels that are mapped to one peripheral, the one with the lowest priority is connected.
    this.last = this.chip.all(PeripheralChannel).findLast((channel) => channel.line === this.line);
    return this.last;
  }

  get enabled(): boolean {
    return this.channel?.enabled ?? false;
  }

  request(asserted: boolean): void {
    this.direct(asserted);
    this.channel?.request(asserted);
  }

  take(): number | undefined {
    return this.channel?.take();
  }

  give(value: number): boolean {
    return this.channel?.give(value) ?? false;
  }
}
