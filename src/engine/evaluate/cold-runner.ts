import { ANY_CONTEXT, type Entries } from '../entries';
import { HOT, MARKED } from '../heat';
import { Control, FIRST_WORDS_BYTES, LAST_JUMPS_BYTES, type Layout, Relative, ROUTINE_BYTES } from '../layout';
import { PAGE_SIZE } from '../page-table';
import { LONGEST_INSTRUCTION, MODE_BITS, type Processor, type Shape } from '../processor';
import { contextAfterJump, followsJump } from '../scoreboard';
import type { Interpreter } from './interpreter';
import { Stop } from './registers';
import type { RoutineWriter } from './routine';
import { ShapeTable } from './shape-table';

/** More than `HOT`, so that a loop is translated from its top. */
const LOAN_RUNS = 2 * HOT;

/** To stop for a page costs as much as to run it once. So a program that has used this many gets as many at a time. */
const SPAN_PAGES = 32;
const SPAN_BYTES = SPAN_PAGES * PAGE_SIZE;

/** In bytes. */
export interface TableSizes {
  readonly records: number;
  readonly commands: number;
  readonly constants: number;
}

/** Runs code that keeps nothing for each address: the interpreter goes on by itself, and this feeds its tables. */
export class ColdRunner {
  private readonly shapes: ShapeTable;
  private readonly words: Int32Array;
  private readonly control: number;
  /** That of the routines in `shapes`. */
  private generation: number;
  private readonly loans = new Set<number>();

  constructor(
    private readonly layout: Layout,
    private readonly processor: Processor,
    private readonly routines: RoutineWriter,
    private readonly interpret: Interpreter,
    private readonly entries: Entries,
  ) {
    this.shapes = new ShapeTable(layout);
    this.words = layout.arena.words;
    this.control = layout.control >> 2;
    this.generation = routines.generation;
    this.words[this.control + (Control.CodePages >> 2)] = layout.code.offset;
  }

  /** Whether the last run ended at a place that control had just come to, as after a jump. */
  get hasArrived(): boolean {
    return this.words[this.control + (Control.HeatLimit >> 2)] === HOT;
  }

  /** Where the jump at an address has gone, as far as that is still known. */
  recentTargets(address: number): number[] {
    const first = this.control + (Relative.LastJumps >> 2);
    const records = this.words.subarray(first, first + (LAST_JUMPS_BYTES >> 2));
    const targets: number[] = [];
    // An empty record would pass for a jump at address 0.
    for (let at = records.indexOf(address); at >= 0 && address !== 0; at = records.indexOf(address, at + 1))
      if (at % 2 === 0) targets.push(records[at + 1]);
    return targets;
  }

  canRun(address: number, context: number): boolean {
    this.open(address);
    return (this.layout.code.at(address) & modeBit(context)) !== 0;
  }

  /** Files a shape under its opcode (see `ShapeTable.add`). False if the interpreter cannot run it by that alone. */
  learn(shape: Shape, first: number, second: number): boolean {
    const record = shape.isLocal ? undefined : this.recordOf(shape);
    if (record !== undefined) this.shapes.add(shape, record, first, second);
    return record !== undefined;
  }

  get tableSizes(): TableSizes {
    const { layout, shapes, routines } = this;
    return {
      records: shapes.recordsEnd - layout.shapes,
      commands: routines.commandCursor - layout.routines,
      constants: layout.routines + ROUTINE_BYTES - routines.constantCursor,
    };
  }

  /** All that it knows of the opcodes that their first halfword tells. */
  tables({ records, commands, constants }: TableSizes): Uint8Array[] {
    const { arena, shapes, routines, firstWords } = this.layout;
    const table = (offset: number, size: number): Uint8Array => arena.bytes.subarray(offset, offset + size);
    return [
      table(shapes, records),
      table(routines, commands),
      table(routines + ROUTINE_BYTES - constants, constants),
      table(firstWords, FIRST_WORDS_BYTES),
    ];
  }

  /** Starts from another runner's tables. `fill` returns how many bytes it gave; false if those are too few. */
  adopt(sizes: TableSizes, fill: (tables: Uint8Array[]) => number): boolean {
    const { layout, shapes, routines } = this;
    const tables = this.tables(sizes);
    if (fill(tables) < tables.reduce((sum, { length }) => sum + length, 0)) {
      shapes.clear();
      return false;
    }
    shapes.recordsEnd = layout.shapes + sizes.records;
    routines.commandCursor = layout.routines + sizes.commands;
    routines.constantCursor = layout.routines + ROUTINE_BYTES - sizes.constants;
    return true;
  }

