/** Turns IR into the evaluator's commands. Operands are offsets in the arena, so a slot needs no command to be read. */
import { countUses, isNode, type Node, Op, type Program, type Slot, type Value } from '../ir';
import { Control, type Layout, ROUTINE_BYTES } from '../layout';
import type { Operation } from '../processor';
import { COMMAND_BYTES, Command, LOAD_COMMANDS, STORE_COMMANDS } from './commands';
import { markPhrases } from './phrases';

const TEMPORARY_BYTES = 1 << 14;
const LARGEST_ROUTINE_BYTES = 1 << 16;

const readsSlot = ({ op, detail }: Node, offset: number): boolean =>
  detail === offset && (op === Op.Get || op === Op.Get64);

export class RoutineWriter {
  /** Rises each time the space is used up and all routines are forgotten. */
  generation = 0;
  private readonly words: Int32Array;
  /** Commands grow up from the start of the space, constants down from its end. */
  commandCursor = 0;
  constantCursor = 0;
  private temporaryCursor = 0;
  /** By a node's id: where its value is, and the slot that it is to be computed into. */
  private readonly places = new Int32Array(TEMPORARY_BYTES / 8);
  private readonly homes = new Int32Array(TEMPORARY_BYTES / 8);

  constructor(private readonly layout: Layout) {
    this.words = layout.arena.words;
    this.forgetAll();
  }

  /** Gives an operation its routine, if it has none. */
  provide(operation: Operation): void {
    if (operation.generation !== this.generation) this.write(operation);
  }

  private write(operation: Operation): void {
    if (this.constantCursor - this.commandCursor < LARGEST_ROUTINE_BYTES) this.forgetAll();
    const program = operation.lift();
    operation.routine = this.commandCursor;
    operation.generation = this.generation;
    operation.standsAlone = program.services.length === 0 && program.traps.every(({ condition }) => isNode(condition));
    this.temporaryCursor = this.layout.routines;
    this.places.fill(0, 0, program.nodes.length);
    this.homes.fill(0, 0, program.nodes.length);
    for (const { condition, code, first, second } of program.traps) {
      this.emit(Command.Trap, this.place(condition), code, this.place(first), this.place(second));
    }
    const checks = program.accesses.map(({ address, size, value, tag }) => {
      // The offset in the arena, then the address.
      const check = this.temporary(8);
      const table = value === undefined ? this.layout.reads : this.layout.writes;
      this.emit(Command.Check, check, this.place(address), size | (tag << 8), table.offset);
      return check;
    });
    // Up to here an instruction may be abandoned, and up to its last `Surprise` it may be started again.
    if (program.assumptions.length === 0) this.findHomes(program);
    for (const node of program.nodes) {
      if (node.op === Op.Query) operation.standsAlone = false;
      if (node.op !== Op.Load) continue;
      const { size } = program.accesses[node.detail];
      this.places[node.id] = this.homeOf(node);
      this.emit(LOAD_COMMANDS[size], this.places[node.id], checks[node.detail], size);
    }
    for (const { value, bit } of program.assumptions) this.emit(Command.Surprise, this.place(value), bit);
    if (program.assumptions.length > 0) this.findHomes(program);
    this.writeEffects(program, checks);
    markPhrases(this.layout.arena.bytes, operation.routine, this.commandCursor);
  }

  /** A value goes straight into its slot if nothing else reads what that held. */
  private findHomes(program: Program): void {
    const uses = countUses(program);
    program.writes.forEach((value, { offset }) => {
      if (!isNode(value)) return;
      let reads = 0;
      for (const node of program.nodes) if (readsSlot(node, offset)) reads += uses[node.id];
      for (const input of value.inputs) if (isNode(input) && readsSlot(input, offset)) reads--;
      if (reads === 0) this.homes[value.id] = this.layout.state + offset;
    });
  }

  private writeEffects(program: Program, checks: readonly number[]): void {
    const { accesses, writes, exits, services, stalls } = program;
    const keep = (value: Value): number => this.keep(value, program);
    // Everything is computed before anything that another value comes from changes.
    const kept: number[] = [];
    for (const { value } of accesses) if (value !== undefined) kept.push(this.place(value));
    for (const value of writes.values()) kept.push(keep(value));
    for (const { cycles } of stalls) kept.push(keep(cycles));
    for (const { condition, target } of exits) kept.push(keep(condition), keep(target));
    for (const { condition, first, second } of services) kept.push(keep(condition), keep(first), keep(second));

    let next = 0;
    for (let index = 0; index < accesses.length; index++) {
      const { value, size } = accesses[index];
      if (value !== undefined) this.emit(STORE_COMMANDS[size], kept[next++], checks[index], size);
    }
    this.writeMoves(writes, kept, next);
    next += writes.size;
    for (let left = stalls.length; left > 0; left--)
      this.emit(Command.Stall, this.layout.control + Control.Budget, kept[next++]);
    for (let index = 0; index < exits.length; index++) {
      // An exit that is taken skips the later ones and the advance.
      const skipped = (exits.length - index) * COMMAND_BYTES;
      this.emit(
        exits[index].kind === 'loop' ? Command.Loop : Command.Jump,
        kept[next++],
        kept[next++],
        skipped,
        +(services.length === 0),
      );
    }
    this.emit(Command.Advance, 0, 0, 0, +(services.length === 0));
    for (const { code } of services) this.emit(Command.Service, kept[next++], code, kept[next++], kept[next++]);
    if (services.length > 0) this.emit(Command.End);
  }

