/** Addresses to source lines and back. A unit's rows are decoded when a question first concerns it. */
import type { Dwarf } from './dwarf/dwarf';
import { LineProgram, type Row, type Sequence } from './dwarf/line-program';
import type { Unit } from './dwarf/unit';
import { matchPaths } from './paths';
import { lastAtOrBelow, type Range, RangeIndex } from './search';

/** A stretch of code from one source line. The next stretch may be of the same line. */
export interface Line extends Range {
  /** With forward slashes, and absolute where the debug data allows. */
  readonly file: string;
  readonly line: number;
  /** 0 where unknown. */
  readonly column: number;
  /** Whether `start` begins a statement, so that a step may end there. */
  readonly isStatement: boolean;
}

interface Table {
  readonly program: LineProgram;
  readonly unit: Unit | undefined;
  sequences?: readonly Sequence[];
  index?: RangeIndex<Sequence>;
}

const addressOf = (row: Row): number => row.address;

export class LineTable {
  private readonly tables = new Map<number, Table | undefined>();
  private everyTable?: readonly Table[];
  private unplaced?: RangeIndex<Sequence>;
  private everyFile?: readonly string[];
  private readonly statementsByPath = new Map<string, readonly Line[]>();

  constructor(private readonly dwarf: Dwarf) {}

  /** Every source file that the tables name. */
  get files(): readonly string[] {
    this.everyFile ??= [...new Set(this.all.flatMap(({ program }) => program.files))].filter((file) => file !== '');
    return this.everyFile;
  }

  /** The entries of `files` that a user's path most likely means, whatever its separators and letter case. */
  filesMatching(path: string): string[] {
    return matchPaths(path, this.files);
  }

  /** The file that a unit's entries mean by a number. */
  fileOf(unit: Unit, number: number): string | undefined {
    return unit.lineOffset === undefined ? undefined : this.tableAt(unit.lineOffset, unit)?.program.files[number];
  }

  at(address: number): Line | undefined {
    const sequence = this.sequenceAt(address);
    if (!sequence) return undefined;
    const { rows } = sequence;
    const last = lastAtOrBelow(rows, address, addressOf);
    // Optimised code has several rows at one address. The last statement among them is the one about to run.
    let best = last;
    while (!rows[best].isStatement && best > 0 && rows[best - 1].address === rows[last].address) best--;
    const row = rows[rows[best].isStatement ? best : last];
    return row.line === 0 ? undefined : lineOf(row, rows.at(last + 1)?.address ?? sequence.end);
  }

  /** Every statement of a file, by line and then by address. */
  statementsIn(path: string): readonly Line[] {
    let statements = this.statementsByPath.get(path);
    if (!statements) {
      const files = new Set(this.filesMatching(path));
      statements = this.all
        .filter(({ program }) => program.files.some((file) => files.has(file)))
        .flatMap((table) => this.sequencesOf(table))
        .flatMap((sequence) => statementsOf(sequence, files))
        .sort((a, b) => a.line - b.line || a.start - b.start);
      this.statementsByPath.set(path, statements);
    }
    return statements;
  }

  /** The statements of a line or, if it has no code, of the next line that has. By address. */
  statementsAt(path: string, line: number): Line[] {
    const statements = this.statementsIn(path);
    const first = lastAtOrBelow(statements, line - 1, (each) => each.line) + 1;
    if (first === statements.length) return [];
    return statements.slice(first, lastAtOrBelow(statements, statements[first].line, (each) => each.line) + 1);
  }

  /** Where the body of a compiled function begins: at the compiler's mark, or else at its second statement. */
  prologueEnd({ start, end }: Range): number | undefined {
    const rows = this.sequenceAt(start)?.rows;
    if (!rows) return undefined;
    const own = rows.slice(lastAtOrBelow(rows, start - 1, addressOf) + 1, lastAtOrBelow(rows, end - 1, addressOf) + 1);
    return (own.find((row) => row.endsPrologue) ?? own.filter((row) => row.isStatement).at(1))?.address;
  }

  private sequenceAt(address: number): Sequence | undefined {
    for (const unit of this.dwarf.unitsAt(address)) {
      const table = unit.lineOffset === undefined ? undefined : this.tableAt(unit.lineOffset, unit);
      if (!table) continue;
      table.index ??= new RangeIndex(this.sequencesOf(table));
      const sequence = table.index.find(address);
      if (sequence) return sequence;
    }
    this.unplaced ??= new RangeIndex(
      this.all.filter(({ unit }) => !unit?.statedRanges.length).flatMap((table) => this.sequencesOf(table)),
    );
    return this.unplaced.find(address);
  }

  /** The units' tables, and any others in the section: lines outlive damaged or missing units. */
  private get all(): readonly Table[] {
    if (!this.everyTable) {
      for (const unit of this.dwarf.units) if (unit.lineOffset !== undefined) this.tableAt(unit.lineOffset, unit);
      for (let offset = 0; offset < this.dwarf.section('line').length; ) {
        offset = this.tableAt(offset, undefined)?.program.end ?? Infinity;
      }
      this.everyTable = [...this.tables.values()].filter((table) => table !== undefined);
    }
    return this.everyTable;
  }

  private tableAt(offset: number, unit: Unit | undefined): Table | undefined {
    if (!this.tables.has(offset)) {
      const read = (): Table => ({ program: new LineProgram(this.dwarf, offset, unit), unit });
      this.tables.set(offset, this.dwarf.attempt('a line table', read));
    }
    return this.tables.get(offset);
  }

  private sequencesOf(table: Table): readonly Sequence[] {
    if (!table.sequences) {
      const sequences: Sequence[] = [];
      this.dwarf.attempt('a line table', () => table.program.run((sequence) => sequences.push(sequence)));
      table.sequences = sequences.filter((sequence) => table.unit?.isLinked(sequence) ?? true);
    }
    return table.sequences;
  }
}

function lineOf({ address, file, line, column, isStatement }: Row, end: number): Line {
  return { start: address, end, file, line, column, isStatement };
}

function statementsOf({ rows, end }: Sequence, files: ReadonlySet<string>): Line[] {
  const statements: Line[] = [];
  let next = end;
  for (let index = rows.length - 1; index >= 0; index--) {
    const row = rows[index];
    if (index + 1 < rows.length && rows[index + 1].address > row.address) next = rows[index + 1].address;
    if (row.isStatement && row.line > 0 && row.address < end && files.has(row.file)) statements.push(lineOf(row, next));
  }
  return statements;
}
