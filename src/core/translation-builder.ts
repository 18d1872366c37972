/** For translated code: does in IR what loops and handlers often ask of the model, so that they need not leave for it. */
import { Builder } from '../engine/builder';
import type { I32 } from '../engine/ir';
import { CoreRegister, Service } from '../isa/requests';
import { IMASK, INTERRUPTS, LB, RETI, UNMASKABLE } from '../isa/state';
import { Level } from '../parts/causes';
import { GLOBAL_DISABLE } from './events';
import { EVENT_DEPTH, IN_SERVICE, knownBottomWord, LATCHED, Mirror, REQUESTED } from './private-ir';

export class TranslationBuilder extends Builder {
  constructor(
    surprises: number,
    private readonly mirror: Int32Array,
  ) {
    super(surprises);
  }

  override query(code: number): I32 {
    if (code !== CoreRegister.CYCLES && code !== CoreRegister.CYCLES2) return super.query(code);
    this.trapIf(this.word(Mirror.MayLatchCycles), 0);
    if (code === CoreRegister.CYCLES2) return this.word(Mirror.Cycles2);
    return this.add(this.and(this.clockAtStart(), this.word(Mirror.CyclesMask)), this.word(Mirror.CyclesOffset));
  }

  override serviceIf(condition: I32, code: number, first: I32 = 0, second: I32 = 0): void {
    let needsModel = condition === 1 ? this.serve(code, first) : condition;
    if (code === Service.MovedLoopBottom) needsModel = this.select(condition, this.isNewBottom(first as number), 0);
    super.serviceIf(needsModel, code, first, second);
  }

  /** Does the usual case of a service. The result is not zero in the cases that are left to the model. */
  private serve(code: number, first: I32): I32 {
    if (code === Service.SetInterruptMask) this.set(IMASK, this.or(this.and(first, INTERRUPTS), UNMASKABLE));
    else if (code === Service.PushedReti) this.set(IN_SERVICE, this.and(this.get(IN_SERVICE), ~GLOBAL_DISABLE));
    else if (code === Service.PoppedReti) this.set(IN_SERVICE, this.or(this.get(IN_SERVICE), GLOBAL_DISABLE));
    else if (code === Service.Raise && (first as number) > Level.HardwareError)
      this.set(LATCHED, this.or(this.get(LATCHED), this.shl(1, first)));
    else if (code === Service.ReturnFromEvent && (first as number) > Level.Disable) return this.returnFromInterrupt();
    else return 1;
    return this.mayTakeEvent();
  }

  /** The model keeps a return from above the interrupts, from a level that nested itself, and to user mode. */
  private returnFromInterrupt(): I32 {
    const [before, target] = [this.get(IN_SERVICE), this.get(RETI)];
    const interrupts = this.and(before, INTERRUPTS);
    const after = this.and(interrupts, this.sub(interrupts, 1));
    this.set(IN_SERVICE, after);
    this.set(LATCHED, this.or(this.get(LATCHED), this.and(this.get(REQUESTED), this.not(after))));
    this.set(EVENT_DEPTH, this.sub(this.get(EVENT_DEPTH), 1));
    this.exitIf(1, target);
    const isUnusual = this.or(this.or(this.and(before, GLOBAL_DISABLE - 1), this.and(target, 1)), this.isZero(after));
    return this.or(isUnusual, this.mayTakeEvent());
  }

  /** Not zero if an enabled interrupt is latched, at or above the level in service. */
  private mayTakeEvent(): I32 {
    const inService = this.latest(IN_SERVICE);
    const enabled = this.select(this.and(inService, GLOBAL_DISABLE), 0, this.latest(IMASK));
    const levels = this.and(inService, ~GLOBAL_DISABLE);
    return this.and(this.and(this.latest(LATCHED), enabled), this.xor(levels, this.sub(levels, 1)));
  }

  private isNewBottom(unit: number): I32 {
    const bottom = this.latest(LB[unit]);
    return this.ne(this.word(knownBottomWord(this, unit, bottom)), this.or(bottom, 1));
  }

  private word(index: I32): I32 {
    return this.arenaWord(this.add(this.mul(index, Int32Array.BYTES_PER_ELEMENT), this.mirror.byteOffset));
  }
}
