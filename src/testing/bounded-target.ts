import { EmulatorTarget } from '../debug/emulator-target';
import type { TargetHalt } from '../debug/target';

const CYCLES_AT_A_TIME = 200_000;
/** How closely a wait for output follows it. */
const CYCLES_WHILE_WATCHING = 500;

/** The emulator with nobody at the keyboard: a wait ends when its cycles do, or when nothing more can happen. */
export class BoundedTarget extends EmulatorTarget {
  deadline = Number.POSITIVE_INFINITY;
  /** Ends the wait too. */
  isDone: (() => boolean) | undefined;
  isAsleep = false;

  override run(): TargetHalt | undefined {
    const { machine, isDone } = this;
    if (isDone) machine.board.flush();
    const left = this.deadline - machine.clock;
    if (left <= 0 || isDone?.()) return this.limit();
    return this.unlessAsleep(machine.run(Math.min(left, isDone ? CYCLES_WHILE_WATCHING : CYCLES_AT_A_TIME)));
  }

  override step(index: number): TargetHalt | undefined {
    const { clock } = this.machine;
    const halt = clock < this.deadline ? super.step(index) : this.limit();
    return this.machine.clock === clock ? this.unlessAsleep(halt) : halt;
  }

  private unlessAsleep(halt: TargetHalt | undefined): TargetHalt | undefined {
    this.isAsleep = halt?.kind === 'asleep';
    return this.isAsleep ? this.limit() : halt;
  }

  private limit(): TargetHalt {
    return { kind: 'cycle-limit', core: 0, pc: this.cores[0].pc };
  }
}
