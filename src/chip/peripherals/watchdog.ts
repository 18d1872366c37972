import { Level } from '../../parts/causes';
import { fieldOf, isSet, maskOf } from '../../parts/register';
import { WATCHDOG, WATCHDOG_DISABLED, WatchdogEvent } from '../../parts/tables/watchdog';
import { Peripheral } from './peripheral';
import { ResetControl } from './reset';

const { WDEV, WDEN, WDRO } = WATCHDOG.CTL.fields;

export class Watchdog extends Peripheral<{ expiresAt: number }> {
  private readonly interrupt = this.chip.interrupts.line(this.block.interrupts.expired, this.block.wiring.core);
  private readonly expiry = this.chip.clocks.alarm(() => this.expire());

  override reset(): void {
    super.reset();
    this.hidden = { expiresAt: 0 };
    this.update();
  }

  override peek(key: string): number {
    if (key !== 'STAT' || !this.enabled) return super.peek(key);
    return Math.max(0, this.hidden.expiresAt - this.chip.clocks.systemTicks);
  }

  override write(key: string, value: number): void {
    const { registers, enabled } = this;
    registers.STAT = key === 'STAT' ? registers.CNT : this.peek('STAT');
    if (key === 'CNT' && !enabled) {
      registers.CNT = value;
      registers.STAT = value;
    }
    // WDRO clears only while the counter is stopped.
    if (key === 'CTL') this.store(key, enabled ? value & ~maskOf(WDRO) : value);
    this.update();
  }

  private get enabled(): boolean {
    return fieldOf(this.registers.CTL, WDEN) !== WATCHDOG_DISABLED;
  }

  private update(): void {
    const { CTL, STAT } = this.registers;
    const expired = isSet(CTL, WDRO);
    this.hidden.expiresAt = this.chip.clocks.systemTicks + STAT;
    if (this.enabled && !(expired && STAT === 0)) this.expiry.atSystemTick(this.hidden.expiresAt);
    else this.expiry.cancel();
    this.interrupt(expired && fieldOf(CTL, WDEV) === WatchdogEvent.Interrupt);
  }

  private expire(): void {
    const core = this.block.wiring.core ?? 0;
    const event = fieldOf(this.registers.CTL, WDEV);
    this.registers.CTL |= maskOf(WDRO);
    this.registers.STAT = 0;
    this.update();
    if (event === WatchdogEvent.Nmi) this.chip.host.raise(core, Level.Nmi);
    if (event === WatchdogEvent.Reset) {
      this.chip.warn(`${this.block.name} expired, and reset the chip`);
      this.chip.all(ResetControl)[0].watchdogExpired(core);
    }
  }
}
