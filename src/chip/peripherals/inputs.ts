/** Brings the world's inputs to the chip at their times: those of the script, and those sent while it runs. */

import type { Alarm as CycleAlarm } from '../../core/surroundings';
import type { Input } from '../world/world';
import type { Chip } from './chip';
import type { Alarm } from './clocks';
import { consoleOf } from './uart';
import type { Level } from './wires';

/** How many inputs of each sort have been applied. */
export interface InputsState {
  scripted: number;
  sent: number;
}

export class Inputs {
  state: InputsState = { scripted: 0, sent: 0 };
  /** Every input sent, with its cycle. It is outside snapshots, so that a replay meets the same inputs. */
  private readonly log: { cycle: number; input: Input }[] = [];
  private readonly scriptDue: Alarm;
  private readonly logDue: CycleAlarm;

  constructor(private readonly chip: Chip) {
    this.scriptDue = chip.clocks.alarm(() => {
      this.apply(chip.world.script[this.state.scripted++].input);
      this.planScript();
    });
    this.logDue = chip.host.scheduler.alarm('inputs', () => {
      this.apply(this.log[this.state.sent++].input);
      this.planLog();
    });
    this.planScript();
  }

  get waiting(): boolean {
    return this.state.sent < this.log.length;
  }

  /** The level that inputs already sent will leave a pin at. */
  levelToCome(name: string): Level | undefined {
    const last = this.log
      .slice(this.state.sent)
      .findLast(({ input }) => input.kind === 'pin' && input.name === name)?.input;
    return last?.kind === 'pin' ? last.level : undefined;
  }

  send(input: Input, cycle: number): void {
    this.log.push({ cycle: Math.max(cycle, this.log.at(-1)?.cycle ?? 0), input });
    this.planLog();
  }

  forgetFuture(): void {
    this.log.length = this.state.sent;
    this.planLog();
  }

  planLog(): void {
    this.logDue.set(this.log[this.state.sent]?.cycle ?? Infinity);
  }

  private planScript(): void {
    const next = this.chip.world.script[this.state.scripted];
    if (next) this.scriptDue.atSeconds(next.seconds);
  }

  private apply(input: Input): void {
    const { chip } = this;
    if (input.kind === 'pin') chip.pins.drive(input.name, input.level);
    else if (input.kind === 'interrupt') chip.host.raise(input.core, input.level);
    else consoleOf(chip).type(input.bytes);
  }
}
