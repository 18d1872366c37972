import { fieldOf, isSet, maskOf } from '../../parts/register';
import { POWER } from '../../parts/tables/power';
import { Peripheral } from './peripheral';
import { ResetControl } from './reset';

const { DF, PLL_OFF, STOPCK, PDWN, BYPASS, MSEL } = POWER.PLL_CTL.fields;
const { SSEL, CSEL } = POWER.PLL_DIV.fields;
const { FREQ, WAKE } = POWER.VR_CTL.fields;
const STATUS = POWER.PLL_STAT.fields;

type Mode = 'running' | 'locking' | 'sleep' | 'deep-sleep' | 'hibernate';

interface Hidden {
  /** PLL_CTL as it was at the last IDLE. */
  control: number;
  /** Which of PLL_CTL and VR_CTL were written since. */
  written: { control: boolean; voltage: boolean };
  mode: Mode;
}

/** The PLL and the power modes. A new PLL_CTL or VR_CTL takes effect once every core is idle. */
export class Power extends Peripheral<Hidden> {
  private readonly wakeup = this.chip.interrupts.line(this.block.interrupts.wakeup);
  private readonly locked = this.chip.clocks.alarm(() => this.finishTransition());

  override reset(): void {
    // The clocks keep their settings through every reset but the first.
    if (this.chip.clocks.started) return;
    super.reset();
    this.hidden = { control: this.registers.PLL_CTL, written: { control: false, voltage: false }, mode: 'running' };
    this.setRates();
  }

  override peek(key: string): number {
    if (key !== 'PLL_STAT') return super.peek(key);
    const { control, mode } = this.hidden;
    const off = isSet(control, PLL_OFF);
    const active = off ? STATUS.ACTIVE_PLLDISABLED : STATUS.ACTIVE_PLLENABLED;
    const running = this.bypassed ? active : STATUS.FULL_ON;
    const shown = {
      running,
      locking: running,
      sleep: STATUS.SLEEP,
      'deep-sleep': STATUS.DEEP_SLEEP,
      hibernate: STATUS.DEEP_SLEEP,
    }[mode];
    const idle = this.allIdle ? maskOf(STATUS.CORE_IDLE) : 0;
    return maskOf(shown) | maskOf(STATUS.VSTAT) | idle | (off || mode === 'locking' ? 0 : maskOf(STATUS.PLL_LOCKED));
  }

  override write(key: string, value: number): void {
    this.store(key, value);
    if (key === 'PLL_CTL') this.hidden.written.control = true;
    if (key === 'VR_CTL') this.hidden.written.voltage = true;
    if (key === 'PLL_DIV') this.setRates();
  }

  /** In the deepest modes only the real-time clock can wake the chip. */
  private get stopped(): boolean {
    return this.hidden.mode === 'deep-sleep' || this.hidden.mode === 'hibernate';
  }

  coreWentIdle(): void {
    const { hidden } = this;
    const { control, voltage } = hidden.written;
    if (!(control || voltage) || !this.allIdle) return;
    const next = this.registers.PLL_CTL;
    const changed = hidden.control ^ next;
    const relocks = voltage || isSet(changed, MSEL) || isSet(changed, DF) || isSet(changed & hidden.control, PLL_OFF);
    hidden.control = next;
    hidden.written = { control: false, voltage: false };
    if (voltage && fieldOf(this.registers.VR_CTL, FREQ) === 0) hidden.mode = 'hibernate';
    else if (isSet(next, PDWN)) hidden.mode = 'deep-sleep';
    else if (isSet(next, STOPCK)) hidden.mode = 'sleep';
    else {
      const { clocks, world } = this.chip;
      if (relocks) hidden.mode = 'locking';
      this.locked.atSeconds(clocks.seconds + (relocks ? this.registers.PLL_LOCKCNT : 1) / world.clockInput);
    }
    this.setRates();
  }

  /** A wake-up ends sleep. It must wait while the PLL locks, and cannot end the deeper modes. */
  allowsWakeUp(): boolean {
    if (this.hidden.mode === 'sleep') this.hidden.mode = 'running';
    return this.hidden.mode === 'running';
  }

  realTimeEvent(): void {
    const { hidden, registers } = this;
    if (hidden.mode === 'deep-sleep') {
      // The chip comes back in Active mode.
      registers.PLL_CTL = (registers.PLL_CTL & ~maskOf(PDWN)) | maskOf(BYPASS);
      hidden.control = registers.PLL_CTL;
      this.finishTransition();
    } else if (hidden.mode === 'hibernate' && isSet(registers.VR_CTL, WAKE)) {
      super.reset();
      hidden.control = this.registers.PLL_CTL;
      hidden.mode = 'running';
      this.setRates();
      this.chip.all(ResetControl)[0].powerUp();
    }
  }

  private get allIdle(): boolean {
    for (let core = 0; core < this.chip.part.cores; core++) if (!this.chip.host.isIdle(core)) return false;
    return true;
  }

  private get bypassed(): boolean {
    const { control, mode } = this.hidden;
    return mode === 'locking' || isSet(control, BYPASS) || isSet(control, PLL_OFF);
  }

  private finishTransition(): void {
    this.hidden.mode = 'running';
    this.setRates();
    this.wakeup(true);
    this.wakeup(false);
  }

  private setRates(): void {
    const { clocks, world } = this.chip;
    const { control } = this.hidden;
    const vco = (world.clockInput * (fieldOf(control, MSEL) || 64)) / (isSet(control, DF) ? 2 : 1);
    const coreDivider = 1 << fieldOf(this.registers.PLL_DIV, CSEL);
    // The system clock is never faster than the core's.
    const systemDivider = Math.max(fieldOf(this.registers.PLL_DIV, SSEL), coreDivider);
    if (this.stopped) clocks.setRates(world.clockInput, 0);
    else if (this.bypassed) clocks.setRates(world.clockInput, world.clockInput);
    else clocks.setRates(vco / coreDivider, vco / systemDivider);
  }
}
