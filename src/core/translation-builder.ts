/** For translated code: does in IR what loops often ask of the model, so that they need not leave for it. */
import { Builder } from '../engine/builder';
import type { I32 } from '../engine/ir';
import { CoreRegister, Service } from '../isa/requests';
import { IMASK, INTERRUPTS, UNMASKABLE } from '../isa/state';
import { Mirror } from './private-ir';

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
    if (code !== Service.SetInterruptMask || condition !== 1)
      return void super.serviceIf(condition, code, first, second);
    const mask = this.or(this.and(first, INTERRUPTS), UNMASKABLE);
    this.set(IMASK, mask);
    super.serviceIf(this.and(mask, this.word(Mirror.Latched)), code, first);
  }

  private word(word: Mirror): I32 {
    return this.arenaWord(this.mirror.byteOffset + word * Int32Array.BYTES_PER_ELEMENT);
  }
}
