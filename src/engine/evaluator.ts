import { Op } from './ir';
import { Control, JUMP_RECORD_BYTES, JUMP_RING_BYTES, type Layout } from './layout';
import { PAGE_BITS } from './page-table';
import { FAULTED, type Fetched, INDIRECT, type Processor } from './processor';
import { COMMAND_WORDS, Command, RoutineWriter } from './routine';
import { multiply64, shiftLeft64, shiftRight64 } from './wide';

export enum Outcome {
  Advanced,
  Jumped,
  Looped,
  /** A trap or a fault: the instruction did not complete. */
  Abandoned,
}

/** Runs one instruction at a time. It alone takes the slow path, traps and services. */
export class Evaluator {
  private readonly writer: RoutineWriter;

  constructor(
    private readonly layout: Layout,
    private readonly processor: Processor,
  ) {
    this.writer = new RoutineWriter(layout);
  }

  execute(instruction: Fetched): Outcome {
    const { operation } = instruction;
    if (operation.generation !== this.writer.generation) {
      operation.routine = this.writer.write(operation.lift());
      operation.generation = this.writer.generation;
    }
    const { arena, control } = this.layout;
    const w = arena.words;
    const address = w[(control + Control.Pc) >> 2];
    let outcome = Outcome.Advanced;
    let context = instruction.nextContext;

    for (let at = operation.routine; ; at += COMMAND_WORDS) {
      const r = w[at + 1];
      const a = w[at + 2];
      const b = w[at + 3];
      // biome-ignore format: one line an operator reads as a table
      switch (w[at]) {
        case Op.Add: w[r] = w[a] + w[b]; break;
        case Op.Sub: w[r] = w[a] - w[b]; break;
        case Op.Mul: w[r] = Math.imul(w[a], w[b]); break;
        case Op.And: w[r] = w[a] & w[b]; break;
        case Op.Or: w[r] = w[a] | w[b]; break;
        case Op.Xor: w[r] = w[a] ^ w[b]; break;
        case Op.Shl: w[r] = w[a] << w[b]; break;
        case Op.ShrU: w[r] = w[a] >>> w[b]; break;
        case Op.ShrS: w[r] = w[a] >> w[b]; break;
        case Op.Eq: w[r] = w[a] === w[b] ? 1 : 0; break;
        case Op.Ne: w[r] = w[a] !== w[b] ? 1 : 0; break;
        case Op.LtS: w[r] = w[a] < w[b] ? 1 : 0; break;
        case Op.LtU: w[r] = below(w[a], w[b]); break;
        case Op.Clz: w[r] = Math.clz32(w[a]); break;
        case Op.Popcnt: w[r] = countOnes(w[a]); break;
        case Op.Extend8: w[r] = (w[a] << 24) >> 24; break;
        case Op.Extend16: w[r] = (w[a] << 16) >> 16; break;
        case Op.Select: w[r] = w[w[w[at + 4]] ? a : b]; break;
        case Op.Add64: w[r] = w[a] + w[b]; w[r + 1] = w[a + 1] + w[b + 1] + below(w[r], w[a]); break;
        case Op.Sub64: w[r] = w[a] - w[b]; w[r + 1] = w[a + 1] - w[b + 1] - below(w[a], w[b]); break;
        case Op.Mul64: multiply64(w, r, a, b); break;
        case Op.And64: w[r] = w[a] & w[b]; w[r + 1] = w[a + 1] & w[b + 1]; break;
        case Op.Or64: w[r] = w[a] | w[b]; w[r + 1] = w[a + 1] | w[b + 1]; break;
        case Op.Xor64: w[r] = w[a] ^ w[b]; w[r + 1] = w[a + 1] ^ w[b + 1]; break;
        case Op.Shl64: shiftLeft64(w, r, a, w[b] & 63); break;
        case Op.ShrU64: shiftRight64(w, r, a, w[b] & 63, 0); break;
        case Op.ShrS64: shiftRight64(w, r, a, w[b] & 63, w[a + 1] >> 31); break;
        case Op.Eq64: w[r] = w[a] === w[b] && w[a + 1] === w[b + 1] ? 1 : 0; break;
        case Op.LtS64: w[r] = w[a + 1] === w[b + 1] ? below(w[a], w[b]) : w[a + 1] < w[b + 1] ? 1 : 0; break;
        case Op.LtU64: w[r] = w[a + 1] === w[b + 1] ? below(w[a], w[b]) : below(w[a + 1], w[b + 1]); break;
        case Op.Clz64: w[r] = w[a + 1] ? Math.clz32(w[a + 1]) : 32 + Math.clz32(w[a]); w[r + 1] = 0; break;
        case Op.Select64: { const from = w[w[at + 4]] ? a : b; w[r] = w[from]; w[r + 1] = w[from + 1]; break; }
        case Op.WidenS: w[r] = w[a]; w[r + 1] = w[a] >> 31; break;
        case Op.WidenU: w[r] = w[a]; w[r + 1] = 0; break;
        case Op.Query: w[r] = this.processor.query(a); break;
        case Op.Load:
          if (w[a] !== INDIRECT) w[r] = arena.read(w[a], b);
          else {
            w[r] = this.processor.read(w[a + 1] >>> 0, b);
            context = instruction.indirectContext;
          }
          break;
        case Command.Move: w[r] = w[a]; break;
        case Command.Trap:
          if (!w[r]) break;
          this.processor.trap(a, w[b] >>> 0, w[w[at + 4]] >>> 0);
          return Outcome.Abandoned;
        case Command.Check:
          w[r + 1] = w[a];
          w[r] = this.locate(w[a], b, w[at + 4]);
          if (w[r] === FAULTED) return Outcome.Abandoned;
          break;
        case Command.Store:
          if (w[a] === INDIRECT) this.processor.write(w[a + 1] >>> 0, b, w[r] >>> 0);
          else arena.write(w[a], b, w[r]);
          break;
        case Command.Stall: if (w[r]) w[(control + Control.Budget) >> 2] -= a; break;
        case Command.Jump:
          if (!w[r]) break;
          this.recordJump(address, w[a]);
          this.goTo(w[a], instruction.jumpContext, instruction.jumpCycles);
          outcome = Outcome.Jumped;
          at += b;
          break;
        case Command.Loop:
          if (!w[r]) break;
          this.goTo(w[a], context, instruction.cycles);
          outcome = Outcome.Looped;
          at += b;
          break;
        case Command.Advance:
          this.goTo((address + operation.length) | 0, context, instruction.cycles);
          if (r) return outcome;
          break;
        case Command.Service: if (w[r]) this.processor.service(a, w[b] >>> 0, w[w[at + 4]] >>> 0, address >>> 0); break;
        default: return outcome;
      }
    }
  }

