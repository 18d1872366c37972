/** One unit's line number program, in DWARF 2 to 5. */
import { joinPath } from '../paths';
import type { Range } from '../search';
import { At } from './constants';
import { Cursor, DamagedData } from './cursor';
import type { Dwarf } from './dwarf';
import { readForm } from './forms';
import type { Unit } from './unit';

export interface Row {
  readonly address: number;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly isStatement: boolean;
  readonly endsPrologue: boolean;
}

/** Rows for one unbroken stretch of code, by address. The first is at `start`. */
export interface Sequence extends Range {
  readonly rows: readonly Row[];
}

const Op = {
  Extended: 0,
  Copy: 1,
  AdvancePc: 2,
  AdvanceLine: 3,
  SetFile: 4,
  SetColumn: 5,
  NegateStatement: 6,
  ConstAddPc: 8,
  FixedAdvancePc: 9,
  SetPrologueEnd: 10,
} as const;
const Extended = { EndSequence: 1, SetAddress: 2, DefineFile: 3, SetDiscriminator: 4 } as const;
const Content = { Path: 1, Directory: 2 } as const;

interface Name {
  readonly path: string;
  readonly directory: number;
}

export class LineProgram {
  /** The offset of the next program. */
  readonly end: number;
  private readonly instructionSize: number;
  private readonly startsAsStatement: boolean;
  private readonly lineBase: number;
  private readonly lineRange: number;
  private readonly operandCounts: Uint8Array;
  private readonly code: Cursor;
  private readonly directories: string[];
  private readonly names: Name[];
  private paths?: string[];

  constructor(
    private readonly dwarf: Dwarf,
    offset: number,
    private readonly unit: Unit | undefined,
  ) {
    const cursor = new Cursor(dwarf.section('line'), offset).unit();
    this.end = cursor.end;
    const version = cursor.u16();
    if (version < 2 || version > 5) throw new DamagedData(`DWARF version ${version} is not supported`);
    if (version === 5) cursor.skip(2);
    const headerLength = cursor.u32();
    this.code = new Cursor(cursor.bytes, cursor.offset + headerLength, cursor.end);
    this.instructionSize = cursor.u8();
    if (version >= 4) cursor.skip(1);
    this.startsAsStatement = cursor.u8() !== 0;
    this.lineBase = cursor.signed(1);
    this.lineRange = cursor.u8();
    if (this.lineRange === 0) throw new DamagedData('a line range of 0');
    this.operandCounts = cursor.take(cursor.u8() - 1);
    const compiledIn = unit?.root.string(At.CompDir) ?? '';
    if (version === 5) {
      this.directories = this.readNames(cursor).map(({ path }) => path);
      this.directories[0] = joinPath(compiledIn === this.directories[0] ? '' : compiledIn, this.directories[0] ?? '');
      this.names = this.readNames(cursor);
    } else {
      this.directories = [compiledIn];
      for (let path = cursor.string(); path !== ''; path = cursor.string()) this.directories.push(path);
      this.names = [{ path: '', directory: 0 }];
      for (let path = cursor.string(); path !== ''; path = cursor.string())
        this.names.push(readEarlyName(cursor, path));
    }
  }

  /** By file number; empty for a number that is not used. */
  get files(): readonly string[] {
    this.paths ??= this.names.map((name) => this.pathOf(name));
    return this.paths;
  }

  /** Gives each sequence as it ends, so that damage costs only those after it. */
  run(accept: (sequence: Sequence) => void): void {
    const cursor = new Cursor(this.code.bytes, this.code.offset, this.code.end);
    const files = [...this.files];
    while (!cursor.done) {
      const sequence = this.readSequence(cursor, files);
      if (sequence) accept(sequence);
    }
  }

  private readSequence(cursor: Cursor, files: string[]): Sequence | undefined {
    const firstSpecial = this.operandCounts.length + 1;
    const rows: Row[] = [];
    let [address, file, line, column] = [0, 1, 1, 0];
    let isStatement = this.startsAsStatement;
    let endsPrologue = false;
    let hasBlocks = false;
    let discriminator = 0;
    let isSorted = true;
    const addRow = (): void => {
      const last = rows.at(-1);
      const path = files[file] ?? '';
      const continues = last?.line === line && last.file === path;
      // Discriminators split a line into blocks for profilers. To a person it is still one line.
      hasBlocks = (continues && hasBlocks) || discriminator !== 0;
      if (last && address < last.address) isSorted = false;
      if (!continues || !hasBlocks || endsPrologue) {
        rows.push({
          address,
          file: path,
          line: path === '' ? 0 : Math.max(line, 0),
          column,
          isStatement,
          endsPrologue,
        });
      }
      endsPrologue = false;
      discriminator = 0;
    };
    const advance = (special: number): number => Math.floor((special - firstSpecial) / this.lineRange);
    while (!cursor.done) {
      const op = cursor.u8();
      if (op >= firstSpecial) {
        address += advance(op) * this.instructionSize;
        line += this.lineBase + ((op - firstSpecial) % this.lineRange);
        addRow();
      } else if (op === Op.Extended) {
        const length = cursor.uleb();
        if (length === 0) continue;
        const operands = new Cursor(cursor.bytes, cursor.skip(length), cursor.offset);
        const extended = operands.u8();
        if (extended === Extended.EndSequence) {
          if (!isSorted) rows.sort((a, b) => a.address - b.address);
          return rows.length > 0 && address > rows[0].address
            ? { start: rows[0].address, end: address, rows }
            : undefined;
        }
        if (extended === Extended.SetAddress) address = operands.u32();
        else if (extended === Extended.SetDiscriminator) discriminator = operands.uleb();
        else if (extended === Extended.DefineFile) files.push(this.pathOf(readEarlyName(operands, operands.string())));
      } else if (op === Op.Copy) addRow();
      else if (op === Op.AdvancePc) address = (address + cursor.uleb() * this.instructionSize) >>> 0;
      else if (op === Op.AdvanceLine) line += cursor.sleb();
      else if (op === Op.SetFile) file = cursor.uleb();
      else if (op === Op.SetColumn) column = cursor.uleb();
      else if (op === Op.NegateStatement) isStatement = !isStatement;
      else if (op === Op.ConstAddPc) address += advance(255) * this.instructionSize;
      else if (op === Op.FixedAdvancePc) address += cursor.u16();
      else if (op === Op.SetPrologueEnd) endsPrologue = true;
      else for (let count = this.operandCounts[op - 1]; count > 0; count--) cursor.uleb();
    }
    if (rows.length > 0) throw new DamagedData('a sequence has no end');
    return undefined;
  }

  private pathOf({ path, directory }: Name): string {
    return path && joinPath(this.directories[0], directory === 0 ? '' : (this.directories[directory] ?? ''), path);
  }

  /** A directory or file table of DWARF 5, which describes its own columns. */
  private readNames(cursor: Cursor): Name[] {
    const columns = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
    const count = cursor.uleb();
    if (count > cursor.end - cursor.offset) throw new DamagedData('more file names than bytes');
    return Array.from({ length: count }, () => {
      const name = { path: '', directory: 0 };
      for (const { content, form } of columns) {
        const raw = readForm(this.dwarf, cursor, form);
        const { value } = this.unit?.resolve(raw) ?? raw;
        if (content === Content.Path && typeof value === 'string') name.path = value;
        if (content === Content.Directory && typeof value === 'number') name.directory = value;
      }
      return name;
    });
  }
}

function readEarlyName(cursor: Cursor, path: string): Name {
  const [directory] = [cursor.uleb(), cursor.uleb(), cursor.uleb()];
  return { path, directory };
}
