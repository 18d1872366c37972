import { type Field, fieldOf, isSet, maskOf } from '../../parts/register';
import { DUAL_RESET, SWRST } from '../../parts/tables/reset';
import { Peripheral } from './peripheral';

const { SYSTEM_RESET } = SWRST.fields;
const { NOBOOT, COREB_SRAM_INIT } = DUAL_RESET.SYSCR.fields;
const { CA_SUPP_INT0, SUPP_INT_CLEAR } = DUAL_RESET.SICB_SYSCR.fields;

/** Where SWRST has its bits, by core. */
interface Causes {
  readonly software: Field;
  readonly watchdog: readonly Field[];
  readonly doubleFault: readonly Field[];
  readonly doubleFaultResets: readonly Field[];
}

const RECORDED_CAUSES = 0xf800;

/** Software reset, and the record of what caused the last reset. */
export class ResetControl extends Peripheral {
  protected readonly causes: Causes = {
    software: SWRST.fields.RESET_SOFTWARE,
    watchdog: [SWRST.fields.RESET_WDOG],
    doubleFault: [SWRST.fields.RESET_DOUBLE],
    doubleFaultResets: [SWRST.fields.DOUBLE_FAULT],
  };

  /** Whether a reset of the cores loads the program again. */
  get boots(): boolean {
    return !isSet(this.registers.SYSCR, NOBOOT);
  }

  override read(key: string): number {
    const value = this.peek(key);
    if (key === 'SWRST') this.registers.SWRST &= ~RECORDED_CAUSES;
    return value;
  }

  override write(key: string, value: number): void {
    this.store(key, value);
    if (key === 'SWRST' && fieldOf(value, SYSTEM_RESET) === 7) this.resetSystem(this.causes.software);
  }

  watchdogExpired(core: number): void {
    this.resetChip(this.causes.watchdog[core]);
  }

  /** Returns whether it reset the chip. */
  doubleFault(core: number): boolean {
    const resets = isSet(this.registers.SWRST, this.causes.doubleFaultResets[core]);
    if (resets) this.resetChip(this.causes.doubleFault[core]);
    return resets;
  }

  /** A reset of the cores alone. */
  coresWereReset(): void {}

  powerUp(): void {
    this.chip.resetPeripherals();
    this.chip.host.resetCores(true);
  }

  private resetChip(cause: Field): void {
    const { boots } = this;
    this.resetSystem(cause);
    this.chip.host.resetCores(boots);
  }

  private resetSystem(cause: Field): void {
    const recorded = this.registers.SWRST & RECORDED_CAUSES;
    this.chip.resetPeripherals();
    this.registers.SWRST = recorded | maskOf(cause);
  }
}

/** The BF561's: it also holds core B, and carries the interrupts between the cores. */
export class DualResetControl extends ResetControl {
  protected override readonly causes: Causes = {
    software: DUAL_RESET.SWRST.fields.SWRST_OCCURRED,
    watchdog: [DUAL_RESET.SWRST.fields.SWRST_WDT_A, DUAL_RESET.SWRST.fields.SWRST_WDT_B],
    doubleFault: [DUAL_RESET.SWRST.fields.SWRST_DBL_FAULT_A, DUAL_RESET.SWRST.fields.SWRST_DBL_FAULT_B],
    doubleFaultResets: [DUAL_RESET.SWRST.fields.DOUBLE_FAULT_A, DUAL_RESET.SWRST.fields.DOUBLE_FAULT_B],
  };

  /** In the order of their bits in SICB_SYSCR. */
  private readonly supplemental = [this.block.interrupts.supplemental0, this.block.interrupts.supplemental1].flatMap(
    (source) => [0, 1].map((core) => this.chip.interrupts.line(source, core)),
  );

  override reset(): void {
    super.reset();
    this.signal(0);
  }

  override write(key: string, value: number): void {
    if (key === 'SICB_SYSCR') {
      const requests = (this.registers.SICB_SYSCR | value) >> CA_SUPP_INT0.low;
      this.signal(requests & ~fieldOf(value, SUPP_INT_CLEAR) & 15);
      return;
    }
    const held = isSet(this.registers.SYSCR, COREB_SRAM_INIT);
    super.write(key, value);
    if (key === 'SYSCR' && held && !isSet(value, COREB_SRAM_INIT)) this.chip.host.releaseCore(1);
  }

  override coresWereReset(): void {
    this.registers.SYSCR |= maskOf(COREB_SRAM_INIT);
  }

  private signal(requests: number): void {
    this.registers.SICB_SYSCR = requests << CA_SUPP_INT0.low;
    for (const [index, line] of this.supplemental.entries()) line(((requests >> index) & 1) === 1);
  }
}
