import type { PeripheralBlock } from '../../parts/part';
import { FIRST_IVG } from '../../parts/tables/sic';
import type { Chip } from './chip';
import { Peripheral } from './peripheral';
import { Power } from './power';

const BANKS = [0, 1].map((bank) => ({ mask: `IMASK${bank}`, wakeup: `IWR${bank}` }));
const ASSIGNMENTS = Array.from({ length: 8 }, (_, group) => `IAR${group}`);

/** The system interrupt controller of one core: masks the sources, assigns them core levels, and ends IDLE. */
export class Sic extends Peripheral {
  readonly core: number;

  constructor(block: PeripheralBlock, chip: Chip) {
    super(block, chip);
    this.core = block.wiring.core;
    chip.interrupts.listeners[this.core] = () => this.update();
  }

  private get asserted(): number[] {
    return this.chip.interrupts.state.asserted[this.core];
  }

  /** A wake-up does not depend on the mask. */
  wakeIfAsked(): void {
    const asked = BANKS.some(({ wakeup }, bank) => (this.asserted[bank] & this.registers[wakeup]) !== 0);
    if (asked && (this.chip.all(Power)[0]?.allowsWakeUp() ?? true)) this.chip.host.wake(this.core);
  }

  override reset(): void {
    super.reset();
    this.update();
  }

  override isSteady(): boolean {
    return true;
  }

  override peek(key: string): number {
    return key.startsWith('ISR') ? this.asserted[Number(key.at(-1))] : super.peek(key);
  }

  override write(key: string, value: number): void {
    this.store(key, value);
    this.update();
  }

  /** The core level of a source, or undefined where its assignment is a reserved value. */
  levelOf(source: number): number | undefined {
    const level = FIRST_IVG + ((this.registers[ASSIGNMENTS[source >> 3]] >>> (4 * (source & 7))) & 15);
    return level > 15 ? undefined : level;
  }

  private update(): void {
    let levels = 0;
    for (let bank = 0; bank < BANKS.length; bank++) {
      for (let left = this.asserted[bank] & this.registers[BANKS[bank].mask]; left !== 0; left &= left - 1) {
        const level = this.levelOf(32 * bank + 31 - Math.clz32(left & -left));
        if (level !== undefined) levels |= 1 << level;
      }
    }
    this.chip.host.setInterrupts(this.core, levels);
    this.wakeIfAsked();
  }
}
