/** Turns IR into the evaluator's flat code. Operands are indexes of words in the arena, so slots need no load. */
import { isNode, type Node, Op, type Program, type Request, type Value } from './ir';
import { Control, type Layout, ROUTINE_BYTES } from './layout';

/** What a routine does besides the operators of `Op`, whose numbers are lower. Every command is five words: code, then four operands. */
export enum Command {
  Move = 40,
  Trap,
  Check,
  Store,
  Stall,
  Jump,
  Loop,
  Advance,
  Service,
  End,
}

export const COMMAND_WORDS = 5;
const TEMPORARY_WORDS = 4096;
const LARGEST_ROUTINE_WORDS = 16384;

export class RoutineWriter {
  /** Rises each time the space is used up and all routines are forgotten. */
  generation = 0;
  private readonly words: Int32Array;
  private readonly first: number;
  private readonly limit: number;
  /** Commands grow up from the start of the space, constants down from its end. */
  private commandCursor = 0;
  private constantCursor = 0;
  private temporaryCursor = 0;
  private places: number[] = [];

  constructor(private readonly layout: Layout) {
    this.words = layout.arena.words;
    this.first = layout.routines >> 2;
    this.limit = this.first + (ROUTINE_BYTES >> 2);
    this.forgetAll();
  }

  /** Returns the index of the first command. */
  write(program: Program): number {
    if (this.constantCursor - this.commandCursor < LARGEST_ROUTINE_WORDS) this.forgetAll();
    const start = this.commandCursor;
    this.temporaryCursor = this.first;
    this.places = new Array<number>(program.nodes.length).fill(0);

    for (const { condition, code, first, second } of program.traps) {
      this.emit(Command.Trap, this.place(condition), code, this.place(first), this.place(second));
    }
    const accesses = program.accesses.map(({ address, size, value, tag }) => {
      // Three words: the offset in the arena, the address, and what a load gives.
      const checked = this.temporary(3);
      this.emit(Command.Check, checked, this.place(address), size, (tag << 1) | +(value !== undefined));
      return checked;
    });
    program.accesses.forEach(({ size, value }, index) => {
      if (value === undefined) this.emit(Op.Load, accesses[index] + 2, accesses[index], size);
    });
    for (const node of program.nodes) if (node.op === Op.Load) this.places[node.id] = accesses[node.detail] + 2;
    this.writeEffects(program, accesses);
    return start;
  }

  private writeEffects(program: Program, accesses: readonly number[]): void {
    const keep = (value: Value): number => this.keep(value, program);
    const keepRequest = ({ condition, code, first, second }: Request): number[] => [
      keep(condition),
      code,
      keep(first),
      keep(second),
    ];
    const stored = program.accesses.map(({ value }) => (value === undefined ? 0 : this.place(value)));
    const written = Array.from(program.writes.values(), keep);
    const exits = program.exits.map(({ condition, target }) => [keep(condition), keep(target)]);
    const services = program.services.map(keepRequest);
    const stalls = program.stalls.map(({ condition }) => keep(condition));

    stored.forEach((value, index) => {
      if (value) this.emit(Command.Store, value, accesses[index], program.accesses[index].size);
    });
    let index = 0;
    for (const slot of program.writes.keys()) {
      const place = (this.layout.state + slot.offset) >> 2;
      const source = written[index++];
      this.emit(Command.Move, place, source);
      if (slot.bits === 64) this.emit(Command.Move, place + 1, source + 1);
    }
    for (const [at, condition] of stalls.entries()) this.emit(Command.Stall, condition, program.stalls[at].cycles);
    // An exit that is taken skips the later ones and the advance.
    exits.forEach(([condition, target], at) => {
      const command = program.exits[at].kind === 'loop' ? Command.Loop : Command.Jump;
      this.emit(command, condition, target, (exits.length - at) * COMMAND_WORDS);
    });
    this.emit(Command.Advance, +(services.length === 0));
    for (const [condition, code, first, second] of services) this.emit(Command.Service, condition, code, first, second);
    this.emit(Command.End);
  }

  /** A place that still holds the value after the instruction's writes. */
  private keep(value: Value, program: Program): number {
    const place = this.place(value);
    if (!isNode(value) || place >= this.first) return place;
    let overwritten = value.op === Op.Pc;
    for (const slot of program.writes.keys()) overwritten ||= (this.layout.state + slot.offset) >> 2 === place;
    if (!overwritten) return place;
    const copy = this.temporary(2);
    this.emit(Command.Move, copy, place);
    if (value.bits === 64) this.emit(Command.Move, copy + 1, place + 1);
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
    if (op === Op.Get || op === Op.Get64) return (this.layout.state + detail) >> 2;
    if (op === Op.Pc) return (this.layout.control + Control.Pc) >> 2;
    if (op === Op.Load) throw new Error('an address or a trap depends on a load');
    // The low word comes first, so narrowing costs nothing.
    if (op === Op.Narrow) return this.place(inputs[0]);
    const a = inputs.length > 0 ? this.place(inputs[0]) : detail;
    const b = inputs.length > 1 ? this.place(inputs[1]) : 0;
    const c = inputs.length > 2 ? this.place(inputs[2]) : 0;
    const result = this.temporary(bits >> 5);
    this.emit(op, result, a, b, c);
    return result;
  }

  private constant(value: number): number {
    this.words[--this.constantCursor] = value;
    return this.constantCursor;
  }

  private temporary(words: number): number {
    this.temporaryCursor += words;
    return this.temporaryCursor - words;
  }

  private emit(code: Op | Command, a = 0, b = 0, c = 0, d = 0): void {
    const { words, commandCursor: at } = this;
    words[at] = code;
    words[at + 1] = a;
    words[at + 2] = b;
    words[at + 3] = c;
    words[at + 4] = d;
    this.commandCursor += COMMAND_WORDS;
  }

  private forgetAll(): void {
    this.generation++;
    this.commandCursor = this.first + TEMPORARY_WORDS;
    this.constantCursor = this.limit;
  }
}
