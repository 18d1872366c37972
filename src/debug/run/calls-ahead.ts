import type { Session } from '../session';
import type { TargetCore } from '../target';

export interface CallAhead {
  readonly address: number;
  /** The function's name, or the instruction where the target is in a register. */
  readonly label: string;
}

/** The calls that the present source line has yet to make: those that a step may choose to enter. */
export function callsAhead({ source, architecture, places }: Session, core: TargetCore): CallAhead[] {
  const calls: CallAhead[] = [];
  const first = source.lines.at(core.pc);
  for (let address = core.pc; first; ) {
    const line = source.lines.at(address);
    const instruction = architecture.disassemble(core, address);
    if (!instruction || line?.line !== first.line || line.file !== first.file) break;
    const { flow, target, bytes } = instruction;
    if (flow === 'call') {
      const label =
        target === undefined ? instruction.text : (source.functionAt(target)?.name ?? places.annotate(target));
      calls.push({ address, label });
    }
    if (flow === 'return') break;
    address += bytes.length;
  }
  return calls;
}
