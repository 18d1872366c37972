/** Turns IR into the evaluator's commands. Operands are offsets in the arena, so a slot needs no command to be read. */
import { isNode, type Node, Op, type Program, type Value } from '../ir';
import { Control, type Layout, ROUTINE_BYTES } from '../layout';
import { COMMAND_BYTES, Command, LOAD_COMMANDS, STORE_COMMANDS } from './commands';

const TEMPORARY_BYTES = 1 << 14;
const LARGEST_ROUTINE_BYTES = 1 << 16;

export class RoutineWriter {
  /** Rises each time the space is used up and all routines are forgotten. */
  generation = 0;
  private readonly words: Int32Array;
  /** Commands grow up from the start of the space, constants down from its end. */
  private commandCursor = 0;
  private constantCursor = 0;
  private temporaryCursor = 0;
  /** Where each node's value is, by its id. */
  private readonly places = new Int32Array(TEMPORARY_BYTES / 4);

  constructor(private readonly layout: Layout) {
    this.words = layout.arena.words;
    this.forgetAll();
  }

  /** Returns the offset of the first command. */
  write(program: Program): number {
    if (this.constantCursor - this.commandCursor < LARGEST_ROUTINE_BYTES) this.forgetAll();
    const start = this.commandCursor;
    this.temporaryCursor = this.layout.routines;
    this.places.fill(0, 0, program.nodes.length);
    for (const { condition, code, first, second } of program.traps) {
      this.emit(Command.Trap, this.place(condition), code, this.place(first), this.place(second));
    }
    const checks = program.accesses.length > 0 ? this.writeLoads(program) : [];
    for (const { value, bit } of program.assumptions) this.emit(Command.Surprise, this.place(value), bit);
    this.writeEffects(program, checks);
    return start;
  }

  /** Returns the place of each access's check: the offset in the arena, the address, then what a load gives. */
  private writeLoads({ accesses, nodes }: Program): number[] {
    const checks = accesses.map(({ address, size, value, tag }) => {
      const check = this.temporary(12);
      const table = value === undefined ? this.layout.reads : this.layout.writes;
      this.emit(Command.Check, check, this.place(address), size | (tag << 8), table.offset);
      return check;
    });
    for (const { op, id, detail } of nodes) {
      if (op !== Op.Load) continue;
      this.places[id] = checks[detail] + 8;
      this.emit(LOAD_COMMANDS[accesses[detail].size], this.places[id], checks[detail], accesses[detail].size);
    }
    return checks;
  }

  private writeEffects(program: Program, checks: readonly number[]): void {
    const { accesses, writes, exits, services, stalls } = program;
    const keep = (value: Value): number => this.keep(value, program);
    // Everything is computed before anything changes.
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
    for (const { bits, offset } of writes.keys()) this.move(bits, this.layout.state + offset, kept[next++]);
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

  /** A place that still holds the value after the instruction's writes. */
  private keep(value: Value, program: Program): number {
    const place = this.place(value);
    if (!isNode(value) || place >= this.layout.routines) return place;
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

  private compute({ op, inputs, detail, bits }: Node): number {
    if (op === Op.Get || op === Op.Get64) return this.layout.state + detail;
    if (op === Op.Pc) return this.layout.control + Control.Pc;
    if (op === Op.Clock) {
      const [clock, { control }] = [this.temporary(4), this.layout];
      this.emit(Op.Sub, clock, control + Control.Deadline, control + Control.Budget);
      if (detail === 0) this.emit(Op.Add, clock, clock, control + Control.Cycles);
      return clock;
    }
    if (op === Op.Load) throw new Error('an address or a trap depends on a load');
    // The low word comes first, so narrowing costs nothing.
    if (op === Op.Narrow) return this.place(inputs[0]);
    const a = inputs.length > 0 ? this.place(inputs[0]) : detail;
    const b = inputs.length > 1 ? this.place(inputs[1]) : 0;
    const c = inputs.length > 2 ? this.place(inputs[2]) : 0;
    const result = this.temporary(bits >> 3);
    this.emit(op, result, a, b, c);
    return result;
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

  private move(bits: number, to: number, from: number): void {
    this.emit(bits === 32 ? Command.Move : Command.Move64, to, from);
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
