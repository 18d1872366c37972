import { COMMAND_BYTES, Command } from './evaluate/commands';
import type { Interpreter } from './evaluate/interpreter';
import type { RoutineWriter } from './evaluate/routine';
import { Op } from './ir';
import { Control, JUMP_RECORD_BYTES, JUMP_RING_BYTES, type Layout } from './layout';
import { FAULTED, type Fetched, INDIRECT, type Processor } from './processor';

export enum Outcome {
  Advanced,
  Jumped,
  Looped,
  /** A trap or a fault: the instruction did not complete. */
  Abandoned,
}

/** Runs one instruction at a time. It alone takes the slow path, traps and services. */
export class Evaluator {
  /** The addresses of instructions that have used a word which is open on a closed page. */
  readonly singleWordUsers = new Set<number>();
  private readonly words: Int32Array;
  private readonly control: number;

  constructor(
    private readonly layout: Layout,
    private readonly processor: Processor,
    private readonly routines: RoutineWriter,
    private readonly interpret: Interpreter,
  ) {
    this.words = layout.arena.words;
    this.control = layout.control >> 2;
  }

  execute(instruction: Fetched): Outcome {
    const { operation } = instruction;
    this.routines.provide(operation);
    const { words } = this;
    words[this.control + (Control.Cycles >> 2)] = instruction.cycles;
    words[this.control + (Control.Operand >> 2)] = instruction.operand;
    const at = this.interpret(operation.routine, 0) >> 2;
    if ((words[at] & 0xff) !== Command.Advance || words[at + 4] === 0) return this.finish(instruction, at);
    this.goTo(
      (words[this.control + (Control.Pc >> 2)] + operation.length) | 0,
      instruction.nextContext,
      instruction.cycles,
    );
    return Outcome.Advanced;
  }

  recordJump(from: number, to: number): void {
    const { words, control } = this;
    const cursor = control + (Control.JumpCursor >> 2);
    const record = control + ((Control.Jumps + (words[cursor] & (JUMP_RING_BYTES - 1))) >> 2);
    words[record] = from;
    words[record + 1] = to;
    words[cursor] = (words[cursor] + JUMP_RECORD_BYTES) | 0;
  }

  /** Does the commands that the interpreter leaves to us, from the one at the word `first`. */
  private finish(instruction: Fetched, first: number): Outcome {
    const { words, processor } = this;
    const address = words[this.control + (Control.Pc >> 2)];
    let context = instruction.nextContext;
    let outcome = Outcome.Advanced;
    for (let at = first, skipped = 0; ; at = this.nextForUs(at + ((COMMAND_BYTES + skipped) >> 2)), skipped = 0) {
      const code: Op | Command = words[at] & 0xff;
      const a = words[at + 1];
      const b = words[at + 2];
      const c = words[at + 3];
      const d = words[at + 4];
      switch (code) {
        case Op.Query:
          words[a >> 2] = processor.query(b);
          break;
        case Command.Surprise:
          instruction.operation.surprises |= b;
          // Offset 0 always holds zero, so the command does nothing from now on.
          words[at + 1] = 0;
          break;
        case Command.Trap:
          processor.trap(b, this.valueAt(c), this.valueAt(d));
          return Outcome.Abandoned;
        case Command.Check:
          words[a >> 2] = this.resolve(this.valueAt(b), c & 0xff, d === this.layout.writes.offset, c >> 8);
          if (words[a >> 2] === FAULTED) return Outcome.Abandoned;
          break;
        case Command.Load8:
        case Command.Load16:
        case Command.Load32:
          words[a >> 2] = processor.read(this.valueAt(b + 4), c);
          context = instruction.indirectContext;
          break;
        case Command.Store8:
        case Command.Store16:
        case Command.Store32:
          processor.write(this.valueAt(b + 4), c, this.valueAt(a));
          break;
        case Command.Jump:
          this.recordJump(address, words[b >> 2]);
          this.goTo(words[b >> 2], instruction.jumpContext, instruction.jumpCycles);
          outcome = Outcome.Jumped;
          if (d) return outcome;
          skipped = c;
          break;
        case Command.Loop:
          this.goTo(words[b >> 2], context, instruction.cycles);
          outcome = Outcome.Looped;
          if (d) return outcome;
          skipped = c;
          break;
        case Command.Advance:
          this.goTo((address + instruction.operation.length) | 0, context, instruction.cycles);
          if (d) return outcome;
          break;
        case Command.Service:
          processor.service(b, this.valueAt(c), this.valueAt(d), address >>> 0);
          break;
        default:
          return outcome;
      }
    }
  }

  /** Runs commands from the word `at` up to one that needs us. Often that is the first, and the call can be spared. */
  private nextForUs(at: number): number {
    const { words } = this;
    const code: Op | Command = words[at] & 0xff;
    const isOurs =
      code >= Command.Advance ||
      (code === Command.Service && words[words[at + 1] >> 2] !== 0) ||
      (code >= Command.Load8 && code <= Command.Store32 && words[words[at + 2] >> 2] === INDIRECT);
    return isOurs ? at : this.interpret(at << 2, 0) >> 2;
  }

  private resolve(address: number, size: number, write: boolean, tag: number): number {
    const pc = this.words[this.control + (Control.Pc >> 2)];
    const place = this.processor.resolve(address, size, write, tag);
    if ((write ? this.layout.writes : this.layout.reads).singleWords.has(address)) this.singleWordUsers.add(pc);
    return place;
  }

  private valueAt(offset: number): number {
    return this.words[offset >> 2] >>> 0;
  }

  private goTo(address: number, context: number, cycles: number): void {
    const { words, control } = this;
    words[control + (Control.Pc >> 2)] = address;
    words[control + (Control.Context >> 2)] = context;
    words[control + (Control.Budget >> 2)] -= cycles;
  }
}
