import { fieldOf, isSet, maskOf, withField } from '../../parts/register';
import { RTC } from '../../parts/tables/rtc';
import { wholeTicks } from './clocks';
import { Peripheral } from './peripheral';
import { Power } from './power';

const { RTC_SEC, RTC_MIN, RTC_HR, RTC_DAY } = RTC.STAT.fields;
const FLAGS = RTC.ISTAT.fields;
const CRYSTAL_HERTZ = 32768;
const DAY = 86400;
const ALL_DAYS = DAY * 2 ** RTC_DAY.width;

const secondsOf = (time: number): number =>
  fieldOf(time, RTC_SEC) + 60 * fieldOf(time, RTC_MIN) + 3600 * fieldOf(time, RTC_HR) + DAY * fieldOf(time, RTC_DAY);

function timeOf(seconds: number): number {
  const clock = withField(
    withField(seconds % 60, RTC_MIN, Math.floor(seconds / 60) % 60),
    RTC_HR,
    Math.floor(seconds / 3600) % 24,
  );
  return withField(clock, RTC_DAY, Math.floor(seconds / DAY));
}

/** The registers some ticks later. */
function advanced(registers: Record<string, number>, ticks: number): Record<string, number> {
  if (ticks <= 0) return registers;
  const from = secondsOf(registers.STAT);
  const alarm = secondsOf(registers.ALARM);
  const passes = (moment: number, period: number): boolean =>
    Math.floor((from + ticks - moment) / period) > Math.floor((from - moment) / period);
  const events = [
    [FLAGS.SEF, true],
    [FLAGS.MEF, passes(0, 60)],
    [FLAGS.HEF, passes(0, 3600)],
    [FLAGS.DEF, passes(0, DAY)],
    [FLAGS.AEF, passes(alarm, DAY)],
    [FLAGS.DAEF, passes(alarm, ALL_DAYS)],
    [FLAGS.SWEF, registers.SWCNT > 0 && registers.SWCNT <= ticks],
  ] as const;
  return {
    ...registers,
    STAT: timeOf(from + ticks),
    SWCNT: Math.max(0, registers.SWCNT - ticks),
    ISTAT: events.reduce((flags, [flag, happened]) => (happened ? flags | maskOf(flag) : flags), registers.ISTAT),
  };
}

interface Hidden {
  /** In seconds: the tick up to which the registers are current. */
  lastTick: number;
  /** Writes that wait for the next tick. */
  pending: Record<string, number>;
}

/** The real-time clock. It starts at day 0, midnight, with its prescaler on, as one with a battery would have it. */
export class Rtc extends Peripheral<Hidden> {
  private readonly interrupt = this.chip.interrupts.line(this.block.interrupts.event);
  private readonly ticked = this.chip.clocks.alarm(() => this.tick());

  override reset(): void {
    if (this.chip.clocks.started) this.catchUp();
    else {
      super.reset();
      this.registers.PREN = 1;
    }
    // The time has its own supply, and outlives a reset.
    this.hidden = { lastTick: this.hidden?.lastTick ?? 0, pending: {} };
    this.registers.ICTL = 0;
    this.registers.ISTAT = 0;
    this.update();
  }

  override peek(key: string): number {
    const value = advanced(this.registers, this.ticksBehind)[key];
    return key === 'ISTAT' && this.writing ? value | maskOf(FLAGS.WPS) : value;
  }

  override write(key: string, value: number): void {
    this.catchUp();
    if (key === 'ISTAT') this.store(key, value);
    else this.hidden.pending[key] = value;
    if (key === 'PREN' && !isSet(value, RTC.PREN.fields.PREN)) {
      // Turning the prescaler off does not wait for the slow tick.
      this.store(key, value);
      this.hidden.lastTick = this.chip.clocks.seconds;
    }
    this.update();
  }

  private get period(): number {
    return this.registers.PREN ? 1 : 1 / CRYSTAL_HERTZ;
  }

  private get ticksBehind(): number {
    const ticks = wholeTicks((this.chip.clocks.seconds - this.hidden.lastTick) * CRYSTAL_HERTZ);
    // While the alarm is set, it alone makes the ticks.
    return this.ticked.pending ? 0 : Math.floor(ticks / (this.period * CRYSTAL_HERTZ));
  }

  private get writing(): boolean {
    return Object.keys(this.hidden.pending).length > 0;
  }

  private catchUp(ticks = this.ticksBehind): void {
    this.hidden.lastTick += ticks * this.period;
    this.registers = advanced(this.registers, ticks);
  }

  private tick(): void {
    const { STAT, ...others } = this.hidden.pending;
    const before = this.registers.ISTAT;
    // A new time goes in ahead of the increment.
    if (STAT !== undefined) this.store('STAT', STAT);
    this.registers.ISTAT = 0;
    this.catchUp(1);
    if (others.SWCNT === 0 && this.registers.SWCNT > 0) this.registers.ISTAT |= maskOf(FLAGS.SWEF);
    for (const [key, value] of Object.entries(others)) this.store(key, value);
    if (this.writing) this.registers.ISTAT |= maskOf(FLAGS.WCOM);
    this.hidden.pending = {};
    const wakes = (this.registers.ISTAT & this.registers.ICTL) !== 0;
    this.registers.ISTAT |= before;
    this.update();
    if (wakes) this.chip.all(Power)[0]?.realTimeEvent();
  }

  private update(): void {
    const { ICTL, ISTAT } = this.registers;
    if (this.writing || (ICTL & ~maskOf(FLAGS.WCOM)) !== 0) this.ticked.atSeconds(this.hidden.lastTick + this.period);
    else this.ticked.cancel();
    this.interrupt((ICTL & ISTAT) !== 0);
  }
}