  recordJump(from: number, to: number): void {
    const { words } = this.layout.arena;
    const cursor = (this.layout.control + Control.JumpCursor) >> 2;
    const record = (this.layout.control + Control.Jumps + (words[cursor] & (JUMP_RING_BYTES - 1))) >> 2;
    words[record] = from;
    words[record + 1] = to;
    words[cursor] += JUMP_RECORD_BYTES;
  }

  private goTo(address: number, context: number, cycles: number): void {
    const { arena, control } = this.layout;
    arena.words[(control + Control.Pc) >> 2] = address;
    arena.words[(control + Control.Context) >> 2] = context;
    arena.words[(control + Control.Budget) >> 2] -= cycles;
  }

  /** `how` is the access's tag, then one bit for a write. */
  private locate(address: number, size: number, how: number): number {
    const table = how & 1 ? this.layout.writes : this.layout.reads;
    const distance = this.layout.arena.words[(table.offset >> 2) + (address >>> PAGE_BITS)];
    if (distance !== 0 && (address & (size - 1)) === 0) return (address + distance) | 0;
    return this.processor.resolve(address >>> 0, size, (how & 1) === 1, how >> 1);
  }
}

function below(a: number, b: number): number {
  return a >>> 0 < b >>> 0 ? 1 : 0;
}

function countOnes(value: number): number {
  let count = 0;
  for (let rest = value; rest !== 0; rest &= rest - 1) count++;
  return count;
}
