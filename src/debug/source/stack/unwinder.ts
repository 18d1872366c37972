/** Chooses the rule that finds a frame's caller: call frame information, else the code, else the LINK chain. */
import { CallFrames, type FrameDescription, type FrameRow } from '../../../image/dwarf/call-frames';
import type { DebugData } from '../../../image/image';
import { type Traits, traitsOf } from '../../../isa/traits';
import type { TargetCore } from '../../target';
import { epilogueRule, LEAF_RULE, LINK_RULE, prologueRule, returnRule } from './code-rules';
import type { MachineFrame } from './machine-frame';
import { DWARF_REGISTERS } from './registers';
import { memoryTerm, plus, type Rule, registerTerm, type Term } from './terms';
import { instructionAt, returnRegisterIn } from './tracer';

/** A traced rule is forgotten when this much code at its address has changed. */
const CHECKED_BYTES = 16;
const MAX_FUNCTION_SCAN = 1 << 20;

export class Unwinder {
  private readonly callFrames: CallFrames;
  private readonly described = new Map<number, Rule | undefined>();
  private readonly returnRegisters = new Map<FrameDescription, string | undefined>();
  private readonly traced = new Map<string, { readonly code: Uint8Array; readonly rule: Rule | undefined }>();

  constructor(private readonly program: DebugData) {
    this.callFrames = new CallFrames(program.dwarf);
  }

  ruleOf(frame: MachineFrame): Rule | undefined {
    const { codeAddress } = frame;
    if (!this.described.has(codeAddress)) this.described.set(codeAddress, this.describedRule(frame));
    return this.described.get(codeAddress) ?? this.inferredRule(frame);
  }

  /** The register that a frame's routine returns through, where a return instruction shows it. */
  returnRegisterOf({ core, codeAddress }: MachineFrame): string | undefined {
    const description = this.callFrames.descriptionAt(codeAddress);
    if (!description) return undefined;
    if (!this.returnRegisters.has(description)) this.returnRegisters.set(description, firstReturn(core, description));
    return this.returnRegisters.get(description);
  }

  private describedRule({ core, pc, codeAddress, isCalling }: MachineFrame): Rule | undefined {
    const description = this.callFrames.descriptionAt(codeAddress);
    if (!description) return undefined;
    if (!isCalling) {
      // Only the way there tells whether an indirect jump is a switch, or a tail call that has left the frame.
      const instruction = instructionAt(core, pc);
      const traits = instruction && traitsOf(instruction);
      const isIndirect = traits?.kind === 'jump' && traits.targetOffset === undefined;
      const rule = isIndirect ? prologueRule(core, pc, description.start) : epilogueRule(core, pc, description);
      if (rule) return rule;
    }
    const row = this.callFrames.rowAt(description, codeAddress);
    return row && ruleFromRow(row, description.start);
  }

  private inferredRule(frame: MachineFrame): Rule | undefined {
    const { core, pc } = frame;
    const routine = this.program.symbols.routineAt(frame.codeAddress);
    const body = routine?.symbol.size ? routine : undefined;
    const isPastEnd = pc === body?.end;
    const ahead = isPastEnd ? undefined : this.remember(core, pc, 'return', () => returnRule(core, pc, body));
    if (ahead) return ahead;

    const guesses = frame.isCalling ? [LINK_RULE] : [LEAF_RULE, LINK_RULE];
    const calls = guesses.map((rule) => callBefore(core, frame.restored(rule, 'RETS')?.value));
    for (const entry of [frame.handlerEntry, body?.start, ...calls.map((call) => call?.target)]) {
      const rule =
        entry === undefined ? undefined : this.remember(core, pc, entry, () => prologueRule(core, pc, entry));
      if (rule) return rule;
    }
    // A call through a bad pointer has led to where no routine is.
    if (!frame.isCalling && !routine && calls[0] && calls[0].target === undefined) return LEAF_RULE;
    return calls.at(-1) && LINK_RULE;
  }

  private remember(
    core: TargetCore,
    pc: number,
    kind: string | number,
    find: () => Rule | undefined,
  ): Rule | undefined {
    const key = `${pc} ${kind}`;
    const code = core.peek(pc, CHECKED_BYTES);
    const known = this.traced.get(key);
    if (known && Buffer.compare(known.code, code) === 0) return known.rule;
    const rule = find();
    this.traced.set(key, { code: Uint8Array.from(code), rule });
    return rule;
  }
}

/** The call that would return to an address. An indirect one has no `target`. */
export function callBefore(core: TargetCore, address: number | undefined): { readonly target?: number } | undefined {
  if (address === undefined) return undefined;
  for (const length of [4, 2]) {
    const instruction = address >= length ? instructionAt(core, address - length) : undefined;
    const traits: Traits | undefined = instruction?.length === length ? traitsOf(instruction) : undefined;
    if (traits?.kind !== 'call') continue;
    return traits.targetOffset === undefined ? {} : { target: (address - length + traits.targetOffset) >>> 0 };
  }
  return undefined;
}

function firstReturn(core: TargetCore, { start, end }: FrameDescription): string | undefined {
  for (let pc = start; pc < Math.min(end, start + MAX_FUNCTION_SCAN); ) {
    const instruction = instructionAt(core, pc);
    const register = instruction && returnRegisterIn(instruction);
    if (!instruction || register) return register;
    pc += instruction.length;
  }
  return undefined;
}

function ruleFromRow({ cfaRegister, cfaOffset, saved: rules }: FrameRow, entry: number): Rule | undefined {
  const base = DWARF_REGISTERS[cfaRegister];
  if (base !== 'SP' && base !== 'FP') return undefined;
  const cfa = registerTerm(base, cfaOffset);
  const saved = new Map<string, Term | undefined>();
  for (const [number, rule] of rules) {
    const name = DWARF_REGISTERS[number];
    if (!name) continue;
    const other = rule.kind === 'register' ? DWARF_REGISTERS[rule.register] : undefined;
    if (rule.kind === 'stack') saved.set(name, memoryTerm(plus(cfa, rule.offset)));
    else if (rule.kind === 'value') saved.set(name, plus(cfa, rule.offset));
    else saved.set(name, other && /^[RPIBLM]\d$/.test(other) ? registerTerm(other) : undefined);
  }
  return { cfa, saved, entry };
}
