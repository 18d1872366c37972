/** An instruction's meaning on one model of the core. */
import type { Builder } from '../engine/builder';
import { type I32, Op, type Slot } from '../engine/ir';
import type { Instruction } from '../isa/decode';
import { lift } from '../isa/lift';
import { Service } from '../isa/requests';
import { AC0, ASTAT_REST, V } from '../isa/state';
import { ON_CORE_START } from './memory/l1';
import type { CoreModel } from './model';
import { CoreService } from './private-ir';

export function liftFor(model: CoreModel, ir: Builder, instruction: Instruction, next: I32, operand?: I32): void {
  lift(ir, instruction, next, model.variant, operand);
  const kind = instruction.operations[0]?.row.source.kind;
  if (instruction.refusal) return;
  if (kind === 'testset') ir.serviceIf(ir.leu(ON_CORE_START, ir.accesses[0].address), CoreService.TestsetOnCore);
  if (model.astatBits !== -1 && (kind === 'move' || kind === 'push' || kind === 'pop')) narrowAstat(ir, model);
}

const CACHE_CONTROL: readonly number[] = [Service.Prefetch, Service.Flush, Service.FlushInvalidate];

/** For a core whose data cache does not run, where these do nothing. */
export function dropCacheControl({ services }: Builder): void {
  const index = services.findIndex(({ code }) => CACHE_CONTROL.includes(code));
  if (index >= 0) services.splice(index, 1);
}

/** On a core whose ASTAT has only the low bits, the copies of AC0 and V are those flags themselves. */
function narrowAstat(ir: Builder, { astatBits }: CoreModel): void {
  if (ir.writes.has(ASTAT_REST)) {
    for (const slot of [AC0, V]) ir.set(slot, ir.and(ir.xor(ir.latest(slot), ir.shr(ir.latest(slot), 1)), 1));
  } else if (ir.nodes.some(({ op, detail }) => op === Op.Get && detail === ASTAT_REST.offset)) {
    const [push] = ir.accesses;
    if (push) ir.accesses[0] = { ...push, value: ir.and(push.value as I32, astatBits) };
    for (const [slot, value] of push ? [] : ir.writes)
      if (slot.bits === 32) ir.set(slot as Slot<32>, ir.and(value as I32, astatBits));
  }
}
