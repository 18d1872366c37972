/** Unwinding rules that are read from the code itself. */
import { covers, type Range } from '../../../image/search';
import type { TargetCore } from '../../target';
import { isCopy, memoryTerm, plus, type Rule, registerTerm, type Term } from './terms';
import { type Path, returnRegisterIn, trace } from './tracer';

/** Instructions looked at: for an epilogue, and for a whole routine. */
const NEAR = 48;
const FAR = 2000;

/** The frame that LINK makes. */
export const LINK_RULE: Rule = {
  cfa: registerTerm('FP', 8),
  saved: new Map([
    ['FP', memoryTerm(registerTerm('FP'))],
    ['RETS', memoryTerm(registerTerm('FP', 4))],
  ]),
};

/** A routine that has not touched the stack. */
export const LEAF_RULE: Rule = { cfa: registerTerm('SP'), saved: new Map() };

/** What the code would restore on its way from here to a return. */
function ruleAtReturn(path: Path, returnsBy: string): Rule | undefined {
  const cfa = path.register('SP');
  const returnAddress = path.register(returnsBy);
  if (!cfa?.base || !returnAddress?.base) return undefined;
  const saved = new Map<string, Term | undefined>();
  // What the routine is yet to compute is not what its caller had; nor is a return address that it will move on.
  for (const [name, term] of path.registers) saved.set(name, isCopy(term) ? term : undefined);
  saved.set(returnsBy, { base: returnAddress.base, offset: 0 });
  return { cfa, saved, returnsBy };
}

/** The rule in or just before the epilogue of a compiled function, where GCC's own rules are wrong. */
export function epilogueRule(core: TargetCore, pc: number, body: Range): Rule | undefined {
  for (const step of trace(core, pc, NEAR)) {
    const { kind, targetOffset } = step.traits;
    const isTailCall = kind === 'jump' && targetOffset !== undefined && !covers(body, step.path.pc + targetOffset);
    const returnsBy = isTailCall ? 'RETS' : returnRegisterIn(step.instruction);
    step.abandon = kind === 'call' || !covers(body, step.path.pc);
    const rule = returnsBy && !step.abandon ? ruleAtReturn(step.path, returnsBy) : undefined;
    if (rule) return { ...rule, entry: body.start };
  }
  return undefined;
}

/** Follows the code on to a return. `body` keeps the search from running off the end after a call to `abort`. */
export function returnRule(core: TargetCore, pc: number, body: Range | undefined): Rule | undefined {
  for (const step of trace(core, pc, FAR)) {
    const returnsBy = returnRegisterIn(step.instruction);
    const rule = returnsBy ? ruleAtReturn(step.path, returnsBy) : undefined;
    if (rule) return rule;
    step.abandon = step.traits.kind !== 'jump' && step.path.pc + step.instruction.length === body?.end;
  }
  return undefined;
}

/** Whether the code has come to `pc` from the address in RETS, which then is that of a call already over. */
export function hasReturned(core: TargetCore, pc: number, returnAddress: number): boolean {
  for (const { path } of trace(core, returnAddress, NEAR)) if (path.pc === pc) return !path.registers.has('RETS');
  return false;
}

/** Follows the code from a routine's entry to `pc`. */
export function prologueRule(core: TargetCore, pc: number, entry: number): Rule | undefined {
  for (const { path } of trace(core, entry, FAR)) if (path.pc === pc) return ruleAfter(path, entry);
  return undefined;
}

/** How far SP is below the CFA at each address of a function. Undefined if its frame has no fixed size. */
export function stackDepths(core: TargetCore, entry: number): ((pc: number) => number) | undefined {
  const depths = new Map<number, number>();
  let deepest = 0;
  for (const { path } of trace(core, entry, FAR)) {
    const depth = depthOf(path.register('SP'));
    if (depth === undefined) return undefined;
    depths.set(path.pc, -depth);
    deepest = Math.max(deepest, -depth);
  }
  // What was not reached is far into the body, or behind a switch.
  return (pc) => depths.get(pc) ?? deepest;
}

const depthOf = (term: Term | undefined): number | undefined => (term?.base?.key === 'SP' ? term.offset : undefined);

function ruleAfter(path: Path, entry: number): Rule | undefined {
  const [top, frame] = [depthOf(path.register('SP')), depthOf(path.register('FP'))];
  const cfa = frame !== undefined ? registerTerm('FP', -frame) : top !== undefined && registerTerm('SP', -top);
  if (!cfa) return undefined;
  const originOf = (term: Term | undefined): string | undefined =>
    term?.base?.kind === 'register' && term.offset === 0 ? term.base.key : undefined;
  const saved = new Map<string, Term | undefined>();
  for (const name of path.registers.keys()) saved.set(name, undefined);
  for (const [name, term] of path.registers) {
    const origin = originOf(term);
    if (origin && saved.has(origin)) saved.set(origin, registerTerm(name));
  }
  for (const { address, value } of path.stack.values()) {
    const [origin, depth] = [originOf(value), depthOf(address)];
    if (origin && depth !== undefined && depth >= (top ?? -Infinity)) saved.set(origin, memoryTerm(plus(cfa, depth)));
  }
  return { cfa, saved, entry };
}
