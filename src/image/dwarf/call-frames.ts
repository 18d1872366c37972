/** Call frame information: `.debug_frame`. */
import { type Range, RangeIndex } from '../search';
import { Cursor, DamagedData } from './cursor';
import type { Dwarf } from './dwarf';

/** Where a caller's register is. One with no rule still holds the caller's value. */
export type SavedRegister =
  /** `stack`: in memory at the CFA plus `offset`. `value`: that address itself. */
  | { readonly kind: 'stack' | 'value'; readonly offset: number }
  | { readonly kind: 'register'; readonly register: number }
  | { readonly kind: 'lost' };

/** The rules at one address. Registers have their DWARF numbers. */
export interface FrameRow {
  cfaRegister: number;
  cfaOffset: number;
  saved: Map<number, SavedRegister>;
}

/** One function's frame description entry. */
export interface FrameDescription extends Range {
  readonly commonOffset: number;
  readonly instructions: Cursor;
}

const COMMON_ENTRY = 0xffffffff;
const MAX_REMEMBERED = 64;
const Packed = { Advance: 1, Offset: 2, Restore: 3 } as const;
const Op = {
  Nop: 0,
  SetLoc: 1,
  Advance1: 2,
  Advance2: 3,
  Advance4: 4,
  OffsetExtended: 5,
  RestoreExtended: 6,
  Undefined: 7,
  SameValue: 8,
  Register: 9,
  RememberState: 10,
  RestoreState: 11,
  DefCfa: 12,
  DefCfaRegister: 13,
  DefCfaOffset: 14,
  OffsetExtendedSf: 17,
  DefCfaSf: 18,
  DefCfaOffsetSf: 19,
  ValOffset: 20,
  ValOffsetSf: 21,
  GnuArgsSize: 0x2e,
} as const;

const copyOf = (row: FrameRow): FrameRow => ({ ...row, saved: new Map(row.saved) });

export class CallFrames {
  private index?: RangeIndex<FrameDescription>;

  constructor(private readonly dwarf: Dwarf) {}

  descriptionAt(address: number): FrameDescription | undefined {
    this.index ??= new RangeIndex(this.readDescriptions());
    return this.index.find(address);
  }

  rowAt(description: FrameDescription, address: number): FrameRow | undefined {
    return this.dwarf.attempt('a call frame', () => {
      const common = new Cursor(description.instructions.bytes, description.commonOffset).unit();
      if (common.u32() !== COMMON_ENTRY) throw new DamagedData('no common entry');
      const version = common.u8();
      if (common.string() !== '') throw new DamagedData('an unknown augmentation');
      if (version >= 4) common.skip(2);
      const program = new RowProgram(common.uleb(), common.sleb(), description.start);
      // The return address is in RETS, or in an event's own register, whatever the entry says.
      common.uleb();
      program.run(common, Infinity);
      program.initial = copyOf(program.row);
      const { bytes, offset, end } = description.instructions;
      program.run(new Cursor(bytes, offset, end), address);
      return program.row;
    });
  }

  private readDescriptions(): FrameDescription[] {
    const descriptions: FrameDescription[] = [];
    const cursor = new Cursor(this.dwarf.section('frame'));
    this.dwarf.attempt('the last call frames', () => {
      while (!cursor.done) {
        const instructions = cursor.unit();
        const commonOffset = instructions.done ? COMMON_ENTRY : instructions.u32();
        if (commonOffset === COMMON_ENTRY) continue;
        const start = instructions.u32();
        const end = start + instructions.u32();
        // Functions that the linker dropped are left at address 0.
        if (start > 0 || this.dwarf.symbols.routineAt(0)?.symbol.size === end) {
          descriptions.push({ start, end, commonOffset, instructions });
        }
      }
    });
    return descriptions;
  }
}

class RowProgram {
  row: FrameRow = { cfaRegister: -1, cfaOffset: 0, saved: new Map() };
  initial = copyOf(this.row);
  private readonly remembered: FrameRow[] = [];

  constructor(
    private readonly codeScale: number,
    private readonly dataScale: number,
    private address: number,
  ) {}

  run(cursor: Cursor, until: number): void {
    while (!cursor.done && this.address <= until) {
      const op = cursor.u8();
      const operand = op & 0x3f;
      if (op >> 6 === Packed.Advance) this.address += operand * this.codeScale;
      else if (op >> 6 === Packed.Offset) this.save('stack', operand, cursor.uleb());
      else if (op >> 6 === Packed.Restore) this.restore(operand);
      else this.runExtended(op, cursor);
    }
  }

  private save(kind: 'stack' | 'value', register: number, slots: number): void {
    this.row.saved.set(register, { kind, offset: slots * this.dataScale });
  }

  private restore(register: number): void {
    const rule = this.initial.saved.get(register);
    if (rule) this.row.saved.set(register, rule);
    else this.row.saved.delete(register);
  }

  private runExtended(op: number, cursor: Cursor): void {
    const { row } = this;
    switch (op) {
      case Op.Nop:
        break;
      case Op.SetLoc:
        this.address = cursor.u32();
        break;
      case Op.Advance1:
      case Op.Advance2:
      case Op.Advance4:
        this.address += cursor.unsigned(1 << (op - Op.Advance1)) * this.codeScale;
        break;
      case Op.OffsetExtended:
      case Op.ValOffset:
        this.save(op === Op.ValOffset ? 'value' : 'stack', cursor.uleb(), cursor.uleb());
        break;
      case Op.OffsetExtendedSf:
      case Op.ValOffsetSf:
        this.save(op === Op.ValOffsetSf ? 'value' : 'stack', cursor.uleb(), cursor.sleb());
        break;
      case Op.RestoreExtended:
        this.restore(cursor.uleb());
        break;
      case Op.Undefined:
        row.saved.set(cursor.uleb(), { kind: 'lost' });
        break;
      case Op.SameValue:
        row.saved.delete(cursor.uleb());
        break;
      case Op.Register:
        row.saved.set(cursor.uleb(), { kind: 'register', register: cursor.uleb() });
        break;
      case Op.RememberState:
        if (this.remembered.push(copyOf(row)) > MAX_REMEMBERED) throw new DamagedData('too many remembered rows');
        break;
      case Op.RestoreState:
        this.row = this.remembered.pop() ?? row;
        break;
      case Op.DefCfa:
      case Op.DefCfaSf:
        row.cfaRegister = cursor.uleb();
        row.cfaOffset = op === Op.DefCfa ? cursor.uleb() : cursor.sleb() * this.dataScale;
        break;
      case Op.DefCfaRegister:
        row.cfaRegister = cursor.uleb();
        break;
      case Op.DefCfaOffset:
      case Op.DefCfaOffsetSf:
        row.cfaOffset = op === Op.DefCfaOffset ? cursor.uleb() : cursor.sleb() * this.dataScale;
        break;
      case Op.GnuArgsSize:
        cursor.uleb();
        break;
      default:
        throw new DamagedData(`call frame instruction 0x${op.toString(16)} is not supported`);
    }
  }
}