  /** Lets the interpreter run an address that has a `Step`, until that is dropped or the address is hot. */
  lend(address: number): void {
    const record = this.recordOf(this.processor.shapeAt(address >>> 0));
    if (record === undefined) return;
    this.entries.put(address, ANY_CONTEXT, record, LOAN_RUNS);
    this.loans.add(address);
  }

  hasLoan(address: number): boolean {
    return this.entries.has(address, ANY_CONTEXT);
  }

  readonly endLoan = (address: number): void => {
    if (this.loans.delete(address)) this.entries.remove(address, ANY_CONTEXT);
  };

  /** Runs up to an instruction that it cannot run, which it leaves untouched, or to the end of the budget. */
  run(arrived: boolean): Stop | undefined {
    const { words, control, layout } = this;
    const { scoreboard } = this.processor;
    const context = words[control + (Control.Context >> 2)];
    const results = scoreboard.resultsIn(context);
    const first = control + (Relative.Results >> 2);
    for (let index = 0; index < results.length; index++) words[first + index] = results[index];
    words[control + (Control.ResultsEnd >> 2)] = layout.control + 4 * results.length;
    words[control + (Control.Jumped >> 2)] = +followsJump(context);
    words[control + (Control.ModeBit >> 2)] = modeBit(context);
    words[control + (Control.HeatLimit >> 2)] = arrived ? HOT : MARKED;

    this.dropStaleShapes();
    let stop: number;
    do stop = this.interpret(0, layout.control);
    while (this.mend(stop, words[control + (Control.Pc >> 2)]));

    if (stop === Stop.Region) return stop;
    const mode = context & MODE_BITS;
    const end = (words[control + (Control.ResultsEnd >> 2)] + Relative.Results) >> 2;
    words[control + (Control.Context >> 2)] = words[control + (Control.Jumped >> 2)]
      ? contextAfterJump(mode)
      : scoreboard.contextOf(mode, words, first, end);
    return stop <= Stop.UnknownShape ? stop : undefined;
  }

  /** True if the interpreter can now go on. */
  private mend(stop: number, pc: number): boolean {
    if (stop === Stop.Page) return this.open(pc) || this.open(pc + LONGEST_INSTRUCTION - 2);
    if (stop !== Stop.UnknownShape) return false;
    const { halves } = this.layout.arena;
    const at = (pc + (this.layout.code.at(pc) & -PAGE_SIZE)) >> 1;
    const [first, second] = [(halves[at] << 16) | halves[at + 1], halves[at + 2] | (halves[at + 3] << 16)];
    return this.learn(this.processor.shapeAt(pc >>> 0), first, second);
  }

  private recordOf(shape: Shape): number | undefined {
    this.routines.provide(shape.operation);
    this.dropStaleShapes();
    return shape.operation.standsAlone ? this.shapes.recordOf(shape) : undefined;
  }

  /** An entry's low bits tell the modes that may run the page. True if it made one. */
  private open(address: number): boolean {
    const { code } = this.layout;
    if (code.at(address) !== 0) return false;
    const page = (address & -PAGE_SIZE) >>> 0;
    let entry = 0;
    for (let mode = 0; mode <= MODE_BITS; mode++) {
      const offset = this.processor.plainPage(page, mode);
      if (offset !== undefined) entry |= offset | modeBit(mode);
    }
    if (entry === 0) return false;
    const isLarge = code.openPages >= SPAN_PAGES && this.processor.isUniform((page & -SPAN_BYTES) >>> 0, SPAN_BYTES);
    const size = isLarge ? SPAN_BYTES : PAGE_SIZE;
    const start = (page & -size) >>> 0;
    for (let at = start; at < start + size; at += PAGE_SIZE) code.open(at, entry + at - page);
    return true;
  }

  private dropStaleShapes(): void {
    if (this.generation === this.routines.generation && !this.shapes.isFull) return;
    this.generation = this.routines.generation;
    this.shapes.clear();
    this.loans.forEach(this.endLoan);
  }
}

const modeBit = (context: number): number => 1 << (context & MODE_BITS);