  /** Words go two at a time, since each command costs a jump. */
  private writeMoves(writes: ReadonlyMap<Slot, Value>, sources: readonly number[], first: number): void {
    let [next, half] = [first, 0];
    for (const { bits, offset } of writes.keys()) {
      const [to, from] = [this.layout.state + offset, sources[next++]];
      if (to === from) continue;
      if (bits === 64) this.move(64, to, from);
      else if (half === 0) {
        half = this.commandCursor >> 2;
        this.move(32, to, from);
      } else {
        this.words[half + 3] = to;
        this.words[half + 4] = from;
        half = 0;
      }
    }
  }

  /** A place that still holds the value after the instruction's writes. */
  private keep(value: Value, program: Program): number {
    const place = this.place(value);
    if (!isNode(value) || place >= this.layout.routines || place === this.homes[value.id]) return place;
    let overwritten = value.op === Op.Pc;
    for (const slot of program.writes.keys()) overwritten ||= this.layout.state + slot.offset === place;
    if (!overwritten) return place;
    const copy = this.temporary(8);
    this.move(value.bits, copy, place);
    return copy;
  }

  private place(value: Value): number {
    if (typeof value === 'number') return this.constant(value);
    if (typeof value === 'bigint') {
      this.constant(Number(BigInt.asIntN(32, value >> 32n)));
      return this.constant(Number(BigInt.asIntN(32, value)));
    }
    this.places[value.id] ||= this.compute(value);
    return this.places[value.id];
  }

  private compute(node: Node): number {
    const { op, inputs, detail } = node;
    const { state, control } = this.layout;
    if (op === Op.Get || op === Op.Get64) return state + detail;
    if (op === Op.Pc) return control + Control.Pc;
    if (op === Op.Operand) return control + Control.Operand;
    if (op === Op.Clock) {
      const clock = this.temporary(4);
      this.emit(Op.Sub, clock, control + Control.Deadline, control + Control.Budget);
      if (detail === 0) this.emit(Op.Add, clock, clock, control + Control.Cycles);
      return clock;
    }
    if (op === Op.Load) throw new Error('an address or a trap depends on a load');
    const a = inputs.length > 0 ? this.place(inputs[0]) : detail;
    // The low word comes first, so narrowing costs nothing.
    if (op === Op.Narrow && a >= this.layout.routines) return a;
    const b = inputs.length > 1 ? this.place(inputs[1]) : 0;
    const c = inputs.length > 2 ? this.place(inputs[2]) : 0;
    const result = this.homeOf(node);
    if (op === Op.Narrow) this.move(32, result, a);
    else this.emit(op, result, a, b, c);
    return result;
  }

  private homeOf({ id, bits }: Node): number {
    return this.homes[id] || this.temporary(bits >> 3);
  }

  private constant(value: number): number {
    this.constantCursor -= 4;
    this.words[this.constantCursor >> 2] = value;
    return this.constantCursor;
  }

  private temporary(bytes: number): number {
    this.temporaryCursor += bytes;
    return this.temporaryCursor - bytes;
  }

  /** `Move` copies two words; here both are the same one. */
  private move(bits: 32 | 64, to: number, from: number): void {
    if (bits === 64) this.emit(Command.Move64, to, from);
    else this.emit(Command.Move, to, from, to, from);
  }

  private emit(code: Op | Command, a = 0, b = 0, c = 0, d = 0): void {
    const { words } = this;
    const at = this.commandCursor >> 2;
    words[at] = code;
    words[at + 1] = a;
    words[at + 2] = b;
    words[at + 3] = c;
    words[at + 4] = d;
    this.commandCursor += COMMAND_BYTES;
  }

  private forgetAll(): void {
    this.generation++;
    this.commandCursor = this.layout.routines + TEMPORARY_BYTES;
    this.constantCursor = this.layout.routines + ROUTINE_BYTES;
  }
}
